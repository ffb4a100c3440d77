package dropin_test

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"
)

var (
	// Whether a pivot of a matrix of low rank is zero, negative or just small is up to rounding.
	undecided = []kind{lowRank}
	// The iterations refuse these, where gonum may hang or claim an answer.
	notFinite = []kind{withNaN, withInf}
	// gonum's LU factors of a subnormal matrix are infinite.
	overflowsInLU = []kind{lowRank, subnormal}
)

func (in input) symmetric() *mat.SymDense {
	a, s := in.matrix(in.n, in.n, true).RawMatrix(), new(mat.SymDense)
	s.SetRawSymmetric(blas64.Symmetric{N: a.Rows, Stride: a.Stride, Data: a.Data, Uplo: blas.Upper})
	return s
}

func (in input) triangular() *mat.TriDense {
	a, t := in.square().RawMatrix(), new(mat.TriDense)
	t.SetRawTriangular(blas64.Triangular{N: a.Rows, Stride: a.Stride, Data: a.Data, Uplo: in.triangle(), Diag: blas.NonUnit})
	return t
}

func (in input) triangle() blas.Uplo { return []blas.Uplo{blas.Upper, blas.Lower}[in.IntN(2)] }

func (in input) band() *mat.SymBandDense {
	a, k := in.symmetric(), min(in.n-1, 4)
	b := mat.NewSymBandDense(in.n, k, nil)
	for i := range in.n {
		for j := i; j <= min(i+k, in.n-1); j++ {
			b.SetSymBand(i, j, a.At(i, j))
		}
	}
	return b
}

func (o *outcome) product(factors ...mat.Matrix) {
	var c mat.Dense
	c.Product(factors...)
	o.matrix(&c)
}

// solution records a solve into an empty matrix.
func (o *outcome) solution(solve func(x *mat.Dense) error) {
	var x mat.Dense
	if o.check(solve(&x)) {
		o.matrix(&x)
	}
}

func (o *outcome) solve(a, b mat.Matrix) {
	if rows, _ := a.Dims(); rows > 0 { // or gonum refuses the workspace that it has asked for
		o.solution(func(x *mat.Dense) error { return x.Solve(a, b) })
	}
}

