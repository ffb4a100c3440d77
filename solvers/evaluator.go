package solvers

import (
	"context"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/dense"
)

// evaluator is the only caller of a Problem's functions. It counts the calls, differences what is
// missing, and keeps the best point. Once the run has stopped it calls nothing, and every point looks
// undefined, so that inner loops end of themselves.
type evaluator struct {
	ctx     context.Context
	problem Problem
	n       int
	box     box
	backend backend.Backend
	blas    blas.Float64

	counts         Counts
	maxEvaluations int

	status Status // zero while the run goes on
	reason Reason
	err    error // what Minimize returns beside the result

	bestX       []float64
	bestF       float64
	sawMinusInf bool

	peak []float64 // the largest magnitude of each variable over the iterates
	differences
}

// stop ends the run, unless it has ended already.
func (e *evaluator) stop(status Status, reason Reason) {
	if e.status == 0 {
		e.status, e.reason = status, reason
	}
}

// cancel ends the run with an error.
func (e *evaluator) cancel(err error) {
	if e.status == 0 {
		e.err = err
		e.stop(Canceled, Reason{Test: err.Error()})
	}
}

// stopped reports whether the run has ended, and ends it if the context has.
func (e *evaluator) stopped() bool {
	if err := e.ctx.Err(); err != nil {
		e.cancel(err)
	}
	return e.status != 0
}

// spend counts one call of Func, or reports that the run may make no more.
func (e *evaluator) spend() bool {
	if used := e.counts.FuncEvaluations; e.maxEvaluations > 0 && used >= e.maxEvaluations {
		e.stop(EvaluationLimit, Reason{"evaluations", float64(used), float64(e.maxEvaluations)})
	}
	if e.stopped() {
		return false
	}
	e.counts.FuncEvaluations++
	return true
}

// value returns f at a feasible x, or +Inf if that is not finite or the run has stopped.
func (e *evaluator) value(x []float64) float64 {
	if !dense.Finite(x) || !e.spend() {
		return math.Inf(1)
	}
	return e.record(x, e.problem.Func(x))
}

// record is the part of value that follows the call. With spend, it lets a method make its calls in parallel.
func (e *evaluator) record(x []float64, f float64) float64 {
	if !finite(f) {
		e.sawMinusInf = e.sawMinusInf || f < 0
		return math.Inf(1)
	}
	if f < e.bestF {
		e.bestF = f
		copy(e.bestX, x)
	}
	return f
}

// gradient writes the gradient at x, where the value is f, and reports whether it is finite.
func (e *evaluator) gradient(g, x []float64, f float64) bool {
	switch {
	case e.stopped():
		return false
	case e.problem.Grad == nil:
		return e.differenceGradient(g, x, f)
	}
	e.counts.GradEvaluations++
	e.problem.Grad(g, x)
	return dense.Finite(g)
}

// hessian writes the Hessian at x, where the gradient is g, and reports whether it could. To spare a
// pass over h, it leaves the check for entries that are not finite to whatever factors h.
func (e *evaluator) hessian(h *mat.SymDense, x, g []float64) bool {
	switch {
	case e.stopped():
		return false
	case e.problem.Hess == nil:
		return e.differenceHessian(h, x, g)
	}
	e.counts.HessEvaluations++
	e.problem.Hess(h, x)
	return true
}

// hessVec writes the product of v with the Hessian at x, where the gradient is g, and reports whether it
// is finite. It uses HessVec or a difference of gradients, and never Hess.
func (e *evaluator) hessVec(dst, x, g, v []float64) bool {
	switch {
	case e.stopped():
		return false
	case e.problem.HessVec == nil:
		return e.differenceProduct(dst, x, g, v)
	}
	e.counts.HessVecEvaluations++
	e.problem.HessVec(dst, x, v)
	return dense.Finite(dst)
}

// typical returns a magnitude for variable i that does not vanish when x does. A far start must not
// loosen the tests, so what the variable has been counts only up to 1.
func (e *evaluator) typical(i int) float64 {
	if e.peak[i] == 0 {
		return 1
	}
	if e.spans != nil {
		// Nor can it be so small that f does not feel it.
		return min(max(e.peak[i], 1e3*e.spans[i]), 1)
	}
	return min(e.peak[i], 1)
}

// size returns the magnitude that a change in variable i, now at x, is relative to.
func (e *evaluator) size(i int, x float64) float64 {
	const nearZero = 1e-4 // of the typical magnitude
	return max(math.Abs(x), nearZero*e.typical(i))
}

// rounding returns the change in a value f that rounding alone may explain.
func rounding(f float64) float64 { return 16*epsilon*math.Abs(f) + underflow }
