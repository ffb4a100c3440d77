package trs

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/interrupt"
)

// Once p.stop has stopped, every long loop ends early and leaves nonsense behind. No error is passed up for
// that. The exported call asks canceled at its end, and then forgets the work that may be spoilt.

// watch makes ctx that of the call in progress. The caller defers unwatch.
func (p *problem) watch(ctx context.Context) {
	p.stop.Context = ctx
	p.bind()
}

func (p *problem) unwatch() {
	p.stop.Context = nil
	p.bind()
}

// bind takes the routines from the backend, for the context of the call in progress.
func (p *problem) bind() {
	if p.a.backend != nil {
		b := interrupt.Bind(p.stop.Context, p.a.backend)
		p.blas, p.a.blas, p.lapack = b.BLAS(), b.BLAS(), b.LAPACK()
	}
}

// canceled returns nil while the context lasts, and then an error that wraps its error and its cause.
func canceled(stop interrupt.Check) error {
	if err := stop.Err(); err != nil {
		return fmt.Errorf("trs: %w", err)
	}
	return nil
}

// interruptibleLAPACK is a LAPACK that polls inside its longest routines, as ballast's own does.
type interruptibleLAPACK interface {
	DpotrfPivotUntil(stop interrupt.Check, ul blas.Uplo, n int, a []float64, lda int) int
	TridiagonalizeUntil(stop interrupt.Check, n int, a []float64, lda int, d, e, tau []float64)
}

// worthInterrupting reports whether the context can end, and factor·n³ operations are too many to wait for.
func (p *problem) worthInterrupting(factor dense.Flops, n int) bool {
	return p.stop.Pieces(factor*dense.Multiplied(n, n, n)/2) > 1
}

// eigenWork·n³ operations in matrix products take about as long as a stage of an eigendecomposition.
const eigenWork = 8

// vectorsPerPiece is the unit in which a product or a solve is cut between polls. It is a multiple of the
// backends' block sizes, and large enough to keep their speed.
const vectorsPerPiece = 192

// await runs a call that cannot poll. If the context ends first, the call runs on alone, and keeps the
// buffers: they are set to nil here, so the call must have its own copies of the slices.
func (p *problem) await(call func(), buffers ...*[]float64) (finished bool) {
	if !p.stop.Stopped() && p.stop.Await(call) && !p.stop.Stopped() {
		return true
	}
	for _, x := range buffers {
		*x = nil
	}
	return false
}

// droppable returns the LAPACK for such a call. If that is still waiting for its turn when the context ends,
// it is not made at all.
func (p *problem) droppable() backend.LAPACK {
	if queued, ok := p.lapack.(interface{ Droppable() backend.LAPACK }); ok {
		return queued.Droppable()
	}
	return p.lapack
}

// factorUpper is DpotrfPivot on the upper triangle in *buffer.
func (p *problem) factorUpper(n int, buffer *[]float64, stride int) (pivot int) {
	impl, a := p.lapack, *buffer
	if !p.worthInterrupting(1.0/3, n) {
		return impl.DpotrfPivot(blas.Upper, n, a, stride)
	}
	if own, ok := impl.(interruptibleLAPACK); ok {
		return own.DpotrfPivotUntil(p.stop, blas.Upper, n, a, stride)
	}
	var result int
	droppable := p.droppable()
	if !p.await(func() { result = droppable.DpotrfPivot(blas.Upper, n, a, stride) }, buffer) {
		return 0
	}
	return result
}

// reduceStorage is Tridiagonalize on the upper triangle in A's storage.
func (r *reduction) reduceStorage() {
	p, impl, n := r.p, r.p.lapack, r.p.n
	a, stride, d, e, tau := p.a.storage, p.a.stride, r.diagonal, r.off[:n-1], r.tau[:n-1]
	if !p.worthInterrupting(eigenWork, n) {
		impl.Tridiagonalize(n, a, stride, d, e, tau)
		return
	}
	if own, ok := impl.(interruptibleLAPACK); ok {
		own.TridiagonalizeUntil(p.stop, n, a, stride, d, e, tau)
		return
	}
	droppable := p.droppable()
	p.await(func() { droppable.Tridiagonalize(n, a, stride, d, e, tau) }, &p.a.storage, &r.diagonal, &r.off, &r.tau)
}

// diagonalize is TridiagonalEigen on b.values and b.off, or without vectors TridiagonalProject on b.g.
func (b *eigenbasis) diagonalize(vectors bool) error {
	p := b.r.p
	var ok bool
	if p.worthInterrupting(eigenWork, p.n) {
		impl, own, converged := p.droppable(), *b, false
		ok = p.await(func() { converged = own.callLAPACK(impl, vectors) }, &b.values, &b.off, &b.g, &b.vectors) && converged
	} else {
		ok = b.callLAPACK(p.lapack, vectors)
	}
	if !ok {
		return errEigenvalues
	}
	return nil
}
