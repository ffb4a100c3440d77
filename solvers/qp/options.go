package qp

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ballast/ballast/backend"
)

// Options adjusts a solve. The zero value picks the method, and uses the default backend.
type Options struct {
	// Backend does the arithmetic; nil means backend.Default().
	Backend backend.Backend
	// Method chooses the algorithm.
	Method Method
	// Tolerance is the largest Residual at which Minimize calls a point optimal, if the problem has an
	// inequality; 0 means DefaultTolerance. It refines to working precision whatever the tolerance.
	Tolerance float64
	// Storage chooses between dense and sparse factorisations. A Solver is always dense.
	Storage Storage
	// Observer, if it is not nil, is told of each iteration of the interior-point method.
	Observer Observer
}

// Observer follows a solve. It is called on the goroutine that called Minimize.
type Observer interface{ Observe(Progress) }

// Progress describes an iterate of the interior-point method.
type Progress struct {
	// Iteration counts from 0, and starts again if the method does.
	Iteration int
	// Value is xᵀGx/2 + cᵀx, at a point that need not be feasible.
	Value float64
	// These are relative, and all fall to zero on the way to a minimiser.
	PrimalResidual, DualResidual, Gap float64
}

// Storage is how the matrices are held and factored, whatever types they come in.
type Storage int

const (
	// AutoStorage takes the storage whose predicted cost is lower. If a sparse solve of a small problem falls
	// short, a dense one follows.
	AutoStorage Storage = iota
	// DenseStorage takes O(n² + mn) memory. The methods ActiveSet, RangeSpace and NullSpace need it.
	DenseStorage
	// SparseStorage takes memory in proportion to the nonzeros of the factors.
	SparseStorage
)

var storageNames = []string{AutoStorage: "auto", DenseStorage: "dense", SparseStorage: "sparse"}

// ParseStorage returns the storage whose String is name.
func ParseStorage(name string) (Storage, error) {
	if i := slices.Index(storageNames, name); i >= 0 {
		return Storage(i), nil
	}
	return 0, fmt.Errorf("qp: unknown storage %q; choose from: %s", name, strings.Join(storageNames, ", "))
}

// String returns "auto", "dense" or "sparse".
func (s Storage) String() string { return nameOf("Storage", int(s), storageNames) }

func (o *Options) backend() backend.Backend {
	if o.Backend == nil {
		return backend.Default()
	}
	return o.Backend
}

func (o *Options) check() error {
	switch {
	case o.Method < 0 || int(o.Method) >= len(methodNames):
		return fmt.Errorf("qp: unknown method %v", o.Method)
	case o.Storage < 0 || int(o.Storage) >= len(storageNames):
		return fmt.Errorf("qp: unknown storage %v", o.Storage)
	case o.Storage == SparseStorage && o.Method.needsDense():
		return fmt.Errorf("qp: the method %v needs dense storage", o.Method)
	}
	return nil
}

func (m Method) needsDense() bool { return m == ActiveSet || m == RangeSpace || m == NullSpace }

// DefaultTolerance is the Tolerance of the zero Options.
const DefaultTolerance = 1e-9

// Method is a way to solve the optimality conditions.
type Method int

const (
	// Auto is, for equalities alone, RangeSpace where that is safe and NullSpace elsewhere. With
	// inequalities it starts with the method that suits the problem, and falls back on the other.
	Auto Method = iota
	// RangeSpace factors G and AG⁻¹Aᵀ. It is the fastest, and needs a positive definite G.
	RangeSpace
	// NullSpace factors Aᵀ = QR, and G on the null space of A. It applies to every problem.
	NullSpace
	// LDL factors the matrix [G Aᵀ; A 0]. Unless its inertia proves a unique minimiser, NullSpace takes
	// over to find the status and the direction.
	LDL
	// InteriorPoint, for Minimize, is a proximal interior-point method with a polish on the active set.
	InteriorPoint
	// ActiveSet, for Minimize, is a dual active-set method.
	ActiveSet
)

var methodNames = []string{
	Auto: "auto", RangeSpace: "range", NullSpace: "null", LDL: "ldl", InteriorPoint: "interior", ActiveSet: "active",
}

// Methods lists the methods for equalities alone, which are those of Solve.
func Methods() []Method { return []Method{Auto, RangeSpace, NullSpace, LDL} }

// InequalityMethods lists the methods that take inequalities.
func InequalityMethods() []Method { return []Method{Auto, InteriorPoint, ActiveSet} }

// ParseMethod returns the method whose String is name.
func ParseMethod(name string) (Method, error) {
	if i := slices.Index(methodNames, name); i >= 0 {
		return Method(i), nil
	}
	return 0, fmt.Errorf("qp: unknown method %q; choose from: %s", name, strings.Join(methodNames, ", "))
}

// String returns "auto", "range", "null", "ldl", "interior" or "active".
func (m Method) String() string { return nameOf("Method", int(m), methodNames) }

func nameOf(kind string, i int, names []string) string {
	if i < 0 || i >= len(names) {
		return fmt.Sprintf("%s(%d)", kind, i)
	}
	return names[i]
}
