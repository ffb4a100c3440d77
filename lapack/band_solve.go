package lapack

import (
	"math"

	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/internal/args"
	"github.com/ballast/ballast/internal/dense"
)

// Dpbtrs overwrites B with A⁻¹B, given the factor from Dpbtrf.
func (l *Implementation) Dpbtrs(ul blas.Uplo, n, kd, nrhs int, ab []float64, ldab int, b []float64, ldb int) {
	args.BandShape(ul, n, kd, ldab)
	x := args.Matrix("b", n, nrhs, b, ldb)
	if x.Empty() {
		return
	}
	args.Band(ul, n, kd, ab, ldab)
	u := upperBand(ul, n, kd, ab, ldab)
	switch {
	case ldb == 1:
		l.bandSolveVector(&u, b[:n])
	case nrhs < bandFewSides:
		columns, scratch := dense.BorrowMatrix(nrhs, n)
		l.e.Copy(columns, x.T())
		for j := range nrhs {
			l.bandSolveVector(&u, columns.Row(j))
		}
		l.e.Copy(x, columns.T())
		scratch.Release()
	default:
		l.forBand(&u).bandSolvePanels(&u, x)
	}
}

// bandFewSides is the number of right-hand sides from which matrix products repay copying the factor.
const bandFewSides = 4

// Dpbcon estimates the reciprocal condition number of a positive definite band matrix
// in the 1-norm, from its Cholesky factor and its norm. It is 0 if that is NaN: that is how
// package mat learns of a NaN that Dpbtrf has let pass.
func (l *Implementation) Dpbcon(ul blas.Uplo, n, kd int, ab []float64, ldab int, anorm float64, work []float64, iwork []int) float64 {
	args.Band(ul, n, kd, ab, ldab)
	checkEstimate(n, 3, work, iwork)
	if math.IsNaN(anorm) {
		anorm = math.Inf(1)
	}
	return l.estimateCondition(n, anorm, work, func(x []float64, _ bool) {
		u := upperBand(ul, n, kd, ab, ldab)
		l.bandSolveVector(&u, x)
	})
}

// bandSolvePanels solves with U′ and then with U, a panel of rows at a time.
func (l *Implementation) bandSolvePanels(u *band, b dense.View) {
	nb := bandPanel(u.width)
	room, scratch := dense.BorrowMatrix(nb, nb+u.width)
	defer scratch.Release()
	room.Zero()
	for _, transposed := range [2]bool{true, false} {
		for step := range dense.CeilDiv(u.Rows, nb) {
			i, end := turn(step, nb, u.Rows, transposed)
			panel := u.panel(room, i)
			l.movePanel(u, &panel, i, true)
			t, beyond := dense.Triangle{View: panel.ColRange(0, end-i), Part: dense.Upper}, panel.ColRange(end-i, panel.Cols)
			x, later := b.RowRange(i, end), b.RowRange(end, end+beyond.Cols)
			if transposed {
				l.e.Trsm(t.T(), x)
				l.e.Gemm(-1, beyond.T(), x, 1, later)
			} else {
				l.e.Gemm(-1, beyond, later, 1, x)
				l.e.Trsm(t, x)
			}
		}
	}
}

const (
	// bandNarrow is the width up to which plain loops solve faster than a kernel for each row.
	bandNarrow = 24
	// bandAhead is how many elements ahead a solve prefetches. It gains 10% on a factor of 16 MB.
	bandAhead = 1024
)

// bandSolveVector overwrites x with (U′U)⁻¹x. Both passes run along the stored rows: one
// takes multiples of a row from x, and the other a row's product with x.
func (l *Implementation) bandSolveVector(u *band, x []float64) {
	if u.width <= bandNarrow {
		u.solveLoops(x)
		return
	}
	n, stride := u.Rows, u.RS+u.CS
	for _, direction := range [2]int{1, -1} {
		for step := range n {
			i := step
			if direction < 0 {
				i = n - 1 - step
			}
			// The stored row without its diagonal, and the elements of x that go with it.
			lo, hi := i+1, min(i+1+u.width, n)
			if u.lower {
				lo, hi = max(i-u.width, 0), i
			}
			at := i*stride + lo - i
			row, y, inverse := u.Data[at:at+hi-lo], x[lo:hi], 1/u.Data[i*stride]
			if ahead := at + direction*bandAhead; ahead >= 0 && ahead+len(row) <= len(u.Data) {
				l.k.Prefetch(u.Data[ahead : ahead+len(row)])
			}
			if u.lower == (direction > 0) {
				x[i] = (x[i] - l.k.Dot(row, y)) * inverse
			} else {
				x[i] *= inverse
				l.k.Axpy(y, -x[i], row)
			}
		}
	}
}

// solveLoops multiplies by reciprocals, so that a division need not wait for the row before.
func (u *band) solveLoops(x []float64) {
	a, right := u.Data, u.CS
	for i := range x {
		row := i * u.RS
		solved := x[i] * (1 / a[row+i*right])
		x[i] = solved
		for j, end := i+1, min(i+u.width+1, len(x)); j < end; j++ {
			x[j] -= a[row+j*right] * solved
		}
	}
	for i := len(x) - 1; i >= 0; i-- {
		row, sum := i*u.RS, x[i]
		for j := min(i+u.width, len(x)-1); j > i; j-- {
			sum -= a[row+j*right] * x[j]
		}
		x[i] = sum * (1 / a[row+i*right])
	}
}
