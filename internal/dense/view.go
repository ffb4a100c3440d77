// Package dense holds the operand types that kernels, blas and lapack pass to
// each other, and the scratch memory that they share.
package dense

// View is a matrix whose element (i, j) is Data[i*RS+j*CS]. One of the two
// strides is 1: CS for a row-major matrix, RS for the transpose of one.
type View struct {
	Data       []float64
	Rows, Cols int
	RS, CS     int
}

// RowMajor views a as an r×c matrix in gonum's storage.
func RowMajor(r, c int, a []float64, stride int) View {
	return View{Data: a, Rows: r, Cols: c, RS: stride, CS: 1}
}

// T returns the transpose, which shares the data.
func (v View) T() View {
	return View{Data: v.Data, Rows: v.Cols, Cols: v.Rows, RS: v.CS, CS: v.RS}
}

// TIf returns the transpose if t is set, and v otherwise.
func (v View) TIf(t bool) View {
	if t {
		return v.T()
	}
	return v
}

// Sub returns the r×c block whose first element is (i, j).
func (v View) Sub(i, j, r, c int) View {
	if r == 0 || c == 0 {
		return View{Rows: r, Cols: c, RS: v.RS, CS: v.CS}
	}
	return View{Data: v.Data[i*v.RS+j*v.CS:], Rows: r, Cols: c, RS: v.RS, CS: v.CS}
}

// RowRange returns rows i to end-1.
func (v View) RowRange(i, end int) View { return v.Sub(i, 0, end-i, v.Cols) }

// ColRange returns columns j to end-1.
func (v View) ColRange(j, end int) View { return v.Sub(0, j, v.Rows, end-j) }

// Empty reports whether v has no element.
func (v View) Empty() bool { return v.Rows == 0 || v.Cols == 0 }

// At returns element (i, j).
func (v *View) At(i, j int) float64 { return v.Data[i*v.RS+j*v.CS] }

// Set stores x as element (i, j).
func (v *View) Set(i, j int, x float64) { v.Data[i*v.RS+j*v.CS] = x }

// Row returns row i of a row-major view.
func (v *View) Row(i int) []float64 {
	if v.Cols == 0 {
		return nil
	}
	return v.Data[i*v.RS : i*v.RS+v.Cols]
}

// Zero clears v.
func (v View) Zero() {
	v = v.TIf(v.CS != 1)
	for i := range v.Rows {
		clear(v.Row(i))
	}
}

// Panels returns v as a kernel operand for panels of w columns, with no copy.
func (v View) Panels(w int) Panels {
	return Panels{Data: v.Data, RS: v.RS, CS: v.CS, Step: w * v.CS}
}

// Panels is a matrix cut into panels of w columns, w being the vector width of
// a kernel set: element (i, j) is Data[i*RS + (j%w)*CS + (j/w)*Step].
//
// It describes an operand in place (Step = w*CS) as well as a packed one
// (RS = w, CS = 1), so that one kernel serves both.
type Panels struct {
	Data         []float64
	RS, CS, Step int
}

// From returns the part of p that starts at row i of the given panel.
func (p Panels) From(i, panel int) Panels {
	p.Data = p.Data[i*p.RS+panel*p.Step:]
	return p
}

// Part names the elements of a matrix that an operation may touch.
type Part int8

// The triangles include the diagonal.
const (
	All Part = iota
	Upper
	Lower
)

// T returns the same elements, as a part of the transposed matrix.
func (p Part) T() Part {
	switch p {
	case Upper:
		return Lower
	case Lower:
		return Upper
	}
	return All
}

// Span returns the columns from lo to hi-1 that p has in row i of n columns.
func (p Part) Span(i, n int) (lo, hi int) {
	switch p {
	case Upper:
		return max(0, min(i, n)), n
	case Lower:
		return 0, max(0, min(i+1, n))
	}
	return 0, n
}

// Triangle is a square triangular matrix. The other triangle of its view, and
// the diagonal if Unit is set, may hold anything.
type Triangle struct {
	View
	Part Part
	Unit bool
}

// T returns the transpose, which shares the data.
func (t Triangle) T() Triangle { return Triangle{t.View.T(), t.Part.T(), t.Unit} }

// Singular reports whether t has a zero on its diagonal.
func (t Triangle) Singular() bool {
	for i := 0; i < t.Rows && !t.Unit; i++ {
		if t.At(i, i) == 0 {
			return true
		}
	}
	return false
}

// Block returns the diagonal block of rows and columns i to end-1.
func (t Triangle) Block(i, end int) Triangle {
	return Triangle{t.Sub(i, i, end-i, end-i), t.Part, t.Unit}
}

// CeilDiv returns n/d, rounded up.
func CeilDiv(n, d int) int { return (n + d - 1) / d }

// RoundUp returns the least multiple of d that is at least n.
func RoundUp(n, d int) int { return CeilDiv(n, d) * d }

// Share returns the bounds of piece i when n is cut into nearly equal pieces at
// multiples of unit.
func Share(i, pieces, n, unit int) (lo, hi int) {
	units := CeilDiv(n, unit)
	each, extra := units/pieces, units%pieces
	lo = i*each + min(i, extra)
	hi = (i+1)*each + min(i+1, extra)
	return min(lo*unit, n), min(hi*unit, n)
}
