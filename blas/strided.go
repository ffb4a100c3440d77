package blas

import "github.com/ballast/ballast/internal/dense"

// strided is a BLAS vector: n elements inc apart, which run backwards through
// data if inc is negative.
type strided[F dense.Float] struct {
	data   []F
	n, inc int
}

// column returns the first column of v.
func column[F dense.Float](v dense.ViewOf[F]) strided[F] { return strided[F]{v.Data, v.Rows, v.RS} }

// start returns the index of the first element.
func (v strided[F]) start() int { return max(0, (1-v.n)*v.inc) }

// gather returns the elements side by side, and the scratch that holds them if
// they had to be copied.
func (v strided[F]) gather() ([]F, *dense.ScratchOf[F]) {
	if v.inc == 1 || v.n == 1 {
		return v.data[:v.n], nil
	}
	s := dense.BorrowOf[F](v.n)
	at := v.start()
	for i := range s.Data {
		s.Data[i] = v.data[at]
		at += v.inc
	}
	return s.Data, s
}

// scatter writes back what gather copied, and releases it.
func (v strided[F]) scatter(s *dense.ScratchOf[F]) {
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

func (e *engine[F]) gemvStrided(alpha F, a dense.ViewOf[F], x strided[F], beta F, y strided[F]) {
	xs, xHeld := x.gather()
	ys, yHeld := y.gather()
	e.Gemv(alpha, a, xs, beta, ys)
	y.scatter(yHeld)
	xHeld.Release()
}

func (e *engine[F]) trsvStrided(t dense.TriangleOf[F], x strided[F]) {
	xs, held := x.gather()
	e.Trsv(&t, xs)
	x.scatter(held)
}

func (e *engine[F]) trmvStrided(t dense.TriangleOf[F], x strided[F]) {
	xs, held := x.gather()
	e.Trmv(t, xs)
	x.scatter(held)
}

// asColumn views x as a matrix of one column.
func asColumn[F dense.Float](x []F) dense.ViewOf[F] { return dense.RowMajor(len(x), 1, x, 1) }

// asRow views x as a matrix of one row.
func asRow[F dense.Float](x []F) dense.ViewOf[F] { return dense.RowMajor(1, len(x), x, len(x)) }
