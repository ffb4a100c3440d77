package blas

import "github.com/ballast/ballast/internal/dense"

// strided is a BLAS vector: n elements inc apart, which run backwards through
// data if inc is negative.
type strided struct {
	data   []float64
	n, inc int
}

// column returns the first column of v.
func column(v dense.View) strided { return strided{v.Data, v.Rows, v.RS} }

// start returns the index of the first element.
func (v strided) start() int { return max(0, (1-v.n)*v.inc) }

// gather returns the elements side by side, and the scratch that holds them if
// they had to be copied.
func (v strided) gather() ([]float64, *dense.Scratch) {
	if v.inc == 1 || v.n == 1 {
		return v.data[:v.n], nil
	}
	s := dense.Borrow(v.n)
	at := v.start()
	for i := range s.Data {
		s.Data[i] = v.data[at]
		at += v.inc
	}
	return s.Data, s
}

// scatter writes back what gather copied, and releases it.
func (v strided) scatter(s *dense.Scratch) {
	if s == nil {
		return
	}
	at := v.start()
	for _, x := range s.Data {
		v.data[at] = x
		at += v.inc
	}
	s.Release()
}

func (e *Engine) gemvStrided(alpha float64, a dense.View, x strided, beta float64, y strided) {
	xs, xHeld := x.gather()
	ys, yHeld := y.gather()
	e.Gemv(alpha, a, xs, beta, ys)
	y.scatter(yHeld)
	xHeld.Release()
}

func (e *Engine) trsvStrided(t dense.Triangle, x strided) {
	xs, held := x.gather()
	e.Trsv(&t, xs)
	x.scatter(held)
}

func (e *Engine) trmvStrided(t dense.Triangle, x strided) {
	xs, held := x.gather()
	e.Trmv(t, xs)
	x.scatter(held)
}

// asColumn views x as a matrix of one column.
func asColumn(x []float64) dense.View { return dense.RowMajor(len(x), 1, x, 1) }

// asRow views x as a matrix of one row.
func asRow(x []float64) dense.View { return dense.RowMajor(1, len(x), x, len(x)) }
