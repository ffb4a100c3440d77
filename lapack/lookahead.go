package lapack

import "github.com/ballast/ballast/internal/dense"

// lookAhead subtracts A·B from C. One thread factors the first k columns, the next panel, while the others update the rest.
//
// That thread also updates the panel, which then lies in its cache, unless that would keep many others waiting.
func (l *Implementation) lookAhead(a, b, c dense.View, k int, factor func()) {
	update := func(by *Implementation, from, end int, beside func()) {
		by.e.Update(-1, a, b.ColRange(from, end), 1, c.ColRange(from, end), dense.All, beside)
	}
	// The panel's update and its factorisation take as long as the update of about 3k columns.
	if others := l.e.Threads(dense.Multiplied(c.Rows, c.Cols, k)) - 1; others > 1 && c.Cols < 3*k*others {
		update(l, 0, k, nil)
		update(l, k, c.Cols, factor)
		return
	}
	update(l, k, c.Cols, func() {
		update(l.serial, 0, k, nil)
		factor()
	})
}
