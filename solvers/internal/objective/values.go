package objective

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers/internal/vec"
)

// This file holds the second derivatives that come from values of f.

// bend returns by how much f at x + step is above its tangent at x, where the value is f and the gradient g. Going both ways
// cancels the terms of third order, and the error of g. A value from beyond the edge of the domain is left out.
func (o *Objective) bend(x []float64, f float64, g, step []float64, bothWays bool) float64 {
	point := o.hessian.point
	above := func(sign float64) float64 {
		for i, s := range step {
			lower, upper := o.Bounds.Limits(i)
			point[i] = min(max(x[i]+sign*s, lower), upper)
		}
		return o.Sample(point) - f - sign*o.Dot(g, step)
	}
	ahead := above(1)
	if !bothWays {
		return ahead
	}
	switch behind := above(-1); {
	case !vec.Finite(ahead):
		return behind
	case !vec.Finite(behind):
		return ahead
	default:
		return ahead/2 + behind/2
	}
}

// HessianAlong returns the upper triangle of SHSᵀ by rows, for the Hessian H at x and the given steps as the rows of S. The
// sum of any two of them must stay within the bounds, in both directions if bothWays is set.
func (o *Objective) HessianAlong(x []float64, f float64, g []float64, steps [][]float64, bothWays bool) []float64 {
	o.reserveProducts()
	k := len(steps)
	h, sum := make([]float64, k*k), o.hessian.column
	for j, step := range steps {
		h[j*k+j] = 2 * o.bend(x, f, g, step, bothWays)
		for i := range j {
			floats.AddTo(sum, steps[i], step)
			h[i*k+j] = o.bend(x, f, g, sum, bothWays) - h[i*k+i]/2 - h[j*k+j]/2
		}
	}
	return h
}

// columnFromValues is HessianAlong for the steps of the accurate gradient, whose stencils have the diagonal already.
func (o *Objective) columnFromValues(h *mat.SymDense, j int, known []bool, x []float64, f float64) bool {
	if !o.searchAt(x, f) {
		return false
	}
	step, g, cj := o.hessian.column, o.gradient.slopes, o.gradient.Column(j)
	diagonal := 0.0
	if cj.Step > 0 {
		diagonal = cj.Second / cj.Step / cj.Step
	}
	h.SetSym(j, j, diagonal)
	o.Scale.noteCurvature(j, f, g[j], diagonal)
	for i := range x {
		if i == j {
			continue
		}
		h.SetSym(i, j, 0)
		if ci := o.gradient.Column(i); known[i] && ci.Step > 0 && cj.Step > 0 {
			clear(step)
			step[i], step[j] = math.Copysign(ci.Step, ci.Side+0.5), math.Copysign(cj.Step, cj.Side+0.5)
			mixed := o.bend(x, f, g, step, ci.Side == 0 && cj.Side == 0) - (ci.Second+cj.Second)/2
			h.SetSym(i, j, mixed/step[i]/step[j])
		}
	}
	return !o.Halted()
}
