package trs

import (
	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/internal/csc"
	"github.com/ballast/ballast/internal/dense"
)

// Reserve allocates now the memory that the Solver's method needs for problems of order n, whatever their
// case, so that no later SetHessian, SetHessianProduct, SetGradient, Solve or Estimate allocates any.
// It solves nothing, and keeps the Solver's data and its work. It does nothing if n is not positive.
//
// It covers every method. Set a preconditioner first, since that doubles the length of the vectors. It does
// not cover the factor that SetMetric makes, a Krylov space of more than 10,000 vectors, or the scratch
// that a backend borrows from a pool which the whole process shares. Nor does it cover the factor of a sparse
// H, whose size depends on the pattern: set such an H first, and no dense storage is reserved.
func (s *Solver) Reserve(n int) {
	if s.method == nil || n <= 0 {
		return
	}
	s.problem.reserve(n)
	s.method.reserve(&s.problem, n)
}

// reserve raises the capacity of each vector to n. Their lengths and contents stay.
func reserve(n int, vectors ...*[]float64) {
	for _, x := range vectors {
		if cap(*x) < n {
			*x = append(dense.Make(n)[:0], *x...)
		}
	}
}

func (p *problem) reserve(n int) {
	reserve(n, &p.gradient, &p.g, &p.step)
	if p.matrixFree {
		reserve(n, &p.free.scratch)
		return
	}
	reserve(n, &p.a.diagonal)
	if p.mayBeDense(n) {
		reserve((n+1)*strideFor(n), &p.a.storage)
	}
}

// mayBeDense reports whether to reserve dense storage: not for a large sparse H, nor where none could fit.
func (p *problem) mayBeDense(n int) bool {
	_, compressed := p.hessian.(*csc.Symmetric)
	if p.storage == SparseStorage || p.storage == AutoStorage && compressed && n > smallOrder {
		return false
	}
	return n <= maxWholeOrder || p.work.checkDense(n, "") == nil
}

func (e *exact) reserve(_ *problem, n int) {
	reserve(n, &e.leastVector, &e.work)
	if estimateBudget(n) > 0 {
		reserve(2*n, &e.spare)
	}
	e.direct.reserve(n)
	e.inverted.reserve(n)
}

func (l *ritzSpace) reserve(n int) { l.reserveLayout(wholeBasis(basisLimit(n)), n) }

func (l *ritzSpace) reserveLayout(layout basisLayout, n int) {
	if layout.ring == 0 {
		if n <= l.reserved {
			return
		}
		l.reserved = n
	}
	k := layout.steps
	l.lanczos.reserve(layout, n)
	reserve(k, &l.y, &l.d, &l.g)
	l.ritz.reserve(k)
}

func (t *spectrum) reserve(k int) {
	reserve(k, &t.values, &t.off, &t.first, &t.last)
	// The QR algorithm takes about k² rotations, and relatively more for a small k.
	if need := 3*k*k/2 + 4*k; cap(t.rotations) < need {
		t.rotations = append(make([]rotation, 0, need), t.rotations...)
	}
}

func (e *eigen) reserve(p *problem, n int) {
	if !p.mayBeDense(n) {
		return
	}
	r, b := &e.reduction, &e.basis
	reserve(n, &e.work, &r.diagonal, &r.off, &r.tau, &r.g, &b.values, &b.off, &b.g, &b.deflatedValues, &b.deflatedG)
	reserve(n*n, &b.vectors)
	if p.stagesFor(n) != nil {
		reserve(dense.ChasedLen(n), &r.chased)
	}
	// The query for the workspace of reflect reads none of its other operands.
	reserve(1, &r.work)
	p.lapack.Dormlq(blas.Right, blas.Trans, 1, n-1, n-1, b.vectors[:n*n], n, r.tau[:n-1], r.g[:n], n, r.work[:1], -1)
	reserve(int(r.work[:1][0]), &r.work)
}

func (c *candidates) reserve(p *problem, n int) {
	reserve(p.widthFor(n), &c.unit, &c.trial, &p.free.steepest)
	reserve(n, &c.image, &c.trialImage, &p.free.steepestImage)
}

func (m *newton) reserve(p *problem, n int) {
	m.candidates.reserve(p, n)
	reserve(n, &m.leastVector, &m.step)
	m.shortRun.reserve(n)
}

func (m *subspace) reserve(p *problem, n int) {
	m.newton.reserve(p, n)
	reserve(n, &m.u, &m.v)
	m.ritz.reserve(2)
}

func (m *truncatedCG) reserve(p *problem, n int) {
	m.candidates.reserve(p, n)
	reserve(p.widthFor(n), &m.direction)
	m.space.reserve(unlimitedBasis(n), p.widthFor(n))
}

func (m *gltr) reserve(p *problem, n int) {
	m.candidates.reserve(p, n)
	reserve(p.widthFor(n), &m.leastVector)
	m.space.reserve(unlimitedBasis(n), p.widthFor(n))
	m.probe.reserve(unlimitedBasis(n), p.widthFor(n))
	m.small.reserve(cap(m.space.alpha))
	m.probed.reserve(cap(m.probe.alpha))
}

func (l *lanczos) reserve(layout basisLayout, width int) {
	reserve(layout.vectors()*width, &l.basis)
	reserve(layout.steps, &l.alpha, &l.beta)
	if layout.ring == 0 {
		reserve(layout.steps, &l.overlap)
	}
}

func (t *projected) reserve(k int) { reserve(k, &t.pivots, &t.y, &t.w) }
