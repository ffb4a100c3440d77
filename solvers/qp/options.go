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
}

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
