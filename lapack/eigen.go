package lapack

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"

	"github.com/ballast/ballast/internal/args"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/interrupt"
)

// Dsyev sets w to the ascending eigenvalues of the symmetric A and, if asked,
// overwrites A with the eigenvectors as columns, each with the sign that makes the
// sum of its elements zero or less. It uses divide and conquer. If A is not finite
// it reports false, with NaN in w.
func (l *Implementation) Dsyev(jobz lapack.EVJob, ul blas.Uplo, n int, a []float64, lda int, w, work []float64, lwork int) (ok bool) {
	if !args.Eigen(jobz, ul, n, a, lda, w, work, lwork) {
		return true
	}
	var stored, vectors dense.View
	stored.Data, stored.Rows, stored.Cols, stored.RS, stored.CS = a, n, n, lda, 1
	if ul == blas.Lower {
		stored.RS, stored.CS = 1, lda
	}
	size := l.maxAbsOf(&stored, dense.Upper)
	switch {
	case !finite(size):
		dense.SetNaN(w[:n])
		return false
	case n <= tinyOrder:
		if jobz == lapack.EVCompute {
			vectors.Data, vectors.Rows, vectors.Cols, vectors.RS, vectors.CS = a, n, n, lda, 1
		}
		l.eigenTiny(&stored, &vectors, size, w)
		return true
	}
	all, scratch := dense.BorrowMatrix(n+2, n)
	defer scratch.Release()
	t, d, e, tau := all.RowRange(0, n), w[:n], all.Row(n)[:n-1], all.Row(n + 1)[:n-1]
	l.e.CopyPart(t, stored, dense.Upper)
	scale := rangeScale(size)
	l.e.Scale(scale, t, dense.Upper)
	if jobz == lapack.EVNone && l.PrefersStages(t) {
		l.TridiagonalizeInStages(interrupt.Check{}, dense.Staged{A: t, Tau: tau}, d, e)
	} else {
		l.tridiagonalize(t, d, e, tau)
	}
	if jobz == lapack.EVNone {
		l.tridiagonalValues(d, e, nil)
	} else {
		z := dense.RowMajor(n, n, a, lda)
		l.divideAndConquer(divider{d: d, e: e, v: z})
		l = l.threadedFrom(threadedSpectral, n, n)
		l.apply(reflectors{t.Sub(0, 1, n-1, n-1), tau}, false, z.ColRange(1, n).T())
		l.byRows(z, dense.Orient)
		l.e.Copy(t, z.T())
		l.e.Copy(z, t)
	}
	l.k.Scale(d, 1/scale, d)
	return true
}

// TridiagonalEigen replaces d by the ascending eigenvalues of the symmetric
// tridiagonal matrix (d, e), and sets row i of the n×n matrix z to the i-th
// eigenvector. It overwrites e, and reports false if an input is not finite.
func (l *Implementation) TridiagonalEigen(n int, d, e, z []float64, ldz int) (ok bool) {
	args.Tridiagonal(n, d, e)
	v := args.Matrix("z", n, n, z, ldz)
	if ok = dense.Finite(d[:n]) && dense.Finite(e[:max(n-1, 0)]); ok && n > 0 {
		l.divideAndConquer(divider{d: d[:n], e: e[:n-1], v: v})
	}
	return ok
}

// TridiagonalProject is TridiagonalEigen that replaces x by its coordinates along
// the eigenvectors instead of returning those, in O(n²) time and O(n) memory.
func (l *Implementation) TridiagonalProject(n int, d, e, x []float64) (ok bool) {
	args.Tridiagonal(n, d, e)
	args.Vector("x", n, x, 1)
	if ok = dense.Finite(d[:n]) && dense.Finite(e[:max(n-1, 0)]) && dense.Finite(x[:n]); ok && n > 0 {
		l.tridiagonalValues(d[:n], e[:n-1], x[:n])
	}
	return ok
}

// tridiagonalValues finds the eigenvalues, and transforms x unless it is nil.
func (l *Implementation) tridiagonalValues(d, e, x []float64) {
	n := len(d)
	scratch := dense.Borrow(3 * n)
	clear(scratch.Data)
	v := dense.RowMajor(n, 2+min(len(x), 1), scratch.Data, 3)
	l.b.Dcopy(len(x), x, 1, v.Data[2:], 3)
	l.divideAndConquer(divider{d: d, e: e, v: v, thin: true})
	l.b.Dcopy(len(x), v.Data[2:], 3, x, 1)
	scratch.Release()
}

