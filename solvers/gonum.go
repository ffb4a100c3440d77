package solvers

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
)

// GonumMethod is Minimize as an optimize.Method:
//
//	result, err := optimize.Minimize(problem, x0, settings, &solvers.GonumMethod{})
//
// The limits and tests in gonum's Settings apply as well as those of Minimize. Converged becomes
// optimize.MethodConverge, the two limits become gonum's, and any other status is optimize.Failure with an error that
// gives the reason. A GonumMethod serves one call at a time. gonum's own tests can end the run first: they are
// absolute, and do not look for saddles.
type GonumMethod struct {
	// Options are those of Minimize, but that Auto stands for TrustRegion.
	Options Options

	has    optimize.Available
	status optimize.Status
	err    error
}

var _ optimize.Method = (*GonumMethod)(nil)

// Uses accepts whatever derivatives there are.
func (m *GonumMethod) Uses(has optimize.Available) (optimize.Available, error) {
	m.has = has
	return has, nil
}

// Init asks for one task at a time.
func (m *GonumMethod) Init(_, _ int) int {
	m.status, m.err = optimize.NotTerminated, nil
	return 1
}

// Status returns the outcome of the last Run.
func (m *GonumMethod) Status() (optimize.Status, error) { return m.status, m.err }

// Run is called by optimize.Minimize.
func (m *GonumMethod) Run(operations chan<- optimize.Task, results <-chan optimize.Task, tasks []optimize.Task) {
	defer close(operations)
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	x0 := slices.Clone(tasks[0].X)
	b := &bridge{operations: operations, results: results, task: tasks[0], cancel: cancel}
	opts := m.Options
	opts.Method = cmp.Or(opts.Method, TrustRegion)
	res, err := minimize(ctx, b.problem(m.has), x0, opts, b.announce)
	m.status, m.err = gonumStatus(res, err)
	if res.X != nil {
		b.announce(res.X, res.F, res.Gradient)
	}
	b.exchange(optimize.MethodDone)
	for range results { // gonum closes results once its workers are done
	}
}

func gonumStatus(res Result, err error) (optimize.Status, error) {
	switch {
	case err != nil:
		return optimize.Failure, err
	case res.Status == Converged:
		return optimize.MethodConverge, nil
	case res.Status == IterationLimit:
		return optimize.IterationLimit, nil
	case res.Status == EvaluationLimit:
		return optimize.FunctionEvaluationLimit, nil
	}
	return optimize.Failure, fmt.Errorf("solvers: %v: %v", res.Status, res.Reason)
}

// bridge turns calls of a Problem's functions into gonum's tasks. gonum writes the derivatives straight
// into the caller's memory.
type bridge struct {
	operations chan<- optimize.Task
	results    <-chan optimize.Task
	task       optimize.Task
	cancel     context.CancelFunc
	over       bool      // gonum has ended the run
	announced  []float64 // the last major iteration
}

func (b *bridge) problem(has optimize.Available) Problem {
	p := Problem{Func: func(x []float64) float64 {
		if !b.evaluate(optimize.FuncEvaluation, x, nil, nil) {
			return math.NaN()
		}
		return b.task.F
	}}
	if has.Grad {
		p.Grad = func(grad, x []float64) { b.evaluate(optimize.GradEvaluation, x, grad, nil) }
	}
	if has.Hess {
		p.Hess = func(hess *mat.SymDense, x []float64) { b.evaluate(optimize.HessEvaluation, x, nil, hess) }
	}
	return p
}

func (b *bridge) evaluate(op optimize.Operation, x, grad []float64, hess *mat.SymDense) bool {
	if b.over {
		return false
	}
	copy(b.task.X, x)
	b.task.Gradient, b.task.Hessian = grad, hess
	return b.exchange(op)
}

// announce reports a point as a major iteration, unless it is the last one again.
func (b *bridge) announce(x []float64, f float64, grad []float64) {
	if !b.over && !slices.Equal(x, b.announced) {
		b.announced = append(b.announced[:0], x...)
		b.task.F = f
		b.evaluate(optimize.MajorIteration, x, grad, nil)
	}
}

// exchange hands over one task and waits for it. It reports false once gonum has ended the run.
func (b *bridge) exchange(op optimize.Operation) bool {
	if b.over {
		return false
	}
	b.task.Op = op
	b.operations <- b.task
	if reply, open := <-b.results; !open || reply.Op == optimize.PostIteration {
		b.over = true
		b.cancel()
	}
	return !b.over
}
