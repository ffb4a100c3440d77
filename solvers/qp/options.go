package qp

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/enum"
)

// Options adjusts a solve. The zero value picks the method, and uses the default backend.
type Options struct {
	// Backend does the arithmetic; nil means backend.Default().
	Backend backend.Backend
	// Method chooses the algorithm.
	Method Method
	// Tolerance is the largest Residual at which Minimize calls a point optimal, if the problem has an
	// inequality; 0 means DefaultTolerance. It refines to working precision whatever the tolerance, so a looser
	// one saves no time.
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
	// PrimalResidual, DualResidual and Gap are the largest violation, the largest entry of the Lagrangian's gradient
	// and the duality gap. They are relative, and all fall to zero on the way to a minimiser.
	PrimalResidual, DualResidual, Gap float64
}

// Storage is how the matrices are held and factored, whatever types they come in.
type Storage int

const (
	// AutoStorage takes the storage whose predicted cost is lower. It goes by the entries: a mat.Dense that is
	// nine tenths zeros may be solved as sparse, and a sparse matrix that is full as dense. Sparse input with more
	// than 3,000 rows and variables together stays sparse. Up to that size, a dense solve follows a sparse one
	// that falls short.
	AutoStorage Storage = iota
	// DenseStorage takes O(n² + mn) memory. The methods ActiveSet, RangeSpace and NullSpace need it.
	DenseStorage
	// SparseStorage takes the memory of the factors, and at most about 1.4 kB for each row and variable. It has
	// the method InteriorPoint, and LDL for equalities alone.
	SparseStorage
)

var storageNames = []string{AutoStorage: "auto", DenseStorage: "dense", SparseStorage: "sparse"}

// String returns "auto", "dense" or "sparse".
func (s Storage) String() string { return enum.Name("Storage", s, storageNames) }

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

func (m Method) takesEqualitiesAlone() bool { return m <= LDL }

func (m Method) takesInequalities() bool { return m == Auto || m > LDL }

func (m Method) needsDense() bool { return m == ActiveSet || m == RangeSpace || m == NullSpace }

// DefaultTolerance is the Tolerance of the zero Options.
const DefaultTolerance = 1e-9

// Method is a way to solve the optimality conditions. The dense ones for equalities alone set redundant rows aside
// by a pivoted QR factorisation, and refine until each equation holds to the rounding of its terms or stops improving.
type Method int

const (
	// Auto is, for equalities alone, RangeSpace if G and AG⁻¹Aᵀ have no equilibrated eigenvalue below about 1e-9,
	// and else NullSpace. With inequalities it is InteriorPoint in sparse storage. In dense storage it is ActiveSet
	// for up to 150 + n/2 iterations if G is definite or n ≤ 16, then InteriorPoint, and then ActiveSet in full.
	Auto Method = iota
	// RangeSpace factors G and AG⁻¹Aᵀ by Cholesky. It is the fastest. Unless both are positive definite to working
	// precision, the error wraps ErrNotApplicable.
	RangeSpace
	// NullSpace factors Aᵀ = QR, and G on the null space of A by Cholesky or, near singularity, by its
	// eigenvalues. It applies to every problem.
	NullSpace
	// LDL factors the matrix [G Aᵀ; A 0], with rook pivoting if it is dense. Unless its inertia proves a unique
	// minimiser, NullSpace takes over to find the status and the direction.
	LDL
	// InteriorPoint, for Minimize, is Mehrotra's predictor and corrector with Gondzio's correctors, on the
	// homogeneous embedding. It has proximal terms, and ends with a polish on the active set. It suits a singular G,
	// linear programs and sparse problems.
	InteriorPoint
	// ActiveSet, for Minimize, is Goldfarb and Idnani's dual method. It exchanges many constraints at a time, and
	// then one at a time. A singular G gets proximal steps. It suits a definite G, small problems and warm starts.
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
func (m Method) String() string { return enum.Name("Method", m, methodNames) }
