package lapack

import (
	"math"

	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/internal/args"
	"github.com/ballast/ballast/internal/dense"
)

// band is an upper triangle with width diagonals above the main one. Band storage is dense
// storage with a stride that is one shorter, so a block within the band is an ordinary view.
// An element outside the band is the memory of another one.
type band struct {
	dense.View
	width int
	lower bool // it is stored as its transpose
}

// upperBand returns a band argument that is not empty. Lower is the same problem on the transposed view.
func upperBand(ul blas.Uplo, n, kd int, ab []float64, ldab int) band {
	if ul == blas.Lower {
		return band{dense.RowMajor(n, n, ab[kd:], ldab-1).T(), min(kd, n-1), true}
	}
	return band{dense.RowMajor(n, n, ab, ldab-1), min(kd, n-1), false}
}

// Dpbtrf overwrites the band of A with its Cholesky factor, A = U′U or L·L′, and
// reports whether A is positive definite. As in gonum, a NaN in a narrow band is not
// reported, and reaches the factor.
func (l *Implementation) Dpbtrf(ul blas.Uplo, n, kd int, ab []float64, ldab int) (ok bool) {
	args.Band(ul, n, kd, ab, ldab)
	if n == 0 {
		return true
	}
	u := upperBand(ul, n, kd, ab, ldab)
	if u.width <= bandScalar {
		return u.choleskyLoops()
	}
	return l.bandCholesky(&u)
}

const (
	// bandScalar is the width up to which plain loops are fastest.
	bandScalar = 10
	// bandThreaded is the width from which threads repay handing on the block that slides down the band.
	bandThreaded = 400
)

// bandPanel returns the number of rows to eliminate at once. The zeros that fill out
// a panel cost about rows/width of the work.
func bandPanel(width int) int { return min(max(width/3&^7, 16), 64) }

// forBand returns l, held to one thread unless the band is wide.
func (l *Implementation) forBand(u *band) *Implementation {
	if u.width < bandThreaded {
		return l.serial
	}
	return l
}

func (u *band) choleskyLoops() bool {
	a, right, down := u.Data, u.CS, u.RS
	for i := range u.Rows {
		at, count := i*(right+down), min(u.width, u.Rows-1-i)
		if a[at] <= 0 {
			return false
		}
		a[at] = math.Sqrt(a[at])
		inverse := 1 / a[at]
		for j := 1; j <= count; j++ {
			top := at + j*right
			x := a[top] * inverse
			a[top] = x
			for k := 1; k <= j; k++ {
				a[top+k*down] -= a[at+k*right] * x
			}
		}
	}
	return true
}

// bandCholesky factors a panel of rows at a time, in a copy that has the zeros outside the
// band. The triangle that the panel then updates lies within the band, and is updated in place.
func (l *Implementation) bandCholesky(u *band) bool {
	l, nb := l.forBand(u), bandPanel(u.width)
	room, scratch := dense.BorrowMatrix(nb, nb+u.width)
	defer scratch.Release()
	room.Zero()
	for i := 0; i < u.Rows; i += nb {
		panel := u.panel(room, i)
		l.movePanel(u, &panel, i, true)
		if l.choleskyRows(&panel) < panel.Rows {
			return false
		}
		l.movePanel(u, &panel, i, false)
		beyond := panel.ColRange(panel.Rows, panel.Cols)
		l.e.GemmPart(-1, beyond.T(), beyond, 1, u.Sub(i+nb, i+nb, beyond.Cols, beyond.Cols), dense.Upper)
	}
	return true
}

// panel returns the part of room for the rows from i on, and their columns from the diagonal on.
func (u *band) panel(room dense.View, i int) dense.View {
	return room.Sub(0, 0, min(room.Rows, u.Rows-i), min(room.Cols, u.Rows-i))
}

// movePanel copies the band's rows from i on into the panel, or back. It leaves the rest of the panel alone.
func (l *Implementation) movePanel(u *band, panel *dense.View, i int, in bool) {
	if u.lower {
		for c := range panel.Cols {
			first := max(0, c-u.width)
			stored, at := u.Data[(i+c)*u.CS+i+first:][:min(c+1, panel.Rows)-first], first*panel.RS+c
			for r := range stored {
				if in {
					panel.Data[at+r*panel.RS] = stored[r]
				} else {
					stored[r] = panel.Data[at+r*panel.RS]
				}
			}
		}
		return
	}
	for r := range panel.Rows {
		row, stored := panel.Row(r)[r:min(r+u.width+1, panel.Cols)], u.Data[(i+r)*(u.RS+1):]
		if in {
			copy(row, stored)
		} else {
			copy(stored, row)
		}
	}
}
