package mgh

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"
)

// A wrong Hessian may be right at the standard start, as Beale's was, so the points are random.
func TestEveryHessianIsTheDerivativeOfItsGradient(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, p := range Problems() {
		if p.Hess == nil {
			continue
		}
		for range 10 {
			x := p.Start(1)
			for i := range x {
				x[i] += random.NormFloat64()
			}
			got, want := mat.NewSymDense(len(x), nil), mat.NewDense(len(x), len(x), nil)
			p.Hess(got, x)
			fd.Jacobian(want, p.Grad, x, &fd.JacobianSettings{Formula: fd.Central, Step: 1e-4})
			size := mat.Norm(want, math.Inf(1))
			if want.Sub(want, got); !(mat.Norm(want, math.Inf(1)) <= 1e-6*size) {
				t.Errorf("%s at %.3g: the Hessian is out by %.2g of its norm", p.Name, x, mat.Norm(want, math.Inf(1))/size)
				break
			}
		}
	}
}
