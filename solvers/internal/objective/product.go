package objective

import (
	"math"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// ProductError returns about the relative error of Product, which is also the step of its difference: the
// root of the error of the gradient.
func (o *Objective) ProductError() float64 {
	switch {
	case o.HasHessVec():
		return vec.Epsilon
	case o.HasGrad():
		return vec.SqrtEpsilon
	case o.Coarse():
		return 1e-4
	}
	return 1e-6
}

// Product writes the product of v with the Hessian at x, where the gradient is g, and reports whether it is
// finite. It calls HessVec or takes a forward difference of the gradient along v, and never calls Hess.
func (o *Objective) Product(dst, x, g, v []float64) bool {
	if o.Halted() {
		return false
	}
	if o.HasHessVec() {
		o.Counts.HessVec++
		o.fns.HessVec(dst, x, v)
		return dense.Finite(dst)
	}
	o.reserveProducts()
	relative, absolute := 0.0, 0.0
	for i, vi := range v {
		relative = max(relative, math.Abs(vi)/o.Scale.Extent(i, x[i]))
		absolute = max(absolute, math.Abs(vi)/max(math.Abs(x[i]), 1))
	}
	if absolute == 0 {
		clear(dst)
		return true
	}
	// As in forwardGradient, a step that the gradient does not feel grows.
	h, longest := o.ProductError()/relative, o.ProductError()/absolute
	for growth := 1e2; o.productByStep(dst, x, g, v, h); growth *= growth {
		if !(h < longest) || h*vec.MaxAbs(dst) > visible*vec.MaxAbs(g) {
			return true
		}
		h = min(growth*h, longest)
	}
	return false
}

// productByStep splits v, where a bound is in the way, into the parts that can go forwards and backwards.
func (o *Objective) productByStep(dst, x, g, v []float64, h float64) bool {
	clear(dst)
	shifted := o.hessian.column
	for _, t := range [...]float64{h, -h} {
		if !o.shiftWithin(x, v, t, h) {
			continue
		}
		if !o.gradientInto(shifted, o.hessian.point) {
			return false
		}
		for i, e := range shifted {
			dst[i] += (e - g[i]) / t
		}
	}
	return dense.Finite(dst)
}

// shiftWithin sets the point to x + t·v in the variables whose turn it is: for t = h those that stay within
// the bounds, and for t = −h the rest. It reports whether any moved.
func (o *Objective) shiftWithin(x, v []float64, t, h float64) (moved bool) {
	point := o.hessian.point
	for i, vi := range v {
		lower, upper := o.Bounds.Limits(i)
		ahead := x[i] + h*vi
		point[i] = x[i]
		if fits := ahead >= lower && ahead <= upper; fits == (t == h) {
			point[i] = min(max(x[i]+t*vi, lower), upper)
			moved = moved || point[i] != x[i]
		}
	}
	return moved
}
