package secant

import (
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/solvers/internal/vec"
)

func TestHessianUpdates(t *testing.T) {
	s := []float64{1, 2}
	for name, c := range map[string]struct {
		y, want []float64 // want is Bs afterwards
		update  func(h *Hessian, sy, sbs float64)
	}{
		"SR1":          {[]float64{-3, 1}, []float64{-3, 1}, func(h *Hessian, _, _ float64) { h.SR1(s, 1e-8) }},
		"SR1, skipped": {[]float64{3, 1}, s, func(h *Hessian, _, _ float64) { h.SR1(s, 1e-8) }},
		"BFGS":         {[]float64{3, 4}, []float64{3, 4}, (*Hessian).DampedBFGS},
		"BFGS, damped": {[]float64{-1, -2}, []float64{0.2, 0.4}, (*Hessian).DampedBFGS},
	} {
		h := NewHessian(vec.NewSpace(backend.Default(), 2), mat.NewSymDense(2, []float64{1, 0, 0, 1}).RawSymmetric())
		copy(h.Y, c.y)
		sy, sbs := h.Prepare(s)
		c.update(h, sy, sbs)
		if h.Prepare(s); !floats.EqualApprox(h.BS, c.want, 1e-14) {
			t.Errorf("%s: Bs = %v", name, h.BS)
		}
	}
}
