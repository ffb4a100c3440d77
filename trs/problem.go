package trs

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
)

// problem holds the caller's data and its standard form, in which the region is a ball and the matrix A
// and the gradient have norms near 1. With M = 4^metric.exp·RᵀR,
//
//	A = 2^−a.exp·R⁻ᵀHR⁻¹,  g = 2^−gExp·R⁻ᵀ·gradient.
//
// Powers of two scale without rounding, and their exponents add where the factors would overflow.
type problem struct {
	blas   blas.Float64
	lapack backend.LAPACK

	hessian     mat.Symmetric
	hessianSize magnitude // of hessian, where it can be used in place
	gradient    []float64
	hasGradient bool
	metric      metric

	// matrixID and gradientID change whenever A and g do.
	matrixID, gradientID     uint64
	matrixDone, gradientDone bool

	n     int
	a     matrix
	g     []float64
	gNorm float64
	gExp  int
	step  []float64
}

func (p *problem) setHessian(h mat.Symmetric) error {
	if isNil(h) {
		return errors.New("trs: H is nil")
	}
	var size magnitude
	if raw, ok := upperTriangle(h); ok {
		size = measure(p.blas, raw)
	}
	if !size.moderate() {
		if _, err := largestEntry("H", h); err != nil {
			return err
		}
	}
	p.hessian, p.hessianSize, p.matrixDone = h, size, false
	return nil
}

func (p *problem) setGradient(g []float64) error {
	for i, v := range g {
		if !finite(v) {
			return fmt.Errorf("trs: g[%d] is %v", i, v)
		}
	}
	p.gradient = append(p.gradient[:0], g...)
	p.hasGradient, p.gradientDone = true, false
	return nil
}

func (p *problem) setMetric(m mat.Symmetric) error {
	if m == nil && p.metric.kind == ball {
		return nil
	}
	if err := p.metric.set(p.lapack, m); err != nil {
		return err
	}
	p.matrixDone, p.gradientDone = false, false
	return nil
}

// standardize brings the standard form up to date with the caller's data.
func (p *problem) standardize() error {
	if err := p.checkSizes(); err != nil {
		return err
	}
	p.n = len(p.gradient)
	if p.n == 0 {
		return nil
	}
	if !p.matrixDone {
		p.matrixID++
		if err := p.a.set(p.blas, p.hessian, p.hessianSize, &p.metric); err != nil {
			return err
		}
		p.matrixDone = true
	}
	if !p.gradientDone {
		p.gradientID++
		p.g, p.step = resize(p.g, p.n), resize(p.step, p.n)
		copy(p.g, p.gradient)
		p.gExp = normalizeExponent(p.g)
		if p.metric.kind != ball {
			p.metric.solve(p.blas, blas.Trans, p.g)
			p.gExp += normalizeExponent(p.g)
		}
		if p.gNorm = p.norm(p.g); !finite(p.gNorm) {
			return errMetricRange
		}
		p.gradientDone = true
	}
	return nil
}

func (p *problem) checkSizes() error {
	switch {
	case p.hessian == nil:
		return errors.New("trs: H is not set")
	case !p.hasGradient:
		return errors.New("trs: g is not set")
	}
	n := p.hessian.SymmetricDim()
	if len(p.gradient) != n {
		return fmt.Errorf("trs: H is %d×%d but g has length %d", n, n, len(p.gradient))
	}
	if m := p.metric.n; p.metric.kind != ball && m != n {
		return fmt.Errorf("trs: H is %d×%d but the metric is %d×%d", n, n, m, m)
	}
	return nil
}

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
	held := min(max(exp, minRadiusExp), maxRadiusExp)
	return units{radius: math.Ldexp(frac, held), stepExp: stepExp, excess: exp - held}
}

// restore turns p.step and its outcome into the caller's units.
func (p *problem) restore(out outcome, u units) (Result, error) {
	stepExp, lambdaExp := u.stepExp, p.a.exp
	if out.kind != Interior {
		stepExp += u.excess
		if out.lambda*u.radius <= 2*p.gNorm { // λ comes from g, not from negative curvature
			lambdaExp -= u.excess
		}
	}
	norm := p.confine(u.radius)
	// At a stationary point the value is (gᵀs − λ‖s‖²)/2, whose two terms cannot cancel.
	slope := min(0, p.dot(p.g, p.step))
	frac, exp := math.Frexp(norm)
	value := math.Ldexp(slope, p.gExp+stepExp-1) - math.Ldexp(out.lambda*frac*frac, lambdaExp+2*(stepExp+exp)-1)

	p.metric.solve(p.blas, blas.NoTrans, p.step)
	scaleByPowerOfTwo(p.step, stepExp)
	r := Result{
		Step:           p.step,
		Lambda:         math.Ldexp(out.lambda, lambdaExp-2*p.metric.exp),
		Value:          value,
		Norm:           math.Ldexp(norm, stepExp+p.metric.exp),
		Case:           out.kind,
		Residual:       out.residual,
		Factorizations: out.factorizations,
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

// confine shortens a step that rounding left outside the region, and returns its norm.
func (p *problem) confine(radius float64) float64 {
	norm := p.norm(p.step)
	for shrink := epsilon; norm > radius && shrink < 1; shrink *= 2 {
		p.scale(radius/norm*(1-shrink), p.step)
		norm = p.norm(p.step)
	}
	return norm
}

// residual returns the relative KKT residual of p.step and lambda. It overwrites work.
func (p *problem) residual(lambda float64, work []float64) float64 {
	p.a.apply(work, p.step)
	p.axpy(lambda, p.step, work)
	p.axpy(1, p.g, work)
	r := p.norm(work)
	if r == 0 {
		return 0
	}
	return r / ((p.a.normBelow+lambda)*p.norm(p.step) + p.gNorm)
}

func (p *problem) norm(x []float64) float64       { return p.blas.Dnrm2(len(x), x, 1) }
func (p *problem) dot(x, y []float64) float64     { return p.blas.Ddot(len(x), x, 1, y, 1) }
func (p *problem) scale(a float64, x []float64)   { p.blas.Dscal(len(x), a, x, 1) }
func (p *problem) axpy(a float64, x, y []float64) { p.blas.Daxpy(len(x), a, x, 1, y, 1) }

// normalize scales x to unit length, unless it is zero or not finite, and returns the length it had.
func (p *problem) normalize(x []float64) float64 {
	norm := p.norm(x)
	if norm > 0x1p-1000 && finite(norm) {
		p.scale(1/norm, x)
	}
	return norm
}
