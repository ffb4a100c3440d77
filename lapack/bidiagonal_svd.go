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
			l.bidiagonalSweep(d, e, lo, hi, c.bidiagonalShift(lo, hi), u, v)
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

// singularPair returns the singular values of [a f; 0 b], for a and b that are not negative.
func singularPair(a, f, b float64) (smaller, larger float64) {
	_, _, sum := givens(a+b, f)
	_, _, difference := givens(a-b, f)
	twice := math.Abs(sum) + math.Abs(difference)
	return 2 * a / twice * b, twice / 2
}

// bidiagonalShift returns the shift for rows lo to hi. At first it is the smaller singular
// value of their last 2×2 block, which gives the vectors the signs that gonum's have. But that
// can lie midway between two values, and stay there. So if the iteration takes long it is the
// root of Wilkinson's shift for B′B, for which convergence is certain.
func (c *coupling) bidiagonalShift(lo, hi int) float64 {
	a, f, b := math.Abs(c.d[hi-1]), c.e[hi-1], math.Abs(c.d[hi])
	if c.sweeps <= patience {
		smaller, _ := singularPair(a, f, b)
		return smaller
	}
	if hi-1 > lo { // rotate the last two columns of B to a triangle
		var cos, sin float64
		cos, sin, a = givens(a, c.e[hi-2])
		_, _, b = givens(b, sin*f)
		f *= cos
	}
	smaller, larger := singularPair(a, f, b)
	if _, _, last := givens(b, f); last > a {
		return larger
	}
	return smaller
}

// bidiagonalSweep is one implicit QR step on rows lo to hi.
func (l *Implementation) bidiagonalSweep(d, e []float64, lo, hi int, shift float64, u, v *dense.View) {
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