// tearTridiagonal takes from the diagonal what the rank-one coupling across the
// cut before row mid will add to it.
func (c *divider) tearTridiagonal(mid int) {
	c.d[mid-1] -= math.Abs(c.e[mid-1])
	c.d[mid] -= math.Abs(c.e[mid-1])
}

// coupleTridiagonal scales the block to about 1, sets z, and returns the scale.
func (m *merge) coupleTridiagonal() (scale float64) {
	d, link := m.d[m.lo:m.hi], m.e[m.mid()-1]
	scale = unitScale(max(m.l.maxAbs(d), 2*math.Abs(link))) / 2
	m.l.k.Scale(d, scale, d)
	root := math.Sqrt(math.Abs(link) * scale)
	m.takeEdge(m.lo, m.mid(), onLeft, root)
	m.takeEdge(m.mid(), m.hi, onRight, math.Copysign(root, link))
	return scale
}

// coupling judges the off-diagonal elements during QR iteration. At first it
// compares one with its neighbours on the diagonal, which keeps small values of a
// graded matrix accurate. If that takes long it compares with the whole block,
// for which convergence is certain.
type coupling struct {
	d, e   []float64
	size   float64
	sweeps int // since the last value was found
}

// patience is the number of sweeps after which the whole block is the measure,
// and maxSweeps a bound that only a fault could reach.
const patience, maxSweeps = 8, 300

// floor returns the size up to which any element is negligible: at first the given
// share of the block, and then the rounding error that the further sweeps have made.
// A fixed floor would not do, since a sweep cannot shrink a coupling between close
// values once that is as small as the error in its shift.
func (c *coupling) floor(share float64) float64 {
	if c.sweeps > patience {
		share = float64(c.sweeps-patience) * roundoff
	}
	return share * c.size
}

func (c *coupling) broken(i int) bool {
	if size := math.Abs(c.e[i]); size > c.floor(0x1p-400) && size > roundoff*(math.Abs(c.d[i])+math.Abs(c.d[i+1])) {
		return false
	}
	c.e[i] = 0
	return true
}

// unreduced returns the last block, within rows 0 to end, in which no coupling
// is broken. It has lo = hi = 0 if the matrix is diagonal.
func (c *coupling) unreduced(end int) (lo, hi int) {
	for hi = end; hi > 0 && c.broken(hi-1); hi-- {
	}
	if c.sweeps++; hi < end {
		c.sweeps = 0
	}
	if c.sweeps > maxSweeps {
		panic("ballast: QR iteration does not converge on finite input; please report this matrix")
	}
	for lo = max(hi-1, 0); lo > 0 && !c.broken(lo-1); lo-- {
	}
	return lo, hi
}

// tridiagonalQR diagonalises (d, e) by implicit QR with Wilkinson's shift, and
// applies the rotations to the rows of v.
func (l *Implementation) tridiagonalQR(d, e []float64, v *dense.View) {
	c := coupling{d: d, e: e, size: max(l.maxAbs(d), l.maxAbs(e))}
	if c.size < 0x1p-500 { // beside the whole matrix, which is about 1
		return
	}
	for lo, hi := c.unreduced(len(e)); hi > 0; lo, hi = c.unreduced(hi) {
		g := (d[hi-1] - d[hi]) / (2 * e[hi-1])
		tan := 1 / (g + math.Copysign(math.Sqrt(g*g+1), g))
		shift := d[hi] - tan*e[hi-1]
		if lo+1 == hi { // one Jacobi rotation is exact
			cos := 1 / math.Sqrt(1+tan*tan)
			d[lo], d[hi], e[lo] = d[lo]+tan*e[lo], shift, 0
			l.rotateRows(v, lo, hi, cos, tan*cos)
			continue
		}
		x, bulge := d[lo]-shift, e[lo]
		for i := lo; i < hi; i++ {
			cos, sin, r := givens(x, bulge)
			if i > lo {
				e[i-1] = r
			}
			t := sin*(d[i+1]-d[i]) + 2*cos*e[i]
			d[i], d[i+1], x = d[i]+sin*t, d[i+1]-sin*t, cos*t-e[i]
			if i+1 < hi {
				bulge, e[i+1] = sin*e[i+1], cos*e[i+1]
			}
			l.rotateRows(v, i, i+1, cos, sin)
		}
		e[hi-1] = x
	}
}
