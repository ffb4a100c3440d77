package solvers

import (
	"cmp"
	"errors"
	"math"

	"github.com/ballast/ballast/solvers/internal/feasible"
	"github.com/ballast/ballast/solvers/internal/iterate"
	"github.com/ballast/ballast/solvers/internal/lsq"
	"github.com/ballast/ballast/solvers/internal/model"
	"github.com/ballast/ballast/solvers/internal/objective"
	"github.com/ballast/ballast/solvers/internal/verify"
)

// driver runs a method. It alone sets the status, and it alone restarts a method that has come to rest.
type driver struct {
	it   *iterate.Iterate
	opts Options
	// searchKinks lets Powell's method, which needs no derivative, take over on a kink.
	searchKinks bool
	// observe, if not nil, sees each iteration's point.
	observe func(x []float64, f float64, g []float64)

	rows        *rowList        // for InteriorPoint
	constrained *constrainedRun // nil unless there are any

	method            iterate.Method
	limit             int // of the iterations
	handOverAfter     int // if positive, the iterations after which the trust region takes over
	hessian           model.Exact
	tester, fitTester *verify.Tester
	epoch             int // of the Objective, when the gradient was last renewed

	iterations, restarts int
	testCalls            int
	setAside             bool
	growth               growth
	coarser              *coarseVerdict
	step                 []float64
}

// ending is how a run ends. The zero ending means that it goes on.
type ending struct {
	status Status
	reason Reason
	err    error
}

// maxRestarts limits how often the convergence test may find a better point than the method, other than by a
// step of the model.
const maxRestarts = 100

// run iterates until the run ends.
func (d *driver) run() ending {
	d.step, d.growth = d.it.Vector(), newGrowth(d.it)
	end := d.report()
	for end.status == 0 {
		switch {
		case d.method.AtRest():
			calls := d.it.Counts.Calls()
			end = d.judge()
			d.testCalls += d.it.Counts.Calls() - calls
		case d.iterations >= d.limit:
			end = d.outOfIterations()
		case d.iterations == d.handOverAfter && d.handOverAfter > 0:
			end = d.handOver(TrustRegion)
		default:
			d.method.Step()
			end = d.closeIteration()
		}
		// Once the calls have ended, every point looks undefined, and what was made of that means nothing.
		end = cmp.Or(halted(d.it.Objective), end)
	}
	return d.coarser.reconsider(d.it, end)
}

// halted returns the ending of a run whose functions can no longer be called.
func halted(o *objective.Objective) ending {
	o.Halted()
	switch why, err := o.Halt(); why {
	case objective.Canceled:
		return ending{Canceled, Reason{Test: err.Error()}, err}
	case objective.Failed:
		return ending{Failed, Reason{Test: err.Error()}, err}
	case objective.OutOfBudget:
		return ending{status: EvaluationLimit, reason: Reason{"evaluations", float64(o.Counts.Value), float64(o.Counts.Value)}}
	}
	return ending{}
}

func (d *driver) outOfIterations() ending {
	return ending{status: IterationLimit, reason: Reason{"iterations", float64(d.iterations), float64(d.limit)}}
}

func (d *driver) closeIteration() ending {
	d.iterations++
	if end := d.report(); end.status != 0 || d.can(takesSamples) {
		return end
	}
	if d.constrained != nil {
		return d.checkConstrainedGrowth()
	}
	return d.growth.check(d.it)
}

// report shows the current point to the callback.
func (d *driver) report() ending {
	it := d.it
	if d.observe != nil {
		d.observe(it.X, it.F, it.G)
	}
	if d.opts.Callback != nil {
		norm := it.GradNorm
		if c := d.constrained; c != nil {
			norm = c.Stationarity(c.Current)
		}
		if err := d.opts.Callback(Iteration{it.X, it.F, norm, radiusOf(d.method), d.counts()}); err != nil {
			it.Stop(objective.Canceled, err)
		}
	}
	return halted(it.Objective)
}

