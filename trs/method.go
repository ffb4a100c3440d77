package trs

import (
	"fmt"
	"strings"
)

// Method is an algorithm for the subproblem.
type Method int

// Every method takes any symmetric H and any metric, and returns a feasible step that gains at least as much as
// Cauchy's. Dogleg, RegularizedDogleg, Mixed and Subspace also try the step that follows any negative curvature that
// they find to the boundary, so they leave a saddle point. Cauchy and CG return 0 for g = 0.
const (
	// Exact finds the global minimiser, and proves that it is one. As a rule it takes one or two Cholesky
	// factorisations.
	Exact Method = iota
	// Eigen finds the global minimiser from an eigendecomposition of H. A Solver keeps that, so a new radius or g
	// costs O(n²). It counts as one factorisation, though it is far dearer than Cholesky's. It needs dense storage.
	Eigen
	// Cauchy minimises the model along the direction of steepest descent. It factors nothing.
	Cauchy
	// Dogleg goes from the Cauchy point towards Newton's. If H proves not to be definite, it turns to
	// RegularizedDogleg. It takes one factorisation, or two in that case, and none if its first leg leaves the region
	// with no sign of negative curvature.
	Dogleg
	// Subspace minimises the model on the plane of the gradient and the Newton step, which is regularised if H is not
	// definite. It takes one factorisation, or two in that case.
	Subspace
	// CG is Steihaug and Toint's truncated conjugate gradient method. It stops at the boundary, at negative curvature
	// or at the tolerance. For a definite H it gains at least half of the best decrease.
	CG
	// Lanczos is the GLTR method of Gould, Lucidi, Roma and Toint, with a search for the negative
	// curvature that g does not reveal. It approaches the global minimiser, also in the hard case.
	//
	// That search starts from a fixed pseudo-random vector, and often doubles the products. It is evidence and not
	// proof: for a random vector the chance of a miss is about the tolerance, held between 1e-8 and 1e-3.
	Lanczos
	// RegularizedDogleg is the dogleg of H + σM, for a shift σ > 0 chosen beforehand. It never takes more than one
	// factorisation. σ comes from two Lanczos runs of at most 24 products: it is the greater of a lower bound on λ
	// and a point safely above the estimate of −λmin.
	RegularizedDogleg
	// Mixed is the best of the Cauchy point, the regularised dogleg point and the regularised Newton point, by the
	// model or by Options.Objective. It takes at most one factorisation.
	Mixed
)

// method is what a Solver asks of an algorithm. It sees only the standard form of the problem.
type method interface {
	// solve writes a step of norm at most radius to p.step. It learns from p.matrixID and
	// p.gradientID which of its earlier work still holds.
	solve(p *problem, radius float64) (outcome, error)
	// reserve allocates all that solve needs for order n, and changes nothing else.
	reserve(p *problem, n int)
}

// outcome describes the step that a method found, in the units of the standard form.
type outcome struct {
	kind           Case
	lambda         float64
	residual       float64
	factorizations int

	// A step that need not satisfy (A + λI)s = −g is measured: candidate stands in for lambda.
	measured  bool
	candidate candidate
	limited   bool
}

// methods is indexed by Method.
var methods = []struct {
	name string
	make func() method
}{
	Exact:             {"exact", func() method { return new(exact) }},
	Eigen:             {"eigen", func() method { return new(eigen) }},
	Cauchy:            {"cauchy", func() method { return new(cauchy) }},
	Dogleg:            {"dogleg", func() method { return new(dogleg) }},
	Subspace:          {"subspace", func() method { return new(subspace) }},
	CG:                {"cg", func() method { return new(truncatedCG) }},
	Lanczos:           {"lanczos", func() method { return new(gltr) }},
	RegularizedDogleg: {"regularized-dogleg", func() method { return &dogleg{regularized: true} }},
	Mixed:             {"mixed", func() method { return new(mixed) }},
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

// MatrixFree reports whether the method needs only products with H, as Cauchy, CG and Lanczos do. Such a method takes
// a function, or reads a matrix in place: a band, diagonal or sparse one stays so.
func (m Method) MatrixFree() bool { return m == Cauchy || m == CG || m == Lanczos }

func (m Method) known() bool { return m >= 0 && int(m) < len(methods) }

func (m Method) check() error {
	if !m.known() {
		return fmt.Errorf("trs: unknown method %v", m)
	}
	return nil
}
