package bench

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/lapack"
)

// dgeev finds the eigenvalues of a general matrix, and its right eigenvectors if asked.
// Each side has the values in an order of its own, so the answer is their sorted moduli.
func dgeev(s side, n int, job lapack.RightEVJob) *trial {
	a, re, im, vectors := normal(n, n, 1), make([]float64, n), make([]float64, n), make([]float64, n*n)
	var t *trial
	if s.raw != nil {
		t = overwriting(transposed(n, n, a), func(a []float64) { s.raw.ColumnDgeev(byte(job), n, a, n, re, im, vectors, n) })
	} else {
		call := func(a, work []float64, lwork int) {
			s.lapack.Dgeev(lapack.LeftEVNone, job, n, a, n, re, im, nil, 1, vectors, n, work, lwork)
		}
		work := workspace(func(work []float64, lwork int) { call(a, work, lwork) })
		t = overwriting(a, func(a []float64) { call(a, work, len(work)) })
	}
	t.answer = func() []float64 {
		moduli := make([]float64, n)
		for i := range moduli {
			moduli[i] = math.Hypot(re[i], im[i])
		}
		slices.Sort(moduli)
		return moduli
	}
	return t
}
