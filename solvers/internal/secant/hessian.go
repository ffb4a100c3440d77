package secant

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// Hessian updates a dense estimate B of the Hessian itself, so that Bs = y. Unlike Dense it leaves the matrix, and its first
// value, to the caller, who factors it for a trust region or an interior point.
type Hessian struct {
	vec.Space
	// B is the estimate, in its upper triangle.
	B blas64.Symmetric
	// Y is for the caller to set, and Prepare sets BS. An update overwrites both.
	Y, BS []float64
}

// NewHessian returns the updates of b.
func NewHessian(space vec.Space, b blas64.Symmetric) *Hessian {
	return &Hessian{Space: space, B: b, Y: space.Vector(), BS: space.Vector()}
}

// Prepare comes before an update for the step s. It returns sᵀy and sᵀBs.
func (h *Hessian) Prepare(s []float64) (sy, sbs float64) {
	h.BLAS.Dsymv(blas.Upper, h.N, 1, h.B.Data, h.B.Stride, s, 1, 0, h.BS, 1)
	return h.Dot(s, h.Y), h.Dot(s, h.BS)
}

// SR1 adds rrᵀ/(rᵀs) for r = y − Bs, unless rᵀs is at most the given share of its terms.
func (h *Hessian) SR1(s []float64, least float64) {
	r := h.Y
	h.Axpy(-1, h.BS, r)
	var rs, terms float64
	for i, v := range r {
		rs, terms = rs+v*s[i], terms+math.Abs(v*s[i])
	}
	if math.Abs(rs) > least*terms {
		h.addOuter(r, rs)
	}
}

// BFGS makes that update, given sᵀy and sᵀBs. Both must be positive.
func (h *Hessian) BFGS(sy, sbs float64) {
	h.addOuter(h.BS, -sbs)
	h.addOuter(h.Y, sy)
}

// DampedBFGS is BFGS for any sᵀy. It first moves y towards Bs until sᵀy ≥ sᵀBs/5 (Powell, 1978).
func (h *Hessian) DampedBFGS(sy, sbs float64) {
	if sy < sbs/5 {
		theta := 0.8 * sbs / (sbs - sy)
		h.Scal(theta, h.Y)
		h.Axpy(1-theta, h.BS, h.Y)
		sy = sbs / 5
	}
	h.BFGS(sy, sbs)
}

// addOuter adds vvᵀ/d to B. It scales v first, since vvᵀ may be out of range.
func (h *Hessian) addOuter(v []float64, d float64) {
	h.Scal(1/math.Sqrt(math.Abs(d)), v)
	if dense.Finite(v) {
		h.BLAS.Dsyr(blas.Upper, h.N, math.Copysign(1, d), v, 1, h.B.Data, h.B.Stride)
	}
}
