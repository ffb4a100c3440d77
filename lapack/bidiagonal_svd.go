package lapack

import (
	"math"

	"github.com/ballast/ballast/internal/dense"
)

// coupleBidiagonal scales the block to about 1, sets z, and returns the scale.
// The middle row stands for the left half's null vector, which is its own right
// singular vector for the value 0.
func (m *merge) coupleBidiagonal() (scale float64) {
	mid, d := m.mid(), m.d[m.lo:m.hi]
	scale = unitScale(max(m.l.maxAbs(d), math.Abs(m.e[mid]))) / 2
	m.l.k.Scale(d, scale, d)
	beta := scale * m.e[mid]
	m.takeEdge(m.lo, mid+1, onLeft, m.d[mid])
	m.takeEdge(mid+1, m.hi, onRight, beta)
	if m.columns(m.span) > m.hi {
		// Both halves have a null vector. One combination of them stays one.
		col := m.split
		if m.thin {
			col = 0
		}
		cos, sin, r := givens(m.z[mid], beta*m.v.At(m.hi, col))
		if m.thin {
			m.v.Set(m.hi, col, 0)
		}
		m.l.rotateRows(&m.v, mid, m.hi, cos, sin)
		m.z[mid], m.side[mid] = r, onBoth
	}
	if m.d[mid] = 0; math.Abs(m.z[mid]) < negligible/2 {
		m.z[mid] = negligible / 2
	}
	if m.u.Cols > 0 {
		m.u.Set(mid, mid-m.lo, 1)
	}
	return scale
}

// leftWeights sets w to the coordinates of left singular vector i.
func (m *merge) leftWeights(w []float64, i int) {
	k := m.l.k
	k.Gaps(w, m.byRow, m.equation.origin[i], true)
	k.Quotients(w, m.zByRow, m.equation.offset[i])
	for j, d := range m.byRow {
		w[j] *= d
	}
	w[m.zero] = -1
	k.Scale(w, 1/m.l.e.Norm(w), w)
}

// bidiagonalQR finds the singular values of the upper bidiagonal (d, e) by the
// Golub-Kahan iteration, and applies the rotations to the rows of u and v. If e
// is as long as d the matrix has one more column, and v's last row becomes its
// null vector.
func (l *Implementation) bidiagonalQR(d, e []float64, u, v *dense.View) {
	n := len(d)
	if len(e) == n {
		l.clearColumn(d, e, 0, n, v)
	}
	c := coupling{d: d, e: e[:n-1], size: max(l.maxAbs(d), l.maxAbs(e))}
	if c.size < 0x1p-500 { // beside the whole matrix, which is about 1
		clear(e)
	}
	for lo, hi := c.unreduced(n - 1); hi > 0; lo, hi = c.unreduced(hi) {
		floor := c.floor(0x1p-100)
		zero := hi
		for zero >= lo && math.Abs(d[zero]) > floor {
			zero--
		}
		switch {
		case zero < lo:
			l.bidiagonalSweep(d, e, lo, hi, u, v)
		case zero == hi:
			d[hi] = 0
			l.clearColumn(d, e, lo, hi, v)
		default:
			d[zero] = 0
			l.clearRow(d, e, zero, hi, u)
		}
	}
	for i, x := range d {
		if d[i] = math.Abs(x); x < 0 {
			l.b.Dscal(v.Cols, -1, v.Row(i), 1)
		}
	}
}

// clearColumn rotates e[col-1], the only element of its column, into the columns from lo on.
func (l *Implementation) clearColumn(d, e []float64, lo, col int, v *dense.View) {
	x := e[col-1]
	e[col-1] = 0
	for i := col - 1; i >= lo; i-- {
		cos, sin, r := givens(d[i], x)
		if d[i] = r; i > lo {
			x, e[i-1] = -sin*e[i-1], cos*e[i-1]
		}
		l.rotateRows(v, i, col, cos, sin)
	}
}

// clearRow rotates e[row], the only element of its row, into the rows up to hi.
func (l *Implementation) clearRow(d, e []float64, row, hi int, u *dense.View) {
	x := e[row]
	e[row] = 0
	for i := row + 1; i <= hi; i++ {
		cos, sin, r := givens(d[i], x)
		if d[i] = r; i < hi {
			x, e[i] = -sin*e[i], cos*e[i]
		}
		l.rotateRows(u, i, row, cos, sin)
	}
}

// bidiagonalShift returns the root of Wilkinson's shift for rows lo to hi: of the two
// eigenvalues of the last 2×2 block of B′B, the one nearer its last element. Other
// shifts can lie midway between two eigenvalues, and stay there.
func bidiagonalShift(d, e []float64, lo, hi int) float64 {
	// The last two columns of B, rotated to the triangle [a f; 0 b].
	a, f, b := math.Abs(d[hi-1]), e[hi-1], math.Abs(d[hi])
	if hi-1 > lo {
		var cos, sin float64
		cos, sin, a = givens(a, e[hi-2])
		_, _, b = givens(b, sin*f)
		f *= cos
	}
	_, _, sum := givens(a+b, f)
	_, _, difference := givens(a-b, f)
	larger := (sum + math.Abs(difference)) / 2
	if _, _, last := givens(b, f); last > a {
		return larger
	}
	return a / larger * b
}

// bidiagonalSweep is one implicit QR step on rows lo to hi.
func (l *Implementation) bidiagonalSweep(d, e []float64, lo, hi int, u, v *dense.View) {
	shift := bidiagonalShift(d, e, lo, hi)
	x, bulge := (d[lo]-shift)*(1+shift/d[lo]), e[lo]
	for i := lo; i < hi; i++ {
		cos, sin, r := givens(x, bulge)
		if i > lo {
			e[i-1] = r
		}
		x, e[i] = cos*d[i]+sin*e[i], cos*e[i]-sin*d[i]
		bulge, d[i+1] = sin*d[i+1], cos*d[i+1]
		l.rotateRows(v, i, i+1, cos, sin)

		cos, sin, d[i] = givens(x, bulge)
		x, d[i+1] = cos*e[i]+sin*d[i+1], cos*d[i+1]-sin*e[i]
		if i+1 < hi {
			bulge, e[i+1] = sin*e[i+1], cos*e[i+1]
		}
		l.rotateRows(u, i, i+1, cos, sin)
	}
	e[hi-1] = x
}
