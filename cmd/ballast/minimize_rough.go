package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/formula"
	"github.com/ballast/ballast/solvers"
)

// roughMethod takes over where a formula is not smooth. It needs no derivative, and honours bounds.
const roughMethod = solvers.Powell

// minimizeTape runs the chosen method, and hands over to roughMethod where derivatives have failed: always
// to check a claim made on a kink, and under Auto also after a stall or at a start that has none.
func minimizeTape(ctx context.Context, tape *formula.Tape, v variables, o solvers.Options) (solvers.Result, error) {
	p := solvers.Problem{Func: tape.Value, Grad: tape.Gradient, Hess: tape.Hessian, Lower: v.lower, Upper: v.upper}
	auto := o.Method == solvers.Auto
	first, err := solvers.Minimize(ctx, p, v.start, o)
	if err != nil && first.Status != solvers.Canceled && auto && roughStart(tape, v) != nil {
		o.Method = roughMethod
		return solvers.Minimize(ctx, p, v.start, o)
	}
	doubted := first.Status == solvers.Converged && first.Gradient != nil && tape.OnKink(first.X)
	if !doubted && (!auto || first.Status != solvers.Stalled) {
		return first, err
	}
	second, err := solvers.Minimize(ctx, p, first.X, goingOn(o, first.Iterations))
	if err == nil && second.F >= first.F && (doubted || second.Status != solvers.Converged) {
		return first, nil
	}
	second.Iterations += first.Iterations
	second.FuncEvaluations += first.FuncEvaluations
	return second, err
}

// bracketed reports whether a stall in one variable is at the bottom of a V. With no ridge to follow,
// a slope that points away on each side shows a minimum in between. The slopes must be steady, since
// those around a pole, as of log|x|, point away too.
func bracketed(tape *formula.Tape, v variables, r solvers.Result) bool {
	const width, steady = 1e-10, 0.01 // relative to x, and to the slope
	if len(r.X) != 1 {
		return false
	}
	slope := func(x float64) float64 {
		g := []float64{0}
		tape.Gradient(g, []float64{x})
		return g[0]
	}
	x := r.X[0]
	rises := func(h float64) bool {
		near, far := slope(x+h), slope(x+2*h)
		return v.lower[0] <= x+h && x+h <= v.upper[0] && tape.Value([]float64{x + h}) >= r.F &&
			near*math.Copysign(1, h) > 0 && math.Abs(near-far) < steady*math.Abs(near)
	}
	// A kink at 0 has no scale of its own, so it takes the start's.
	scale := math.Abs(x)
	if start := math.Abs(v.start[0]); scale < width*start && tape.OnKink([]float64{0}) {
		scale = start
	}
	return rises(width*scale) && rises(-width*scale)
}

// goingOn returns the options of a run of roughMethod that follows so many iterations.
func goingOn(o solvers.Options, done int) solvers.Options {
	callback := o.Callback
	o.Method = roughMethod
	o.Callback = func(it solvers.Iteration) error {
		it.Iterations += done
		return callback(it)
	}
	if o.MaxIterations > 0 {
		o.MaxIterations = max(1, o.MaxIterations-done)
	}
	return o
}

// roughStart names a first or second derivative that is not finite at the start, if there is one.
func roughStart(tape *formula.Tape, v variables) error {
	n := len(v.start)
	g, h := make([]float64, n), mat.NewSymDense(n, nil)
	tape.Gradient(g, v.start)
	if j := slices.IndexFunc(g, notFinite); j >= 0 {
		return fmt.Errorf("the derivative by %s is %v at the start", formula.Quote(v.names[j]), g[j])
	}
	tape.Hessian(h, v.start)
	if k := slices.IndexFunc(h.RawSymmetric().Data, notFinite); k >= 0 {
		return fmt.Errorf("a second derivative by %s is %v at the start", formula.Quote(v.names[k/n]), h.At(k/n, k%n))
	}
	return nil
}

// explainStart puts a variable's name to the solver's refusal of the start. The derivatives are not
// checked beforehand, since some methods have no use for them.
func explainStart(refusal error, tape *formula.Tape, v variables) error {
	if !refusesStart(refusal) {
		return refusal
	}
	if err := roughStart(tape, v); err != nil {
		return fmt.Errorf("%w; try another --start, or --method %v", err, roughMethod)
	}
	return refusal
}
