package trs

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas"
)

// The standard radius is held between these powers of two, so that steps stay in range. Below the
// first, A is lost to rounding beside λ; above the second, g is lost beside a boundary step. Either way
// the step for the true radius is a multiple of the step for the limit.
const (
	minRadiusExp = -100
	maxRadiusExp = 900
)

// units relates one solve in standard form to the caller's.
type units struct {
	radius  float64 // in standard form
	stepExp int     // the caller's step is 2^stepExp times the standard one
	excess  int     // the true standard radius is 2^excess·radius
}

func (p *problem) unitsFor(radius float64) units {
	frac, exp := math.Frexp(radius)
	exp -= p.metric.exp
	stepExp := p.gExp - p.a.exp
	if p.gNorm == 0 {
		stepExp = exp
	}
	exp -= stepExp
	clamped := min(max(exp, minRadiusExp), maxRadiusExp)
	return units{radius: math.Ldexp(frac, clamped), stepExp: stepExp, excess: exp - clamped}
}

// restore turns p.step and its outcome into the caller's units.
func (p *problem) restore(out outcome, u units) (Result, error) {
	r := Result{
		Step:           p.step,
		Case:           out.kind,
		Residual:       out.residual,
		Factorizations: out.factorizations,
		Products:       p.a.products,
		Limited:        out.limited,
	}
	if out.measured {
		p.restoreMeasured(&r, out.candidate, u)
	} else {
		p.restoreStationary(&r, out.lambda, u)
	}
	for i, v := range r.Step {
		if !finite(v) {
			return r, fmt.Errorf("trs: step[%d] overflows float64; use a smaller radius", i)
		}
		r.Step[i] = v + 0 // turns −0 into 0
	}
	switch {
	case !finite(r.Lambda):
		return r, errors.New("trs: λ overflows float64; scale H and g down, or use a larger radius")
	case !finite(r.Value):
		return r, errors.New("trs: the model's value overflows float64; scale H and g down, or use a smaller radius")
	}
	return r, nil
}

// restoreStationary serves a step with (A + λI)s = −g. Its value is (gᵀs − λ‖s‖²)/2, whose two terms
// cannot cancel.
func (p *problem) restoreStationary(r *Result, lambda float64, u units) {
	stepExp, lambdaExp := u.stepExp, p.a.exp
	if r.Case != Interior {
		stepExp += u.excess
		if lambda*u.radius <= 2*p.gNorm { // λ comes from g, not from negative curvature
			lambdaExp -= u.excess
		}
	}
	norm := p.confine(u.radius)
	slope := min(0, p.dot(p.g, p.step))
	frac, exp := math.Frexp(norm)
	r.Value = math.Ldexp(slope, p.gExp+stepExp-1) - math.Ldexp(lambda*frac*frac, lambdaExp+2*(stepExp+exp)-1)
	r.Lambda = math.Ldexp(lambda, lambdaExp-2*p.metric.exp)
	r.Norm = math.Ldexp(norm, stepExp+p.metric.exp)
	p.restoreStep(p.step, stepExp)
}

// restoreMeasured serves any step, from the slope and the curvature along it.
func (p *problem) restoreMeasured(r *Result, at candidate, u units) {
	var stepExp int
	stepExp, r.Case = u.stretch(at)
	frac, exp := math.Frexp(at.norm)
	exp += stepExp
	r.Value = math.Ldexp(at.slope*frac, p.gExp+exp) + math.Ldexp(at.curvature*frac*frac, p.a.exp+2*exp-1)
	if r.Case != Interior {
		toMetric := -2 * p.metric.exp
		r.Lambda = max(0, math.Ldexp(-at.slope/frac, p.gExp-exp+toMetric)-math.Ldexp(at.curvature, p.a.exp+toMetric))
	}
	r.Norm = math.Ldexp(frac, exp+p.metric.exp)
	p.restoreStep(p.step, stepExp)
}

// stretch returns the exponent that takes a measured step to the caller's units, and where it then lies.
// A step follows the radius beyond its upper limit only if the model is sure to keep falling.
func (u units) stretch(at candidate) (stepExp int, kind Case) {
	if u.excess > 0 && (at.kind == Interior || at.curvature > 0) {
		return u.stepExp, Interior
	}
	return u.stepExp + u.excess, at.kind
}

func (p *problem) restoreStep(step []float64, stepExp int) {
	p.metric.solve(p.blas, blas.NoTrans, step)
	scaleByPowerOfTwo(step, stepExp)
}
