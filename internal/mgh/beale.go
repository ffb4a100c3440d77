package mgh

import (
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/functions"
)

// beale is gonum's function with another Hessian: that of gonum v0.17.0 is wrong.
type beale struct{ functions.Beale }

// Hess is 2·Σ(∇r∇r′ + r∇²r), over the residuals r = cₖ − x(1 − yᵏ) for k = 1, 2, 3.
func (beale) Hess(hess *mat.SymDense, at []float64) {
	x, y := at[0], at[1]
	var xx, xy, yy float64
	for _, term := range []struct{ c, power, slope, curvature float64 }{ // cₖ, and yᵏ with its derivatives
		{1.5, y, 1, 0}, {2.25, y * y, 2 * y, 2}, {2.625, y * y * y, 3 * y * y, 6 * y},
	} {
		r, rx, ry := term.c-x*(1-term.power), term.power-1, x*term.slope
		xx += rx * rx
		xy += rx*ry + r*term.slope
		yy += ry*ry + r*x*term.curvature
	}
	hess.SetSym(0, 0, 2*xx)
	hess.SetSym(0, 1, 2*xy)
	hess.SetSym(1, 1, 2*yy)
}