func (d *driver) can(a ability) bool { return methodTable[d.opts.Method].can&a != 0 }

// judge acts on a method that has come to rest.
func (d *driver) judge() ending {
	it := d.it
	switch {
	case d.constrained != nil:
		return d.judgeConstrained()
	case d.can(takesSamples) && it.SawMinusInf:
		return ending{status: Unbounded, reason: Reason{Test: "f is -Inf at a sampled point"}}
	case d.can(takesSamples):
		return ending{status: Sampled, reason: Reason{Test: "the best of the points sampled, with no test for a minimiser"}}
	case it.Coarse():
		it.Refine()
	}
	if d.epoch != it.Epoch || it.G == nil {
		if !d.renewGradient() {
			return d.stalled(Reason{Test: "no step lowers f, which is not finite around x"})
		}
	}
	tester, err := d.chooseTester()
	if err != nil {
		return d.stalled(Reason{Test: "x cannot be tested: " + err.Error()})
	}
	runaway := -1
	if fit, ok := d.method.(*lsq.Fit); ok {
		runaway = fit.RunsOff() // now, while it has the Jacobian at x
	}
	v := tester.Test()
	passed := v.Outcome == verify.Minimiser || v.Outcome == verify.FinerScale && v.Reason.Test != ""
	if passed && runaway >= 0 {
		return d.stalled(Reason(verify.RunsOff(runaway)))
	}
	return d.actOn(v)
}

// renewGradient evaluates the gradient in the way that now holds, and reports whether it is finite.
func (d *driver) renewGradient() bool {
	ok := d.it.Gradient(d.step, d.it.X, d.it.F)
	if ok {
		d.it.SetGradient(d.step)
	}
	d.epoch = d.it.Epoch
	return ok
}

func (d *driver) actOn(v verify.Verdict) ending {
	switch v.Outcome {
	case verify.Minimiser:
		if v.X != nil {
			d.it.MoveTo(v.X, v.F, v.G)
		}
		return converged(d.it, Reason(v.Reason))
	case verify.Better:
		return d.restart(v)
	case verify.FinerScale:
		if d.coarser == nil && v.Reason.Test != "" {
			d.coarser = newCoarseVerdict(d.it, Reason(v.Reason))
		}
		d.it.Rescale(v.Lengths)
		if v.X != nil {
			d.it.MoveTo(v.X, v.F, nil)
		}
		if !d.renewGradient() {
			return d.stalled(Reason{Test: "the gradient is not finite on a finer scale"})
		}
		return d.restart(verify.Verdict{})
	case verify.WrongHessian:
		d.setAside = true
		d.it.DropHessian()
		return d.handOver(d.opts.Method)
	case verify.Flat:
		return ending{status: Flat, reason: Reason(v.Reason)}
	case verify.Runaway:
		d.coarser = nil // this is no effect of rounding
	case verify.Rough:
		if d.searchKinks && d.opts.Method != Powell {
			return d.handOver(Powell)
		}
	}
	return d.stalled(Reason(v.Reason))
}

// restart resumes the method, from the point of the verdict if it has one. That move is an iteration.
func (d *driver) restart(v verify.Verdict) ending {
	it := d.it
	if !v.ByModel {
		d.restarts++
	}
	if v.Noise > 0 {
		it.SetNoise(it.F, v.Noise)
	}
	if d.restarts > maxRestarts {
		return d.stalled(Reason{"the method's steps fail where f still falls; restarts", float64(d.restarts), maxRestarts})
	}
	clear(d.step)
	if v.X == nil {
		d.method.Resume(d.step)
		return ending{}
	}
	if d.iterations >= d.limit {
		return d.outOfIterations()
	}
	copy(d.step, v.X)
	it.Axpy(-1, it.X, d.step)
	it.MoveTo(v.X, v.F, v.G)
	d.method.Resume(d.step)
	return d.closeIteration()
}

