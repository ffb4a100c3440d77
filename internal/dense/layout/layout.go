// Package layout defines the two ways in which a matrix of either precision lies in
// memory. Other packages use them under the names that package dense gives them.
package layout

// Float is an element of either precision.
type Float interface{ float32 | float64 }

// View is a matrix whose element (i, j) is Data[i*RS+j*CS]. One of the two
// strides is 1: CS for a row-major matrix, RS for the transpose of one.
type View[F Float] struct {
	Data       []F
	Rows, Cols int
	RS, CS     int
}

// T returns the transpose, which shares the data.
func (v View[F]) T() View[F] {
	return View[F]{Data: v.Data, Rows: v.Cols, Cols: v.Rows, RS: v.CS, CS: v.RS}
}

// TIf returns the transpose if t is set, and v otherwise.
func (v View[F]) TIf(t bool) View[F] {
	if t {
		return v.T()
	}
	return v
}

// Sub returns the r×c block whose first element is (i, j).
func (v View[F]) Sub(i, j, r, c int) View[F] {
	if r == 0 || c == 0 {
		return View[F]{Rows: r, Cols: c, RS: v.RS, CS: v.CS}
	}
	return View[F]{Data: v.Data[i*v.RS+j*v.CS:], Rows: r, Cols: c, RS: v.RS, CS: v.CS}
}

// RowRange returns rows i to end-1.
func (v View[F]) RowRange(i, end int) View[F] { return v.Sub(i, 0, end-i, v.Cols) }

// ColRange returns columns j to end-1.
func (v View[F]) ColRange(j, end int) View[F] { return v.Sub(0, j, v.Rows, end-j) }

// Empty reports whether v has no element.
func (v View[F]) Empty() bool { return v.Rows == 0 || v.Cols == 0 }

// At returns element (i, j).
func (v *View[F]) At(i, j int) F { return v.Data[i*v.RS+j*v.CS] }

// Set stores x as element (i, j).
func (v *View[F]) Set(i, j int, x F) { v.Data[i*v.RS+j*v.CS] = x }

// Row returns row i of a row-major view.
func (v *View[F]) Row(i int) []F {
	if v.Cols == 0 {
		return nil
	}
	return v.Data[i*v.RS : i*v.RS+v.Cols]
}

// Zero clears v.
func (v View[F]) Zero() {
	v = v.TIf(v.CS != 1)
	for i := range v.Rows {
		clear(v.Row(i))
	}
}

// Panels returns v as a kernel operand for panels of w columns, with no copy.
func (v View[F]) Panels(w int) Panels[F] {
	return Panels[F]{Data: v.Data, RS: v.RS, CS: v.CS, Step: w * v.CS}
}

// Panels is a matrix cut into panels of w columns, w being the vector width of
// a kernel set: element (i, j) is Data[i*RS + (j%w)*CS + (j/w)*Step].
//
// It describes an operand in place (Step = w*CS) as well as a packed one
// (RS = w, CS = 1), so that one kernel serves both.
type Panels[F Float] struct {
	Data         []F
	RS, CS, Step int
}

// From returns the part of p that starts at row i of the given panel.
func (p Panels[F]) From(i, panel int) Panels[F] {
	p.Data = p.Data[i*p.RS+panel*p.Step:]
	return p
}
