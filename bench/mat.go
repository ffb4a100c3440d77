package bench

import (
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// matCall makes a call into gonum's package mat, which runs on whichever side is installed.
type matCall func(n int) *trial

// matBenchmarks times each call large ("mat-"), tiny ("small-") and, for
// products and solves, on long thin operands ("skinny-").
func matBenchmarks() (all []benchmark) {
	calls := []struct {
		name  string
		large int
		call  matCall
	}{
		{"mul", 2000, func(n int) *trial { return matMul(n, n, n) }},
		{"mulvec", 2000, func(n int) *trial { return matMulVec(normalDense(n, n, 1)) }},
		{"mulvec-t", 2000, func(n int) *trial { return matMulVec(normalDense(n, n, 1).T()) }},
		{"symouterk", 2000, matSymOuterK},
		{"cholesky", 2000, matCholesky},
		{"lu", 2000, matLU},
		{"qr", 2000, func(n int) *trial { return matQR(n, n) }},
		{"solve", 2000, func(n int) *trial { return matSolve(n, n) }},
		{"inverse", 2000, matInverse},
		{"eigensym", 2000, matEigenSym},
		{"svd", 2000, func(n int) *trial { return matSVD(n, n) }},
		{"eigen", 500, matEigen},
	}
	add := func(group, name string, sizes []int, call matCall) {
		all = append(all, benchmark{group + "-" + name, group, sizes, nil, func(_ side, n int) *trial { return call(n) }})
	}
	for _, c := range calls {
		add("mat", c.name, []int{c.large}, c.call)
	}
	for _, c := range calls {
		add("small", c.name, []int{2, 3, 4, 8, 16}, c.call)
	}
	long := []int{1000}
	add("skinny", "nx3x1", long, func(n int) *trial { return matMul(n, 3, 1) })
	add("skinny", "nx10x1", long, func(n int) *trial { return matMul(n, 10, 1) })
	add("skinny", "3xnx1", long, func(n int) *trial { return matMul(3, n, 1) })
	add("skinny", "nx3x3", long, func(n int) *trial { return matMul(n, 3, 3) })
	add("skinny", "3xnx3", long, func(n int) *trial { return matMul(3, n, 3) })
	add("skinny", "3x3xn", long, func(n int) *trial { return matMul(3, 3, n) })
	add("skinny", "mulvec", long, func(n int) *trial { return matMulVec(normalDense(n, 3, 1)) })
	add("skinny", "mulvec-t", long, func(n int) *trial { return matMulVec(normalDense(n, 3, 1).T()) })
	add("skinny", "solve", long, func(n int) *trial { return matSolve(n, min(n, 3)) })
	add("skinny", "svd", long, func(n int) *trial { return matSVD(n, min(n, 3)) })
	return all
}

func normalDense(r, c int, seed uint64) *mat.Dense { return mat.NewDense(r, c, normal(r, c, seed)) }

func matMul(m, k, n int) *trial {
	a, b, c := normalDense(m, k, 1), normalDense(k, n, 2), normalDense(m, n, 3)
	return answering(&trial{run: func() { c.Mul(a, b) }}, c.RawMatrix().Data)
}

func matMulVec(a mat.Matrix) *trial {
	m, n := a.Dims()
	x, y := mat.NewVecDense(n, normal(n, 1, 2)), mat.NewVecDense(m, nil)
	return answering(&trial{run: func() { y.MulVec(a, x) }}, y.RawVector().Data)
}

func matSymOuterK(n int) *trial {
	a, c := normalDense(n, n, 1), mat.NewSymDense(n, nil)
	return answering(&trial{run: func() { c.SymOuterK(1, a) }}, c.RawSymmetric().Data)
}

func matCholesky(n int) *trial {
	a := mat.NewSymDense(n, definite(n))
	var f mat.Cholesky
	return &trial{run: func() { f.Factorize(a) }, answer: func() []float64 { return []float64{f.LogDet()} }}
}

func matLU(n int) *trial {
	a := normalDense(n, n, 1)
	var f mat.LU
	return &trial{run: func() { f.Factorize(a) }, answer: func() []float64 {
		size, sign := f.LogDet()
		return []float64{size, sign}
	}}
}

func matQR(m, n int) *trial {
	a := normalDense(m, n, 1)
	var f mat.QR
	return byDiagonal(&trial{run: func() { f.Factorize(a) }, answer: func() []float64 {
		var r mat.Dense
		f.RTo(&r)
		return r.RawMatrix().Data
	}}, n, n)
}

func matSolve(m, n int) *trial {
	a, b, x := normalDense(m, n, 1), normalDense(m, 1, 2), mat.NewDense(n, 1, nil)
	return solving(func() ([]float64, error) { return x.RawMatrix().Data, x.Solve(a, b) })
}

func matInverse(n int) *trial {
	a, x := normalDense(n, n, 1), normalDense(n, n, 2)
	return solving(func() ([]float64, error) { return x.RawMatrix().Data, x.Inverse(a) })
}

func matEigenSym(n int) *trial {
	a := mat.NewSymDense(n, indefinite(n))
	var f mat.EigenSym
	return &trial{run: func() { f.Factorize(a, true) }, answer: func() []float64 { return f.Values(nil) }}
}

func matSVD(m, n int) *trial {
	a := normalDense(m, n, 1)
	var f mat.SVD
	return &trial{run: func() { f.Factorize(a, mat.SVDThin) }, answer: func() []float64 { return f.Values(nil) }}
}

func matEigen(n int) *trial {
	a := normalDense(n, n, 1)
	var f mat.Eigen
	return &trial{run: func() { f.Factorize(a, mat.EigenRight) }, answer: func() (sizes []float64) {
		for _, v := range f.Values(nil) {
			sizes = append(sizes, cmplx.Abs(v))
		}
		slices.Sort(sizes)
		return sizes
	}}
}
