package main

import (
	"context"
	"fmt"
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
