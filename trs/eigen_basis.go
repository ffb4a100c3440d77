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

	// Rounding turns a hard or singular case into a nearly hard one. The deflated problem undoes that, and
	// stands in for this one at radii of deflatedFrom and more.
	deflatedValues, deflatedG []float64
	deflatedFrom              float64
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
	b.deflate()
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

// deflate merges the eigenvalues that are within rounding of the pole, and removes g's part along them.
// That is sound if the part is at most δ‖s‖ for the rounding bound δ, since a change of A by δ could account
// for it.
func (b *eigenbasis) deflate() {
	p, roundingBound, bottom := b.r.p, b.r.roundingBound, b.least
	b.deflatedFrom = math.Inf(1)
	if bottom > roundingBound || p.a.isDiagonal {
		return
	}
	if bottom >= -roundingBound {
		bottom = 0
	}
	b.deflatedValues, b.deflatedG = append(b.deflatedValues[:0], b.values...), append(b.deflatedG[:0], b.g...)
	var removed, step float64 // squared norms
	for i, v := range b.values {
		if v-bottom <= roundingBound {
			removed += b.g[i] * b.g[i]
			b.deflatedValues[i], b.deflatedG[i] = bottom, 0
			continue
		}
		y := b.g[i] / (v - bottom)
		step += y * y
	}
	if removed <= roundingBound*roundingBound*step {
		b.deflatedFrom = math.Sqrt(step)
	}
}

// diagonalAt returns the diagonal problem to solve at a radius.
func (b *eigenbasis) diagonalAt(radius float64) (values, g []float64) {
	if radius >= b.deflatedFrom {
		return b.deflatedValues, b.deflatedG
	}
	return b.values, b.g
}

// expand sets each row of dst to Zᵀ times that row of y.
func (b *eigenbasis) expand(dst, y blas64.General) {
	p, n := b.r.p, y.Cols
	if p.a.isDiagonal {
		for i := range y.Rows {
			copy(dst.Data[i*dst.Stride:][:n], y.Data[i*y.Stride:])
		}
		return
	}
	if y.Rows == 1 {
		p.blas.Dgemv(blas.Trans, n, n, 1, b.vectors, n, y.Data, 1, 0, dst.Data, 1)
		return
	}
	p.stop.Split(dense.Multiplied(y.Rows, n, n), n, vectorsPerPiece, func(lo, hi int) {
		p.blas.Dgemm(blas.NoTrans, blas.NoTrans, y.Rows, hi-lo, n, 1, y.Data, y.Stride, b.vectors[lo:], n, 0, dst.Data[lo:], dst.Stride)
	})
}