var matOperations = []operation{
	{"Mul", nil, func(in input, o *outcome) {
		o.product(in.general(), in.rhs(in.n))
		o.product(in.general().T(), in.plain(5, in.m).T())
		o.product(in.symmetric(), in.rhs(in.n))
		o.product(in.rhs(in.n).T(), in.symmetric())
		o.product(in.triangular(), in.rhs(in.n))
		o.product(in.rhs(in.n).T(), in.triangular().T())
	}},
	{"MulVec", nil, func(in input, o *outcome) {
		for _, a := range []mat.Matrix{in.general(), in.general().T(), in.symmetric(), in.triangular(), in.triangular().T(), in.band()} {
			var y mat.VecDense
			_, c := a.Dims()
			y.MulVec(a, in.vector(c))
			o.matrix(&y)
		}
	}},
	{"updates", nil, func(in input, o *outcome) {
		var a mat.Dense
		a.RankOne(in.general(), -2, in.vector(in.m), in.vector(in.n))
		o.matrix(&a)
		s := mat.NewSymDense(in.n, nil)
		s.SymRankOne(in.symmetric(), 0.5, in.vector(in.n))
		o.matrix(s)
		s.RankTwo(in.symmetric(), 0.5, in.vector(in.n), in.vector(in.n))
		o.matrix(s)
		s.SymOuterK(2, in.general().T())
		o.matrix(s)
	}},
	{"vectors", nil, func(in input, o *outcome) {
		a, x := in.general(), in.vector(in.m)
		for j := range in.n {
			v := a.ColView(j)
			o.values(mat.Norm(v, 1), mat.Norm(v, 2), mat.Norm(v, math.Inf(1)))
			var y mat.VecDense
			y.AddScaledVec(x, 3, v)
			o.matrix(&y)
			o.values(mat.Dot(v, x), mat.Norm(v, 1))
		}
	}},
	{"overlapping copies", nil, func(in input, o *outcome) {
		v := in.vector(in.n + 1)
		v.SliceVec(1, in.n+1).(*mat.VecDense).CopyVec(v.SliceVec(0, in.n))
		o.matrix(v)
		v.SliceVec(0, in.n).(*mat.VecDense).CopyVec(v.SliceVec(1, in.n+1))
		o.matrix(v)
	}},
	{"Norm", nil, func(in input, o *outcome) {
		for _, a := range []mat.Matrix{in.general(), in.symmetric(), in.triangular()} {
			for _, p := range []float64{1, 2, math.Inf(1)} {
				o.values(mat.Norm(a, p))
			}
		}
	}},
	{"Solve square", undecided, func(in input, o *outcome) { o.solve(in.square(), in.rhs(in.n)) }},
	{"Solve", undecided, func(in input, o *outcome) { o.solve(in.general(), in.rhs(in.m)) }},
	{"Solve transposed", undecided, func(in input, o *outcome) { o.solve(in.general().T(), in.rhs(in.n)) }},
	{"Solve triangular", undecided, func(in input, o *outcome) { o.solve(in.triangular(), in.rhs(in.n)) }},
	{"Solve for such a B", nil, func(in input, o *outcome) {
		b := in.general()
		in.kind = ordinary
		o.solve(in.matrix(in.m, 1+in.IntN(2*in.m+1), false), b)
	}},
	{"Inverse", undecided, func(in input, o *outcome) {
		o.solution(func(x *mat.Dense) error { return x.Inverse(in.square()) })
	}},
	{"InverseTri", undecided, func(in input, o *outcome) {
		var t mat.TriDense
		if o.check(t.InverseTri(in.triangular())) {
			o.matrix(&t)
		}
	}},
	{"LU", overflowsInLU, func(in input, o *outcome) {
		var f mat.LU
		f.Factorize(in.square())
		logarithm, _ := f.LogDet()
		o.values(logarithm)
		o.estimate(f.Cond())
		o.solution(func(x *mat.Dense) error { return f.SolveTo(x, true, in.rhs(in.n)) })
	}},
	{"Cond", undecided, func(in input, o *outcome) {
		o.estimate(mat.Cond(in.general(), 1))
		o.estimate(mat.Cond(in.general(), math.Inf(1)))
	}},
	{"Cholesky", undecided, func(in input, o *outcome) {
		var f mat.Cholesky
		if !o.ok(f.Factorize(in.symmetric())) {
			return
		}
		o.matrix(f.RawU())
		o.estimate(f.Cond())
		o.solution(func(x *mat.Dense) error { return f.SolveTo(x, in.rhs(in.n)) })
		var inverse mat.SymDense
		if o.check(f.InverseTo(&inverse)) {
			o.matrix(&inverse)
		}
	}},
	{"PivotedCholesky", undecided, func(in input, o *outcome) {
		var f mat.PivotedCholesky
		ok := o.ok(f.Factorize(in.symmetric(), -1))
		if o.values(float64(f.Rank())); ok {
			o.solution(func(x *mat.Dense) error { return f.SolveTo(x, in.rhs(in.n)) })
		}
	}},
	{"BandCholesky", undecided, func(in input, o *outcome) {
		var f mat.BandCholesky
		if o.ok(f.Factorize(in.band())) {
			o.solution(func(x *mat.Dense) error { return f.SolveTo(x, in.rhs(in.n)) })
		}
	}},
	{"QR", nil, func(in input, o *outcome) {
		var f mat.QR
		var q, r mat.Dense
		f.Factorize(in.tall())
		f.QTo(&q)
		f.RTo(&r)
		o.product(&q, &r)
	}},
	{"LQ", nil, func(in input, o *outcome) {
		var f mat.LQ
		var l, q mat.Dense
		f.Factorize(in.wide())
		f.LTo(&l)
		f.QTo(&q)
		o.product(&l, &q)
	}},
	// Without vectors, gonum panics at a tiny matrix.
	{"EigenSym values", []kind{tiny, subnormal, withNaN, withInf}, func(in input, o *outcome) {
		var f mat.EigenSym
		o.ok(f.Factorize(in.symmetric(), false))
		o.values(f.Values(nil)...)
	}},
	{"EigenSym", notFinite, func(in input, o *outcome) {
		var f mat.EigenSym
		o.ok(f.Factorize(in.symmetric(), true))
		o.values(f.Values(nil)...)
		o.product(f.RawQ(), mat.NewDiagDense(in.n, f.Values(nil)), f.RawQ().T())
	}},
	{"Eigen", []kind{lowRank, withNaN, withInf}, func(in input, o *outcome) {
		var f mat.Eigen
		o.ok(f.Factorize(in.square(), []mat.EigenKind{mat.EigenNone, mat.EigenLeft, mat.EigenRight, mat.EigenBoth}[in.IntN(4)]))
		var moduli []float64
		for _, v := range f.Values(nil) {
			moduli = append(moduli, cmplx.Abs(v))
		}
		slices.Sort(moduli)
		o.values(moduli...)
	}},
	{"SVD", notFinite, func(in input, o *outcome) {
		var f mat.SVD
		var u, v mat.Dense
		a := in.general()
		for _, job := range []mat.SVDKind{mat.SVDNone, mat.SVDFull, mat.SVDThinU, mat.SVDFullV, mat.SVDThin} {
			o.ok(f.Factorize(a, job))
			o.values(f.Values(nil)...)
		}
		f.UTo(&u)
		f.VTo(&v)
		o.product(&u, mat.NewDiagDense(min(in.m, in.n), f.Values(nil)), v.T())
		o.values(float64(f.Rank(1e-9)))
	}},
	{"GSVD", []kind{lowRank, graded, withNaN, withInf}, func(in input, o *outcome) {
		in.m, in.n = min(in.m, 12), min(in.n, 10)
		a, b := in.tall(), in.tall()
		for _, job := range []mat.GSVDKind{mat.GSVDNone, mat.GSVDAll} {
			var f mat.GSVD
			if o.ok(f.Factorize(a, b, job)) {
				o.values(slices.Sorted(slices.Values(f.ValuesA(nil)))...)
			}
		}
	}},
	{"Exp and Pow", []kind{huge, withInf}, func(in input, o *outcome) { // gonum's Exp would square a huge matrix for ever
		var a, b mat.Dense
		a.Scale(0.05, in.square())
		b.Exp(&a)
		o.matrix(&b)
		b.Pow(&a, 3)
		o.matrix(&b)
	}},
}

