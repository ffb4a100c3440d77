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
}

// Method is a way to solve the optimality conditions Gx + c + Aᵀy = 0, Ax = b.
type Method int

const (
	// Auto is RangeSpace where that is safe, and NullSpace elsewhere.
	Auto Method = iota
	// RangeSpace factors G and AG⁻¹Aᵀ. It is the fastest, and needs a positive definite G.
	RangeSpace
	// NullSpace factors Aᵀ = QR, and G on the null space of A. It applies to every problem.
	NullSpace
	// LDL factors the matrix [G Aᵀ; A 0]. Unless its inertia proves a unique minimiser, NullSpace takes
	// over to find the status and the direction.
	LDL
)

var methodNames = []string{Auto: "auto", RangeSpace: "range", NullSpace: "null", LDL: "ldl"}

// Methods lists every method.
func Methods() []Method { return []Method{Auto, RangeSpace, NullSpace, LDL} }

// ParseMethod returns the method whose String is name.
func ParseMethod(name string) (Method, error) {
	if i := slices.Index(methodNames, name); i >= 0 {
		return Method(i), nil
	}
	return 0, fmt.Errorf("qp: unknown method %q; choose from: %s", name, strings.Join(methodNames, ", "))
}

// String returns "auto", "range", "null" or "ldl".
func (m Method) String() string { return nameOf("Method", int(m), methodNames) }

func nameOf(kind string, i int, names []string) string {
	if i < 0 || i >= len(names) {
		return fmt.Sprintf("%s(%d)", kind, i)
	}
	return names[i]
}
