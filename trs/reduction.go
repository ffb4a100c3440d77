package trs

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/interrupt"
)

// reduction is A = QTQᵀ with T tridiagonal, and g in the basis Q. Q stays as reflectors, in A's storage.
type reduction struct {
	p                    *problem
	matrixID, gradientID uint64

	diagonal, off []float64 // T; off[n−1] is 0
	g             []float64 // Qᵀg
	size          float64   // at most ‖T‖₂, and at least that over √3
	roundingBound float64   // how far rounding may have moved the least eigenvalue
	tau, work     []float64

	stages stagedLAPACK // not nil if Q is in two stages
	chased []float64    // the reflectors of the second
}

// stagedLAPACK is a LAPACK that can reduce a matrix in two stages, as ballast's own can.
type stagedLAPACK interface {
	PrefersStages(a dense.View) bool
	TridiagonalizeInStages(stop interrupt.Check, q dense.Staged, d, e []float64)
	ApplyStaged(stop interrupt.Check, q dense.Staged, trans bool, rows dense.View)
}

// stagesFor returns the backend's reduction in two stages, if that is the faster one for order n.
func (p *problem) stagesFor(n int) stagedLAPACK {
	if own, ok := p.lapack.(stagedLAPACK); ok && own.PrefersStages(dense.View{Rows: n, Cols: n}) {
		return own
	}
	return nil
}

func (r *reduction) staged() dense.Staged {
	p := r.p
	return dense.Staged{A: dense.RowMajor(p.n, p.n, p.a.storage, p.a.stride), Tau: r.tau, Chased: r.chased}
}

// update brings r up to date with p, and reports what had changed. A new matrix implies a new gradient.
// If the context ends meanwhile, r holds nothing, and the next update starts afresh.
func (r *reduction) update(p *problem) (newMatrix, newGradient bool, err error) {
	newMatrix = r.matrixID != p.matrixID
	if !newMatrix && r.gradientID == p.gradientID {
		return false, false, nil
	}
	r.p, r.matrixID, r.gradientID = p, p.matrixID, p.gradientID
	if newMatrix {
		r.tridiagonalize()
	}
	r.g = append(r.g[:0], p.g...)
	r.reflect(blas.Trans, oneRow(r.g))
	if err := canceled(p.stop); err != nil {
		r.matrixID = 0
		return true, true, err
	}
	return newMatrix, true, nil
}

func (r *reduction) tridiagonalize() {
	p, n := r.p, r.p.n
	r.diagonal, r.off, r.tau = resize(r.diagonal, n), resize(r.off, n), resize(r.tau, n)
	clear(r.off)
	if p.a.isDiagonal { // only a metric can have rounded it
		copy(r.diagonal, p.a.diagonal)
		r.size, r.roundingBound = maxAbs(r.diagonal), 4*epsilon*math.Abs(r.diagonal[leastIndex(r.diagonal)])
		return
	}
	p.a.loadShifted(p.stop, 0)
	if r.stages = p.stagesFor(n); r.stages != nil {
		if len(r.chased) != dense.ChasedLen(n) {
			r.chased = dense.Reserve(dense.ChasedLen(n))
		}
		r.stages.TridiagonalizeInStages(p.stop, r.staged(), r.diagonal, r.off[:n-1])
	} else {
		r.reduceStorage()
	}
	var longest, above float64
	for i, d := range r.diagonal {
		longest = max(longest, above*above+d*d+r.off[i]*r.off[i])
		above = r.off[i]
	}
	r.size = math.Sqrt(longest)
	r.roundingBound = (8 + math.Sqrt(float64(n))) * epsilon * r.size
}

// reflect multiplies each row of x by Q, or by Qᵀ.
func (r *reduction) reflect(t blas.Transpose, x blas64.General) {
	p, k := r.p, r.p.n-1
	if p.a.isDiagonal {
		return
	}
	if r.stages != nil {
		r.stages.ApplyStaged(p.stop, r.staged(), t == blas.Trans, dense.RowMajor(x.Rows, x.Cols, x.Data, x.Stride))
		return
	}
	// The backend's block size depends on the length of a piece's first reflector, up to this length. No
	// piece starts beyond it, so that cutting changes no bit.
	const shortest = 4 * vectorsPerPiece
	cuttable := max(k-shortest, 0)
	pieces := min(p.stop.Pieces(dense.Multiplied(x.Rows, k, k)), max(cuttable/vectorsPerPiece, 1))
	for step := 0; step < pieces && !p.stop.Stopped(); step++ {
		i := step
		if t == blas.NoTrans { // Q takes the last reflector first
			i = pieces - 1 - step
		}
		lo, hi := dense.Share(i, pieces, cuttable, vectorsPerPiece)
		if i == pieces-1 {
			hi = k
		}
		r.applyReflectors(t, x, lo, hi)
	}
}

// applyReflectors is reflect for reflectors lo to hi−1 alone.
func (r *reduction) applyReflectors(t blas.Transpose, x blas64.General, lo, hi int) {
	p, stride := r.p, r.p.a.stride
	apply := func(length int) {
		p.lapack.Dormlq(blas.Right, t, x.Rows, p.n-1-lo, hi-lo, p.a.storage[lo*stride+lo+1:], stride, r.tau[lo:hi], x.Data[lo+1:], x.Stride, r.work, length)
	}
	r.work = resize(r.work, 1)
	apply(-1)
	r.work = resize(r.work, max(x.Rows, int(r.work[0])))
	apply(len(r.work))
}

func oneRow(x []float64) blas64.General {
	return blas64.General{Rows: 1, Cols: len(x), Stride: len(x), Data: x}
}

// leastEigenvalue finds that of T by bisection.
func (r *reduction) leastEigenvalue() float64 {
	hi := r.diagonal[leastIndex(r.diagonal)]
	if r.p.a.isDiagonal {
		return hi
	}
	lo := -2 * r.size
	for i := 0; i < 64 && hi-lo > epsilon/8*r.size; i++ {
		if mid := (lo + hi) / 2; r.definite(-mid) {
			lo = mid
		} else {
			hi = mid
		}
	}
	return hi
}

// definite reports whether every pivot of T + shift·I is positive.
func (r *reduction) definite(shift float64) bool {
	pivot, e := math.Inf(1), 0.0
	for i, d := range r.diagonal {
		pivot = d + shift - e*e/pivot
		if !(pivot > 0) {
			return false
		}
		e = r.off[i]
	}
	return true
}
