package solvers

import "math"

const (
	epsilon     = 0x1p-52
	underflow   = 0x1p-1022
	sqrtEpsilon = 0x1p-26
	cbrtEpsilon = 6.055454452393343e-06
)

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// maxAbs returns the largest magnitude in v, or NaN if v holds one.
func maxAbs(v []float64) (top float64) {
	for _, e := range v {
		if a := math.Abs(e); a > top || math.IsNaN(a) {
			top = a
		}
	}
	return top
}

// vector returns a new slice with an entry for each variable.
func (e *evaluator) vector() []float64 { return make([]float64, e.n) }

func (e *evaluator) dot(x, y []float64) float64 { return e.blas.Ddot(len(x), x, 1, y, 1) }

func (e *evaluator) norm(x []float64) float64 { return e.blas.Dnrm2(len(x), x, 1) }

// axpy adds alpha·x to y.
func (e *evaluator) axpy(alpha float64, x, y []float64) { e.blas.Daxpy(len(x), alpha, x, 1, y, 1) }

func (e *evaluator) scale(alpha float64, x []float64) { e.blas.Dscal(len(x), alpha, x, 1) }

// along sets dst to x + t·d, moved to the nearest point within the bounds.
func (e *evaluator) along(dst, x []float64, t float64, d []float64) {
	for i := range dst {
		dst[i] = x[i] + t*d[i]
	}
	e.box.project(dst)
}