// handOver lets a new method go on from the current point.
func (d *driver) handOver(m Method) ending {
	d.opts.Method, d.handOverAfter = m, 0
	if err := d.build(); err != nil {
		return d.stalled(Reason{Test: err.Error()})
	}
	return ending{}
}

// build sets up the method of the options at the current point.
func (d *driver) build() (err error) {
	it, spec := d.it, methodTable[d.opts.Method]
	if spec.can&usesGradient == 0 {
		it.DropDerivatives()
		it.SetGradient(nil)
	}
	d.limit = cmp.Or(d.opts.MaxIterations, spec.iterations(it.N, &d.opts))
	d.hessian, d.tester = nil, nil
	if d.method, err = spec.build(d); err != nil || it.N > model.DenseLimit || d.can(takesSamples) || d.constrained != nil {
		return err
	}
	// A small test is set up now, so that no iteration allocates. A large one waits until it is needed.
	_, err = d.hessianTester()
	return err
}

// chooseTester returns the convergence test on the method's own model if that will do, and else on the Hessian.
func (d *driver) chooseTester() (*verify.Tester, error) {
	if fit, ok := d.method.(*lsq.Fit); ok && fit.Curvature() != nil {
		if d.fitTester == nil {
			d.fitTester = verify.New(d.it, fit.Curvature())
		}
		return d.fitTester, nil
	}
	return d.hessianTester()
}

func (d *driver) hessianTester() (_ *verify.Tester, err error) {
	if d.hessian == nil {
		if d.hessian, err = model.NewExact(d.it); err != nil {
			d.hessian = nil
			return nil, err
		}
	}
	if d.tester == nil {
		d.tester = verify.New(d.it, d.hessian)
	}
	return d.tester, nil
}

// converged ends a run at a point that has passed the test.
func converged(it *iterate.Iterate, reason Reason) ending {
	if v := it.Set.Violation(it.X, &it.Scale); !(v <= feasible.Tolerance) {
		return ending{status: Stalled, reason: Reason{"relative residual of Ax = b", v, feasible.Tolerance}}
	}
	return ending{status: Converged, reason: reason}
}

// stalled ends a run that can go no further.
func (d *driver) stalled(reason Reason) ending {
	if d.it.SawMinusInf || d.it.F < -0x1p960 {
		return ending{status: Unbounded, reason: Reason{Test: "f falls to the end of the range of float64"}}
	}
	return ending{status: Stalled, reason: reason}
}

func (d *driver) counts() Counts {
	c := d.it.Counts
	return Counts{d.iterations, c.Value, c.Grad, c.Hess, c.HessVec, c.Factorizations}
}

// result describes a run that has ended.
func (d *driver) result(end ending) Result {
	it := d.it
	res := Result{
		X: it.X, F: it.F, GradientNorm: math.NaN(), Status: end.status, Reason: end.reason, Method: d.opts.Method,
		Counts: d.counts(), TestEvaluations: d.testCalls, HessianSetAside: d.setAside,
	}
	if d.constrained != nil {
		d.constrained.describe(&res)
		return res
	}
	if end.status != Converged && it.BestF < it.F {
		res.X, res.F = it.BestX, it.BestF
		return res
	}
	if it.G != nil {
		res.Gradient, res.GradientNorm = it.G, it.GradNorm
		for i, g := range res.Gradient {
			if math.Abs(g) == objective.Steep && it.Active(i) {
				res.Gradient[i] = math.Copysign(math.Inf(1), g)
			}
		}
		res.Multipliers = it.Set.Multipliers(it.X, res.Gradient)
	}
	return res
}

// refusedStart turns the error of a start into the outcome of the call.
func (d *driver) refusedStart(err error) (Result, error) {
	var unreachable *feasible.Unreachable
	if end := halted(d.it.Objective); end.status != 0 {
		return d.result(end), end.err
	}
	if errors.As(err, &unreachable) {
		return d.result(ending{status: Infeasible, reason: Reason{unreachable.Why, unreachable.Violation, feasible.Tolerance}}), nil
	}
	return Result{}, refuse(ErrNotFinite, err)
}
