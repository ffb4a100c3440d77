package lapack

import "github.com/ballast/ballast/internal/dense"

// panelWork is a panel, and how to factor it in a transposed copy, whose columns are contiguous.
type panelWork struct {
	panel, near dense.View
	factor      func()
}

// lookAhead subtracts A·B from C. The panel lies in the first columns of C, and one thread factors it while the others
// update the rest.
//
// That thread also updates and copies the panel, which then stays in its cache, unless that keeps many others waiting.
func (l *Implementation) lookAhead(a, b, c dense.View, p panelWork) {
	k := p.panel.Cols
	update := func(by *Implementation, from, end int, beside func()) {
		by.e.Update(-1, a, b.ColRange(from, end), 1, c.ColRange(from, end), dense.All, beside)
	}
	// All the work on the panel takes as long as the update of about 3k columns.
	if others := l.e.Threads(dense.Multiplied(c.Rows, c.Cols, k)) - 1; others > 1 && c.Cols < 3*k*others {
		update(l, 0, k, nil)
		l.e.Copy(p.near, p.panel.T())
		update(l, k, c.Cols, p.factor)
		l.e.Copy(p.panel.T(), p.near)
		return
	}
	update(l, k, c.Cols, func() {
		update(l.serial, 0, k, nil)
		l.serial.e.Copy(p.near, p.panel.T())
		p.factor()
		l.serial.e.Copy(p.panel.T(), p.near)
	})
}
