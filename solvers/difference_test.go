package solvers

import (
	"context"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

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
			begin := func() *run {
				r, err := newRun(context.Background(), p, x, Options{})
				if err != nil || r.begin(true) != nil {
					t.Fatal("the run did not begin", err)
				}
				return r
			}
			r, gotH, gotHV := begin(), mat.NewSymDense(2, nil), make([]float64, 2)
			if !r.hessian(gotH, x, g) || !mat.EqualApprox(gotH, h, 1e-3) {
				t.Errorf("at %v the Hessian is %v; want %v", x, gotH.RawSymmetric().Data, h.RawSymmetric().Data)
			}
			if !r.hessVec(gotHV, x, g, v) || !floats.EqualApprox(gotHV, hv, 1e-3) {
				t.Errorf("at %v the product is %v; want %v", x, gotHV, hv)
			}
			p.Grad = nil
			if got := begin().g; floats.Distance(got, g, math.Inf(1)) > 1e-8*maxAbs(g) {
				t.Errorf("at %v the gradient is %v; want %v", x, got, g)
			}
		}
	}
}
