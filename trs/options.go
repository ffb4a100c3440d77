package trs

import (
	"fmt"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
)

// Options adjusts a solve. The zero value asks for the global minimiser in a ball, on the default backend.
type Options struct {
	// Backend does the arithmetic; nil means backend.Default().
	Backend backend.Backend
	// Method chooses the algorithm.
	Method Method
	// Metric is the positive definite M of the region √(sᵀMs) ≤ radius; nil means the identity.
	// A mat.Diagonal, such as *mat.DiagDense, costs no factorisation and no n×n storage.
	Metric mat.Symmetric
}

// Method is an algorithm for the subproblem.
type Method int

// Exact finds the global minimiser for any symmetric H, and proves that it is one.
const Exact Method = 0

// method is what a Solver asks of an algorithm. It sees only the standard form of the problem.
type method interface {
	// solve writes a step of norm at most radius to p.step. It learns from p.matrixID and
	// p.gradientID which of its earlier work still holds.
	solve(p *problem, radius float64) (outcome, error)
}

// outcome describes the step that a method found, in the units of the standard form.
type outcome struct {
	kind           Case
	lambda         float64
	residual       float64
	factorizations int
}

// methods is indexed by Method.
var methods = []struct {
	name string
	make func() method
}{
	Exact: {"exact", func() method { return new(exact) }},
}

// Methods lists every method.
func Methods() []Method {
	all := make([]Method, len(methods))
	for i := range all {
		all[i] = Method(i)
	}
	return all
}

// ParseMethod returns the method whose String is name.
func ParseMethod(name string) (Method, error) {
	names := make([]string, len(methods))
	for i, m := range methods {
		if m.name == name {
			return Method(i), nil
		}
		names[i] = m.name
	}
	return 0, fmt.Errorf("trs: unknown method %q; choose from: %s", name, strings.Join(names, ", "))
}

// String returns the method's name in lower case.
func (m Method) String() string {
	if !m.known() {
		return fmt.Sprintf("Method(%d)", int(m))
	}
	return methods[m].name
}

func (m Method) known() bool { return m >= 0 && int(m) < len(methods) }
