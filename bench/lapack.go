package bench

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/interrupt"
	ownlapack "github.com/ballast/ballast/lapack"
)

// tallColumns is the width of the tall problems, whose size is their height.
const tallColumns = 100

func lapackBenchmarks() []benchmark {
	sizes, eigenSizes := []int{127, 128, 512, 2000}, []int{128, 300, 512, 2000}
	tall := func(m float64) float64 { return 2 * tallColumns * tallColumns * (m - tallColumns/3.0) }
	return []benchmark{
		{"dgetrf", "lapack", sizes, cubic(2.0 / 3), dgetrf},
		{"dgeqrf", "lapack", sizes, cubic(4.0 / 3), func(s side, n int) *trial { return dgeqrf(s, n, n) }},
		{"dgeqrf-tall", "lapack", []int{100000}, tall, func(s side, m int) *trial { return dgeqrf(s, m, min(m, tallColumns)) }},
		{"dsytrd", "lapack", sizes, cubic(4.0 / 3), dsytrd},
		{"tridiagonal", "lapack", []int{2000, 4000}, cubic(4.0 / 3), tridiagonal},
		{"dsyev", "lapack", sizes, nil, dsyev(lapack.EVCompute)},
		{"dsyev-values", "lapack", []int{128, 512, 900, 2000}, nil, dsyev(lapack.EVNone)},
		{"dgesvd", "lapack", sizes, nil, dgesvd},
		{"dgeev", "lapack", eigenSizes, nil, func(s side, n int) *trial { return dgeev(s, n, lapack.RightEVCompute) }},
		{"dgeev-values", "lapack", eigenSizes, nil, func(s side, n int) *trial { return dgeev(s, n, lapack.RightEVNone) }},
		{"dpbtrf", "lapack", []int{20000}, func(n float64) float64 { return n * bandWidth * bandWidth }, dpbtrf},
		{"dpbtrs", "lapack", []int{20000}, func(n float64) float64 { return 4 * n * bandWidth }, dpbtrs},
		{"ldl", "lapack", sizes, cubic(1.0 / 3), ldl},
	}
}

// byDiagonal makes the answer of a factorisation the magnitudes on its diagonal,
// which do not depend on the storage order or on signs.
func byDiagonal(t *trial, n, stride int) *trial {
	factor := t.answer
	t.answer = func() []float64 {
		d := make([]float64, n)
		for i := range d {
			d[i] = math.Abs(factor()[i*stride+i])
		}
		return d
	}
	return t
}

// answering replaces the answer of t by x.
func answering(t *trial, x []float64) *trial {
	t.answer = func() []float64 { return x }
	return t
}

// workspace returns the workspace that a call asks for.
func workspace(call func(work []float64, lwork int)) []float64 {
	size := []float64{0}
	call(size, -1)
	return make([]float64, int(size[0]))
}

func dgetrf(s side, n int) *trial {
	a := normal(n, n, 1)
	if s.raw != nil {
		pivots := make([]int32, n)
		return byDiagonal(overwriting(transposed(n, n, a), func(a []float64) { s.raw.ColumnDgetrf(n, n, a, n, pivots) }), n, n)
	}
	pivots := make([]int, n)
	return byDiagonal(overwriting(a, func(a []float64) { s.lapack.Dgetrf(n, n, a, n, pivots) }), n, n)
}

func dgeqrf(s side, m, n int) *trial {
	a, tau := normal(m, n, 1), make([]float64, n)
	if s.raw != nil {
		return byDiagonal(overwriting(transposed(m, n, a), func(a []float64) { s.raw.ColumnDgeqrf(m, n, a, m, tau) }), n, m)
	}
	work := workspace(func(work []float64, lwork int) { s.lapack.Dgeqrf(m, n, a, n, tau, work, lwork) })
	return byDiagonal(overwriting(a, func(a []float64) { s.lapack.Dgeqrf(m, n, a, n, tau, work, len(work)) }), n, n)
}

func dsytrd(s side, n int) *trial {
	d, e, tau := make([]float64, n), make([]float64, n), make([]float64, n)
	switch {
	case s.raw != nil:
		return answering(overwriting(indefinite(n), func(a []float64) { s.raw.ColumnDsytrd('L', n, a, n, d, e, tau) }), d)
	case s.backend != nil:
		l := s.backend.LAPACK()
		return answering(overwriting(indefinite(n), func(a []float64) { l.Tridiagonalize(n, a, n, d, e, tau) }), d)
	}
	return nil
}

