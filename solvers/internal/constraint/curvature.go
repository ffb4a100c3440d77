package constraint

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/objective"
)

// curvature is the memory for second derivatives that are not supplied. They are those of the one function
// Σ yᵢcᵢ(x), which is differenced as any objective is.
type curvature struct {
	sum              *objective.Objective
	y                []float64
	values, gradient []float64
}

// Curved reports whether there are any nonlinear rows.
func (r *Rows) Curved() bool { return r.M > r.Linear }

// Hessian writes Σ yᵢ∇²cᵢ(x), and reports whether it could. c and jac are the values and the Jacobian at x, and
// noise is the error that is expected in Σ yᵢcᵢ. There must be nonlinear rows.
func (r *Rows) Hessian(h *mat.SymDense, x, y, c, jac []float64, noise float64) bool {
	h.Zero()
	r.y = y[r.Linear:]
	switch {
	case r.o.Halted():
		return false
	case !slices.ContainsFunc(r.y, func(v float64) bool { return v != 0 }):
		return true
	case r.Hess != nil:
		r.Counts.Hess++
		r.Hess(h, x, r.y)
		return true
	}
	r.Reserve()
	for j := range x {
		r.gradient[j] = r.o.Scale.Extent(j, x[j])
	}
	r.sum.Rescale(r.gradient) // which also forgets the steps that served for another y
	value := r.o.Dot(r.y, c[r.Linear:])
	r.sum.SetNoise(value, noise)
	r.combine(r.gradient, jac[len(r.Matrix):])
	return r.sum.WholeHessian(h, x, value, r.gradient) && !r.o.Halted()
}

// Reserve allocates the memory for differenced second derivatives, so that no iteration needs to.
func (r *Rows) Reserve() {
	if r.sum != nil || !r.Curved() {
		return
	}
	r.values, r.gradient = make([]float64, r.M-r.Linear), r.o.Vector()
	fns := objective.Functions{Value: r.sumAt}
	if !r.Differenced() {
		fns.Grad = r.sumGradient
	}
	r.sum = objective.New(r.o.Context(), r.o.Space, fns, r.o.Bounds, 0)
	r.sum.Scale.Begin(r.gradient)
	r.sum.ReserveAll()
}

func (r *Rows) sumAt(x []float64) (float64, error) {
	if !r.call(r.values, x) {
		return math.NaN(), nil
	}
	return r.o.Dot(r.y, r.values), nil
}

func (r *Rows) sumGradient(g, x []float64) {
	if !r.callJacobian(x) {
		dense.SetNaN(g)
		return
	}
	r.combine(g, r.jacobian.RawMatrix().Data)
}

// combine writes Σ yᵢ∇cᵢ, given the Jacobian of the nonlinear rows.
func (r *Rows) combine(g, jac []float64) {
	r.o.BLAS.Dgemv(blas.Trans, len(r.y), len(g), 1, jac, len(g), r.y, 1, 0, g, 1)
}
