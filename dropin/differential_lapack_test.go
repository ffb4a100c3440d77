package dropin_test

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/blas/gonum"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// queried makes a workspace query, and then the call.
func queried(call func(work []float64, lwork int)) {
	size := []float64{1}
	call(size, -1)
	lwork := max(int(size[0]), 64) // for an empty operand gonum may ask for less than it then accepts
	call(make([]float64, lwork), lwork)
}

func (in input) transpose() blas.Transpose {
	return []blas.Transpose{blas.NoTrans, blas.Trans}[in.IntN(2)]
}

func (in input) norm() lapack.MatrixNorm {
	return []lapack.MatrixNorm{lapack.MaxColumnSum, lapack.MaxRowSum}[in.IntN(2)]
}

func (in input) rawSymmetric() blas64.Symmetric {
	a := in.symmetric().RawSymmetric()
	a.Uplo = in.triangle()
	return a
}

func (in input) rawTriangular() blas64.Triangular {
	return in.triangular().RawTriangular()
}

func (o *outcome) triangular(t blas64.Triangular) {
	var view mat.TriDense
	view.SetRawTriangular(t)
	o.matrix(&view)
}

var lapackOperations = []operation{
	{"norms", nil, func(in input, o *outcome) {
		work := make([]float64, in.n)
		for _, norm := range []lapack.MatrixNorm{lapack.MaxAbs, lapack.MaxColumnSum, lapack.MaxRowSum, lapack.Frobenius} {
			o.values(lapack64.Lange(norm, in.general().RawMatrix(), work))
			o.values(lapack64.Lansy(norm, in.rawSymmetric(), work))
			o.values(lapack64.Lantr(norm, in.rawTriangular(), work))
		}
	}},
	{"Potrf", undecided, func(in input, o *outcome) {
		a := in.rawSymmetric()
		work := make([]float64, 3*in.n)
		norm := lapack64.Lansy(lapack.MaxColumnSum, a, work)
		if t, ok := lapack64.Potrf(a); o.ok(ok) {
			o.triangular(t)
			o.estimate(lapack64.Pocon(a, norm, work, make([]int, in.n)))
			b := in.rhs(in.n)
			lapack64.Potrs(t, b.RawMatrix())
			o.matrix(b)
			_, ok = lapack64.Potri(t)
			o.ok(ok)
			o.triangular(t)
		}
	}},
	// gonum notices a NaN only in a band of 32 diagonals or more.
	{"Pbtrf", []kind{lowRank, withNaN, withInf}, func(in input, o *outcome) {
		a, kd := in.symmetric(), in.IntN(in.n+1)
		band := blas64.SymmetricBand{Uplo: in.triangle(), N: in.n, K: kd, Stride: kd + 1, Data: make([]float64, in.n*(kd+1))}
		for at := range band.Data {
			i, j := at/band.Stride, at/band.Stride+at%band.Stride
			if band.Uplo == blas.Lower {
				j -= kd
			}
			if j >= 0 && j < in.n {
				band.Data[at] = a.At(i, j)
			}
		}
		if t, ok := lapack64.Pbtrf(band); o.ok(ok) {
			o.values(t.Data...)
			b := in.rhs(in.n)
			lapack64.Pbtrs(t, b.RawMatrix())
			o.matrix(b)
		}
	}},
	{"Pstrf", undecided, func(in input, o *outcome) {
		_, rank, ok := lapack64.Pstrf(in.rawSymmetric(), make([]int, in.n), -1, make([]float64, 2*in.n))
		o.ok(ok)
		o.values(float64(rank))
	}},
	{"Getrf", overflowsInLU, func(in input, o *outcome) {
		a := in.general()
		o.ok(lapack64.Getrf(a.RawMatrix(), make([]int, min(in.m, in.n))))
		o.matrix(a)
	}},
	{"Getrs and Getri", overflowsInLU, func(in input, o *outcome) {
		a, b, pivots := in.square(), in.rhs(in.n), make([]int, in.n)
		kind, work := in.norm(), make([]float64, 4*in.n)
		norm := lapack64.Lange(kind, a.RawMatrix(), work)
		ok := o.ok(lapack64.Getrf(a.RawMatrix(), pivots))
		o.estimate(lapack64.Gecon(kind, a.RawMatrix(), norm, work, make([]int, in.n)))
		if ok {
			lapack64.Getrs(in.transpose(), a.RawMatrix(), b.RawMatrix(), pivots)
			o.matrix(b)
		}
		queried(func(work []float64, lwork int) { ok = lapack64.Getri(a.RawMatrix(), pivots, work, lwork) })
		if o.ok(ok) {
			o.matrix(a)
		}
	}},
	{"Trcon", undecided, func(in input, o *outcome) {
		rcond := lapack64.Trcon(in.norm(), in.rawTriangular(), make([]float64, 3*in.n), make([]int, in.n))
		if math.IsNaN(rcond) && blas64.Implementation() == (gonum.Implementation{}) {
			rcond = 0 // by design: gonum has 0 or NaN, according to where the NaN is
		}
		o.estimate(rcond)
	}},
	{"Trtrs and Trtri", undecided, func(in input, o *outcome) {
		t, b := in.rawTriangular(), in.rhs(in.n)
		o.ok(lapack64.Trtrs(in.transpose(), t, b.RawMatrix()))
		o.matrix(b)
		o.ok(lapack64.Trtri(t))
		o.triangular(t)
	}},
	// gonum scales a huge A and forgets to scale X back, and scales a subnormal one wrongly.
	{"Gels", []kind{lowRank, graded, huge, subnormal}, func(in input, o *outcome) {
		a, b, trans := in.general(), in.rhs(max(in.m, in.n)), in.transpose()
		var ok bool
		queried(func(work []float64, lwork int) { ok = lapack64.Gels(trans, a.RawMatrix(), b.RawMatrix(), work, lwork) })
		if o.ok(ok) {
			o.values(mat.Col(nil, 0, b)[:map[blas.Transpose]int{blas.NoTrans: in.n, blas.Trans: in.m}[trans]]...)
		}
	}},
	{"Geqrf", undecided, func(in input, o *outcome) {
		a, c, tau, trans := in.tall(), in.rhs(max(in.m, in.n)), make([]float64, min(in.m, in.n)), in.transpose()
		queried(func(work []float64, lwork int) { lapack64.Geqrf(a.RawMatrix(), tau, work, lwork) })
		o.matrix(a)
		queried(func(work []float64, lwork int) {
			lapack64.Ormqr(blas.Left, trans, a.RawMatrix(), tau, c.RawMatrix(), work, lwork)
		})
		o.matrix(c)
		queried(func(work []float64, lwork int) { lapack64.Orgqr(a.RawMatrix(), tau, work, lwork) })
		o.matrix(a)
	}},
	{"Gelqf", undecided, func(in input, o *outcome) {
		a, c, tau, trans := in.wide(), in.plain(3, max(in.m, in.n)), make([]float64, min(in.m, in.n)), in.transpose()
		queried(func(work []float64, lwork int) { lapack64.Gelqf(a.RawMatrix(), tau, work, lwork) })
		o.matrix(a)
		queried(func(work []float64, lwork int) {
			lapack64.Ormlq(blas.Right, trans, a.RawMatrix(), tau, c.RawMatrix(), work, lwork)
		})
		o.matrix(c)
		queried(func(work []float64, lwork int) { lapack64.Orglq(a.RawMatrix(), tau, work, lwork) })
		o.matrix(a)
	}},
	{"Geqp3", nil, func(in input, o *outcome) {
		a, order, diagonal := in.general(), slices.Repeat([]int{-1}, in.n), make([]float64, min(in.m, in.n))
		queried(func(work []float64, lwork int) { lapack64.Geqp3(a.RawMatrix(), order, diagonal, work, lwork) })
		for i := range diagonal {
			diagonal[i] = math.Abs(a.At(i, i))
		}
		o.values(append(diagonal, 0*mat.Sum(a))...) // a NaN may stay off the diagonal
	}},
	{"Syev", notFinite, func(in input, o *outcome) {
		a, w := in.rawSymmetric(), make([]float64, in.n)
		var ok bool
		queried(func(work []float64, lwork int) { ok = lapack64.Syev(lapack.EVCompute, a, w, work, lwork) })
		o.ok(ok)
		o.values(w...)
	}},
	{"queries with no operand", kinds[1:], func(in input, o *outcome) {
		m, n, work := max(in.m, in.n), min(in.m, in.n), []float64{0}
		a, wide, square, tau := blas64.General{Rows: m, Cols: n}, blas64.General{Rows: n, Cols: m}, blas64.General{Rows: n, Cols: n}, make([]float64, n)
		for _, query := range []func(){
			func() { lapack64.Orgqr(a, tau, work, -1) },
			func() { lapack64.Orglq(wide, tau, work, -1) },
			func() { lapack64.Geqrf(a, nil, work, -1) },
			func() { lapack64.Gelqf(wide, nil, work, -1) },
			func() { lapack64.Geqp3(a, nil, nil, work, -1) },
			func() { lapack64.Getri(square, nil, work, -1) },
			func() { lapack64.Gels(blas.NoTrans, a, a, work, -1) },
			func() { lapack64.Ormqr(blas.Left, blas.Trans, a, tau, a, work, -1) },
			func() { lapack64.Ormlq(blas.Left, blas.Trans, wide, tau, a, work, -1) },
			func() { lapack64.Syev(lapack.EVNone, blas64.Symmetric{N: n, Uplo: blas.Upper}, nil, work, -1) },
			func() {
				lapack64.Gesvd(lapack.SVDNone, lapack.SVDNone, a, blas64.General{}, blas64.General{}, nil, work, -1)
			},
			func() {
				lapack64.Geev(lapack.LeftEVNone, lapack.RightEVNone, square, nil, nil, blas64.General{}, blas64.General{}, work, -1)
			},
		} {
			o.ok(!operation{run: func(input, *outcome) { query() }}.on(ordinary, 0, 0, 0).panicked)
		}
	}},
}