// tridiagonal is dsytrd where Q is not wanted, so that ballast may take two stages. Those give another T, so the
// answer is its eigenvalues.
func tridiagonal(s side, n int) *trial {
	d, e, tau := make([]float64, n), make([]float64, n), make([]float64, n)
	own, staged := s.lapack.(*ownlapack.Implementation)
	var t *trial
	switch {
	case staged && own.PrefersStages(dense.View{Rows: n, Cols: n}):
		// Every caller reduces a copy, whose rows are padded.
		a, work := indefinite(n), dense.RowMajor(n, n, dense.Make(n*dense.Stride(n)), dense.Stride(n))
		t = &trial{run: func() { own.TridiagonalizeInStages(interrupt.Check{}, dense.Staged{A: work, Tau: tau}, d, e) }}
		t.reset = func() {
			for i := range n {
				copy(work.Row(i), a[i*n:])
			}
		}
	case s.raw != nil:
		t = overwriting(indefinite(n), func(a []float64) { s.raw.ColumnDsytrd('L', n, a, n, d, e, tau) })
	case s.backend != nil:
		t = overwriting(indefinite(n), func(a []float64) { s.backend.LAPACK().Tridiagonalize(n, a, n, d, e, tau) })
	default:
		return nil
	}
	t.answer = func() []float64 {
		values := slices.Clone(d)
		gonum.Implementation{}.Dsterf(n, values, slices.Clone(e))
		return values
	}
	return t
}

// dsyev finds the values, and the vectors if the job says so. The peer calls dsyevd, as NumPy does.
func dsyev(job lapack.EVJob) func(side, int) *trial {
	return func(s side, n int) *trial {
		a, w := indefinite(n), make([]float64, n)
		if s.raw != nil {
			return answering(overwriting(a, func(a []float64) { s.raw.ColumnDsyevd(byte(job), 'L', n, a, n, w) }), w)
		}
		work := workspace(func(work []float64, lwork int) { s.lapack.Dsyev(job, blas.Upper, n, a, n, w, work, lwork) })
		return answering(overwriting(a, func(a []float64) { s.lapack.Dsyev(job, blas.Upper, n, a, n, w, work, len(work)) }), w)
	}
}

// dgesvd finds values and thin vectors. The peer calls dgesdd.
func dgesvd(s side, n int) *trial {
	a, u, vt, values := normal(n, n, 1), normal(n, n, 2), normal(n, n, 3), make([]float64, n)
	if s.raw != nil {
		return answering(overwriting(a, func(a []float64) { s.raw.ColumnDgesdd('S', n, n, a, n, values, u, n, vt, n) }), values)
	}
	call := func(a, work []float64, lwork int) {
		s.lapack.Dgesvd(lapack.SVDStore, lapack.SVDStore, n, n, a, n, values, u, n, vt, n, work, lwork)
	}
	work := workspace(func(work []float64, lwork int) { call(a, work, lwork) })
	return answering(overwriting(a, func(a []float64) { call(a, work, len(work)) }), values)
}

// ldl pivots by the rook rule. The peer calls dsytrf, whose Bunch-Kaufman rule
// searches less and gives other factors, so the answer is log|det A|.
func ldl(s side, n int) *trial {
	e := make([]float64, n)
	var t *trial
	var readBlocks func(a []float64)
	switch {
	case s.raw != nil:
		pivots := make([]int32, n)
		t = overwriting(indefinite(n), func(a []float64) { s.raw.ColumnDsytrf('L', n, a, n, pivots) })
		readBlocks = func(a []float64) {
			for i := 0; i < n; i++ {
				if pivots[i] < 0 {
					e[i] = a[i*n+i+1]
					i++
				}
			}
		}
	case s.backend != nil:
		l, swaps := s.backend.LAPACK(), make([]int, n)
		t = overwriting(indefinite(n), func(a []float64) { l.LDL(n, a, n, e, swaps) })
		readBlocks = func([]float64) {}
	default:
		return nil
	}
	factor := t.answer
	t.answer = func() []float64 {
		readBlocks(factor())
		return []float64{logDeterminant(factor(), e)}
	}
	return t
}

// logDeterminant returns log|det D| for the D with a's diagonal and superdiagonal e.
func logDeterminant(a, e []float64) (sum float64) {
	n := len(e)
	for i := 0; i < n; i++ {
		block := a[i*n+i]
		if e[i] != 0 {
			block = block*a[(i+1)*(n+1)] - e[i]*e[i]
			i++
		}
		sum += math.Log(math.Abs(block))
	}
	return sum
}
