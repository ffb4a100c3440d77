package lapack

import (
	"github.com/ballast/ballast/internal/args"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/interrupt"
)

// A reduction to tridiagonal form in one stage does half its work in matrix-vector products, which wait for memory.
// Two stages avoid those (Bischof, Lang and Sun, 2000). Matrix products reduce A to a band (staged_band.go), and
// small reflectors then reduce the band, which fits in cache (staged_chase.go). Q is the product of both stages,
// and takes twice the work to apply (staged_apply.go). So this pays only where Q is not formed.

const bandwidth = dense.Bandwidth

// stagedOrder and stagedOrderNarrow are the orders from which two stages are faster than one. Kernels of half the width
// wait less for memory, so they gain less.
const stagedOrder, stagedOrderNarrow = 600, 900

// PrefersStages reports whether TridiagonalizeInStages is faster than Tridiagonalize for a matrix of a's order.
// Its operand has an internal type, so it is for this module alone.
func (l *Implementation) PrefersStages(a dense.View) bool {
	if l.k.Width() == 4 {
		return a.Rows >= stagedOrderNarrow && !l.portable()
	}
	return a.Rows >= stagedOrder
}

// TridiagonalizeInStages reduces q.A to T = Q′AQ, with diagonal d and off-diagonal e, and leaves Q in q. It does not
// touch the lower triangle. If stop ends it early, all its results are unspecified. Its first operand has an internal
// type, so it is for this module alone.
func (l *Implementation) TridiagonalizeInStages(stop interrupt.Check, q dense.Staged, d, e []float64) {
	args.Tridiagonal(q.A.Rows, d, e)
	l.reduceToBand(stop, q.A, q.Tau)
	l.chaseBulges(stop, q, d, e)
}

// bandReflectors returns those of the first stage. They act on all coordinates but the first bandwidth.
func bandReflectors(q dense.Staged) reflectors {
	n := q.A.Rows
	k := max(dense.CeilDiv(n, bandwidth)-2, 0) * bandwidth
	return reflectors{q.A.Sub(0, bandwidth, k, max(n-bandwidth, 0)), q.Tau[:k]}
}
