package trs

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/dense"
)

var errEigenvalues = fmt.Errorf("%w: the eigenvalues of H were not found", ErrNotConverged)

// reduction is A = QTQᵀ with T tridiagonal, and g in the basis Q. Q stays as reflectors, in A's storage.
type reduction struct {
	p                    *problem
	matrixID, gradientID uint64

	diagonal, off []float64 // T; off[n−1] is 0
	g             []float64 // Qᵀg
	size          float64   // at most ‖T‖₂, and at least that over √3
	blur          float64   // how far rounding may have moved the least eigenvalue
	tau, work     []float64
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
		r.size, r.blur = maxAbs(r.diagonal), 4*epsilon*math.Abs(r.diagonal[leastIndex(r.diagonal)])
		return
	}
	p.a.loadShifted(p.stop, 0)
	r.reduceStorage()
	var longest, above float64
	for i, d := range r.diagonal {
		longest = max(longest, above*above+d*d+r.off[i]*r.off[i])
		above = r.off[i]
	}
	r.size = math.Sqrt(longest)
	r.blur = (8 + math.Sqrt(float64(n))) * epsilon * r.size
}

// reflect multiplies each row of x by Q, or by Qᵀ.
func (r *reduction) reflect(t blas.Transpose, x blas64.General) {
	p, k := r.p, r.p.n-1
	if p.a.isDiagonal {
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

// eigenbasis is T = ZᵀΘZ, and g in the basis Z, where the subproblem is diagonal. Z is formed only for
// steps. For a diagonal A it is the identity, and the eigenvalues are in no order.
type eigenbasis struct {
	r          *reduction
	values, g  []float64
	least      float64
	vectors    []float64 // Z
	off        []float64 // scratch
	hasVectors bool
	current    bool // all fields belong to r's present matrix and gradient

	// Rounding blurs a hard or singular case into a nearly hard one. The sharp problem undoes that, and
	// stands in for this one at radii of sharpFrom and more.
	sharpValues, sharpG []float64
	sharpFrom           float64
}

// follow updates the reduction, and forgets whatever that makes stale.
func (b *eigenbasis) follow(r *reduction, p *problem) (newMatrix bool, err error) {
	newMatrix, newGradient, err := r.update(p)
	b.r, b.hasVectors, b.current = r, b.hasVectors && !newMatrix, b.current && !newGradient
	return newMatrix, err
}

// prepare finds the eigenvalues and the coordinates of g, and Z as well if that is asked for.
func (b *eigenbasis) prepare(vectors bool) error {
	r, p, n := b.r, b.r.p, b.r.p.n
	vectors = vectors && !p.a.isDiagonal
	if b.current && (b.hasVectors || !vectors) {
		return nil
	}
	b.g, b.current = append(b.g[:0], r.g...), false
	if !b.hasVectors {
		b.values, b.off = append(b.values[:0], r.diagonal...), append(b.off[:0], r.off[:n-1]...)
		if vectors {
			b.vectors = resize(b.vectors, n*n)
		}
		if !p.a.isDiagonal {
			if err := b.diagonalize(vectors); err != nil {
				return err
			}
		}
		b.hasVectors = vectors
	}
	if b.hasVectors {
		p.blas.Dgemv(blas.NoTrans, n, n, 1, b.vectors, n, r.g, 1, 0, b.g, 1)
	}
	b.least, b.current = b.values[leastIndex(b.values)], true
	b.sharpen()
	return nil
}

// callLAPACK replaces T, in b.values and b.off, by its eigenvalues. It forms Z, or else transforms b.g.
func (b *eigenbasis) callLAPACK(impl backend.LAPACK, vectors bool) (ok bool) {
	n := len(b.values)
	if vectors {
		return impl.TridiagonalEigen(n, b.values, b.off, b.vectors, n)
	}
	return impl.TridiagonalProject(n, b.values, b.off, b.g)
}

// sharpen merges the eigenvalues that are within rounding of the pole, and removes g's part along them.
// That is sound if the part is at most blur·‖s‖, which a change of A by blur could account for.
func (b *eigenbasis) sharpen() {
	p, blur, bottom := b.r.p, b.r.blur, b.least
	b.sharpFrom = math.Inf(1)
	if bottom > blur || p.a.isDiagonal {
		return
	}
	if bottom >= -blur {
		bottom = 0
	}
	b.sharpValues, b.sharpG = append(b.sharpValues[:0], b.values...), append(b.sharpG[:0], b.g...)
	var removed, step float64 // squared norms
	for i, v := range b.values {
		if v-bottom <= blur {
			removed += b.g[i] * b.g[i]
			b.sharpValues[i], b.sharpG[i] = bottom, 0
			continue
		}
		y := b.g[i] / (v - bottom)
		step += y * y
	}
	if removed <= blur*blur*step {
		b.sharpFrom = math.Sqrt(step)
	}
}

// diagonalAt returns the diagonal problem to solve at a radius.
func (b *eigenbasis) diagonalAt(radius float64) (values, g []float64) {
	if radius >= b.sharpFrom {
		return b.sharpValues, b.sharpG
	}
	return b.values, b.g
}

// expand sets each row of dst to Zᵀ times that row of y.
func (b *eigenbasis) expand(dst, y blas64.General) {
	p, n := b.r.p, y.Cols
	switch {
	case p.a.isDiagonal:
		for i := range y.Rows {
			copy(dst.Data[i*dst.Stride:][:n], y.Data[i*y.Stride:])
		}
	case y.Rows == 1:
		p.blas.Dgemv(blas.Trans, n, n, 1, b.vectors, n, y.Data, 1, 0, dst.Data, 1)
	default:
		p.stop.Split(dense.Multiplied(y.Rows, n, n), n, vectorsPerPiece, func(lo, hi int) {
			p.blas.Dgemm(blas.NoTrans, blas.NoTrans, y.Rows, hi-lo, n, 1, y.Data, y.Stride, b.vectors[lo:], n, 0, dst.Data[lo:], dst.Stride)
		})
	}
}
