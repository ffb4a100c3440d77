package solvers

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers/internal/iterate"
)

// mustBegin evaluates a problem and its gradient at a start.
func mustBegin(t *testing.T, p Problem, x []float64) *iterate.Iterate {
	t.Helper()
	fns, functionsErr := p.functions()
	s, err := newSetup(t.Context(), &p, x, Options{})
	if err != nil || functionsErr != nil {
		t.Fatal(err, functionsErr)
	}
	it, err := s.begin(s.newObjective(fns), true)
	if err != nil {
		t.Fatal(err)
	}
	return it
}

func TestDifferencesAreAccurate(t *testing.T) {
	exact := jetFunc(func(x []jet) jet { return x[0].add(x[1].times(2)).exp().add(x[0].plus(1).mul(x[1].plus(1).cos())) }).problem()
	for _, x := range [][]float64{{0.3, -0.7}, {0, 0}, {1e-9, -1e-300}, {5, 1e-4}} {
		for _, cornered := range []bool{false, true} {
			p := exact
			if cornered {
				p.Lower, p.Upper = []float64{x[0], -9}, []float64{9, x[1]}
				p = fenced(t, p)
			}
			g, h, hv, v := make([]float64, 2), mat.NewSymDense(2, nil), make([]float64, 2), []float64{1, 2}
			exact.Grad(g, x)
			exact.Hess(h, x)
			exact.HessVec(hv, x, v)
			p.Hess, p.HessVec = nil, nil
			r, gotH, gotHV := mustBegin(t, p, x), mat.NewSymDense(2, nil), make([]float64, 2)
			if !r.WholeHessian(gotH, x, r.F, g) || !mat.EqualApprox(gotH, h, 1e-3) {
				t.Errorf("at %v the Hessian is %v; want %v", x, gotH.RawSymmetric().Data, h.RawSymmetric().Data)
			}
			if !r.Product(gotHV, x, g, v) || !floats.EqualApprox(gotHV, hv, 1e-3) {
				t.Errorf("at %v the product is %v; want %v", x, gotHV, hv)
			}
			p.Grad = nil
			r = mustBegin(t, p, x)
			r.Refine()
			got := r.Vector()
			if !r.Gradient(got, x, r.F) || floats.Distance(got, g, math.Inf(1)) > 1e-8*maxAbs(g) {
				t.Errorf("at %v the gradient is %v; want %v", x, got, g)
			}
		}
	}
}
