package solvers

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/dense"
)

// gradientStep is the relative step of a forward difference of gradients: the root of their accuracy.
func (e *evaluator) gradientStep() float64 {
	if e.problem.Grad == nil {
		return 2 * cbrtEpsilon
	}
	return sqrtEpsilon
}

// differenceHessian builds h from a product with each unit vector, and averages it with its transpose.
func (e *evaluator) differenceHessian(h *mat.SymDense, x, g []float64) bool {
	e.reserveShifted()
	raw := h.RawSymmetric()
	for i := range e.n {
		if !e.hessianColumn(e.work, x, g, i) {
			return false
		}
		for j, v := range e.work[:i] {
			at := &raw.Data[j*raw.Stride+i]
			if lower, upper := e.box.limits(j); lower < upper {
				*at = *at/2 + v/2
			}
		}
		copy(raw.Data[i*raw.Stride+i:], e.work[i:])
	}
	return true
}

func (e *evaluator) reserveShifted() {
	if e.shifted == nil {
		e.shifted, e.work = e.vector(), e.vector()
	}
}

// hessianColumn writes column i of the Hessian. The step grows while rounding hides it.
func (e *evaluator) hessianColumn(dst, x, g []float64, i int) bool {
	if e.problem.HessVec != nil {
		clear(e.shifted)
		e.shifted[i] = 1
		return e.hessVec(dst, x, g, e.shifted)
	}
	lower, upper := e.box.limits(i)
	if lower == upper {
		clear(dst)
		return true
	}
	copy(e.shifted, x)
	h := e.gradientStep() * max(math.Abs(x[i]), 1e-2*e.typical(i))
	if e.spans != nil {
		h = max(h, e.spans[i])
	}
	sign := 1.0
	if upper-x[i] < min(h, x[i]-lower) {
		sign = -1
	}
	if !e.gradientChange(dst, x, g, i, sign*h) {
		if sign = -sign; !e.gradientChange(dst, x, g, i, sign*h) {
			return false
		}
	}
	longest := 1e3 * e.gradientStep() * max(math.Abs(x[i]), 1)
	for try := 0; h < longest && maxAbs(dst) <= visible*maxAbs(g); try++ {
		longer := grown(h, longest, try)
		if !e.gradientChange(dst, x, g, i, sign*longer) {
			longer, longest = h, h
			if !e.gradientChange(dst, x, g, i, sign*h) {
				return false
			}
		}
		h = longer
	}
	for j := range dst {
		dst[j] /= e.shifted[i] - x[i]
	}
	return true
}

// gradientChange writes the change in the gradient when variable i moves by h, or up to its bound.
func (e *evaluator) gradientChange(dst, x, g []float64, i int, h float64) bool {
	lower, upper := e.box.limits(i)
	e.shifted[i] = min(max(x[i]+h, lower), upper)
	if e.shifted[i] == x[i] || !e.gradient(dst, e.shifted, math.NaN()) {
		return false
	}
	e.axpy(-1, g, dst)
	return true
}

// differenceProduct takes a forward difference of the gradient along v, with a step that grows while
// rounding hides it.
func (e *evaluator) differenceProduct(dst, x, g, v []float64) bool {
	e.reserveShifted()
	relative, absolute := 0.0, 0.0
	for i, vi := range v {
		size := math.Abs(x[i])
		relative = max(relative, math.Abs(vi)/max(size, e.typical(i)))
		absolute = max(absolute, math.Abs(vi)/max(size, 1))
	}
	if absolute == 0 {
		clear(dst)
		return true
	}
	h, longest := e.gradientStep()/relative, e.gradientStep()/absolute
	for try := 0; e.productByStep(dst, x, g, v, h); try++ {
		if !(h < longest) || h*maxAbs(dst) > visible*maxAbs(g) {
			return true
		}
		h = grown(h, longest, try)
	}
	return false
}

// productByStep splits v, where a bound is in the way, into the parts that can go forwards and backwards.
func (e *evaluator) productByStep(dst, x, g, v []float64, h float64) bool {
	clear(dst)
	for _, t := range [...]float64{h, -h} {
		if !e.shiftWithin(x, v, t, h) {
			continue
		}
		if !e.gradient(e.work, e.shifted, math.NaN()) {
			return false
		}
		e.axpy(-1, g, e.work)
		for i, change := range e.work {
			dst[i] += change / t
		}
	}
	return dense.Finite(dst)
}

// shiftWithin sets e.shifted to x + t·v in the variables whose turn it is: for t = h those that stay
// within the bounds, and for t = −h the rest. It reports whether any moved.
func (e *evaluator) shiftWithin(x, v []float64, t, h float64) (moved bool) {
	for i, vi := range v {
		lower, upper := e.box.limits(i)
		ahead := x[i] + h*vi
		e.shifted[i] = x[i]
		if fits := ahead >= lower && ahead <= upper; fits == (t == h) {
			e.shifted[i] = min(max(x[i]+t*vi, lower), upper)
			moved = moved || e.shifted[i] != x[i]
		}
	}
	return moved
}