var statOperations = []operation{
	{"CovarianceMatrix", nil, func(in input, o *outcome) {
		var c mat.SymDense
		stat.CovarianceMatrix(&c, in.general(), nil)
		o.matrix(&c)
	}},
	{"CorrelationMatrix", nil, func(in input, o *outcome) {
		var c mat.SymDense
		stat.CorrelationMatrix(&c, in.general(), slices.Repeat([]float64{2}, in.m))
		o.matrix(&c)
	}},
	{"PrincipalComponents", notFinite, func(in input, o *outcome) {
		var pc stat.PC
		if o.ok(pc.PrincipalComponents(in.general(), nil)) {
			o.values(pc.VarsTo(nil)...)
		}
	}},
	{"CanonicalCorrelations", []kind{zero, zeroLine, lowRank, graded, subnormal, withNaN, withInf}, func(in input, o *outcome) {
		var cc stat.CC
		rows := 2*in.n + 5
		if o.check(cc.CanonicalCorrelations(in.matrix(rows, in.n, false), in.plain(rows, min(in.n, 2)), nil)) {
			o.values(cc.CorrsTo(nil)...)
		}
	}},
	{"Normal", undecided, func(in input, o *outcome) {
		if normal, ok := distmv.NewNormal(make([]float64, in.n), in.symmetric(), nil); o.ok(ok) {
			o.values(normal.LogProb(mat.Col(nil, 0, in.vector(in.n))))
			o.values(normal.Entropy())
		}
	}},
}
