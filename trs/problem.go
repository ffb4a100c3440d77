package trs

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/interrupt"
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
	stop   interrupt.Check // of the call in progress; see cancel.go

	hessian     mat.Symmetric // a *csc.Symmetric if it is read by its nonzeros
	hessianSize magnitude     // of hessian, where it can be used in place
	gradient    []float64
	hasGradient bool
	metric      metric

	// A matrix-free method never forms a: it uses only a.exp, a.normBelow and a.products.
	matrixFree bool
	free       implicit

	// matrixID and gradientID change whenever A and g do.
	matrixID, gradientID     uint64
	matrixDone, gradientDone bool

	n     int
	a     matrix
	g     []float64
	gNorm float64
	gExp  int
	step  []float64
	units units // of the solve in progress

	storage   Storage  // as asked for
	work      workload // of the method
	objective func(step []float64) float64
	progress  func()
}

// configure takes the options that a Solver and a Sweep have in common, but for the metric.
func (p *problem) configure(opts Options) error {
	b := opts.Backend
	if b == nil {
		b = backend.Default()
	}
	p.a.backend = b
	p.bind()
	p.storage, p.progress = opts.Storage, opts.Progress
	if !opts.Storage.known() {
		return fmt.Errorf("trs: unknown storage %v", opts.Storage)
	}
	return nil
}

func (p *problem) setHessian(h mat.Symmetric) error {
	if isNil(h) {
		return errors.New("trs: H is nil")
	}
	var size magnitude
	if p.readsNonZeros(h) {
		compressed, err := compress("H", h)
		if err != nil {
			return err
		}
		h = compressed
	} else if raw, ok := upperTriangle(h); ok {
		size = p.a.measure(raw)
	}
	if !size.moderate() {
		if _, err := largestEntry(p.stop, "H", h); err != nil {
			return err
		}
	}
	p.hessian, p.hessianSize, p.matrixDone = h, size, false
	p.free.product = nil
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
	if !isNil(m) && p.free.preconditioner != nil {
		return errTwoNorms
	}
	if err := p.metric.set(p, m); err != nil {
		return err
	}
	p.matrixDone, p.gradientDone = false, false
	return nil
}

// version tells whether work that was done for some A and g still holds.
type version struct{ matrixID, gradientID uint64 }

// update makes v the present version, and reports whether that was a change.
func (v *version) update(p *problem) bool {
	old := *v
	*v = version{p.matrixID, p.gradientID}
	return old != *v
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
	if p.matrixFree {
		return p.standardizeImplicit()
	}
	if !p.matrixDone {
		p.matrixID++
		if err := p.setMatrix(); err != nil {
			return err
		}
		p.matrixDone = true
	}
	return p.standardizeGradient()
}

func (p *problem) standardizeGradient() error {
	if p.gradientDone {
		return nil
	}
	p.gradientID++
	p.g, p.step = resize(p.g, p.n), resize(p.step, p.n)
	copy(p.g, p.gradient)
	p.gExp = normalizeExponent(p.g)
	if p.metric.kind != ball {
		p.metric.solve(p.blas, blas.Trans, p.g)
		p.gExp += normalizeExponent(p.g)
	}
	p.gNorm = p.norm(p.g)
	if !finite(p.gNorm) {
		return errMetricRange
	}
	p.gradientDone = true
	return nil
}

func (p *problem) checkSizes() error {
	switch {
	case p.hessian == nil && p.free.product == nil:
		return errors.New("trs: H is not set")
	case !p.hasGradient:
		return errors.New("trs: g is not set")
	}
	n := len(p.gradient)
	if p.hessian != nil {
		n = p.hessian.SymmetricDim()
	}
	if len(p.gradient) != n {
		return fmt.Errorf("trs: H is %d×%d but g has length %d", n, n, len(p.gradient))
	}
	if m := p.metric.n; p.metric.kind != ball && m != n {
		return fmt.Errorf("trs: H is %d×%d but the metric is %d×%d", n, n, m, m)
	}
	return nil
}

// fitStep scales the step to the boundary, unless it is Interior and lies inside. A residual that is taken
// afterwards is that of the step as it will be returned.
func (p *problem) fitStep(kind Case, radius float64) {
	if norm := p.norm(p.step); kind != Interior || norm > radius {
		p.scale(radius/norm, p.step)
	}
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
	norm := p.norm(p.step)
	p.a.applyToLong(work, p.step, norm)
	p.axpy(lambda, p.step, work)
	p.axpy(1, p.g, work)
	r := p.norm(work)
	if r == 0 {
		return 0
	}
	return r / ((p.a.normBelow+lambda)*norm + p.gNorm)
}
