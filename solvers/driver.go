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

// driver runs a method. It alone moves the point on a verdict, and restarts a method that has come to rest.
type driver struct {
	it   *iterate.Iterate
	opts Options
	box  feasible.Box // the bounds alone
	// searchKinks lets Powell's method, which needs no derivative, take over on a kink.
	searchKinks bool
	// boundedBelow says that f is, as a sum of squares is, however far x goes.
	boundedBelow bool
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
	growth               verify.Growth
	coarser              verify.CoarsePass
	step                 []float64
}

// maxRestarts limits how often the convergence test may find a better point than the method, other than by a
// step of the model.
const maxRestarts = 100

// run iterates until the run ends.
func (d *driver) run() ending {
	d.step, d.growth = d.it.Vector(), verify.NewGrowth(d.it)
	end := d.report()
	for end.status == 0 {
		switch {
		case d.method.AtRest():
			calls := d.it.Counts.Calls()
			end = d.judge()
			d.testCalls += d.it.Counts.Calls() - calls
		case d.iterations >= d.limit:
			end = outOfIterations(d.iterations, d.limit)
		case d.iterations == d.handOverAfter && d.handOverAfter > 0:
			end = d.handOver(TrustRegion)
		default:
			d.method.Step()
			end = d.closeIteration()
		}
		// Once the calls have ended, every point looks undefined, and what was made of that means nothing.
		end = cmp.Or(halted(d.it.Objective), end)
	}
	return end
}

func (d *driver) closeIteration() ending {
	d.iterations++
	if end := d.report(); end.status != 0 || d.can(takesSamples) {
		return end
	}
	if d.constrained != nil {
		return d.checkConstrainedGrowth()
	}
	if v := d.growth.Check(d.it); v.Decided() {
		return d.endOn(v)
	}
	return ending{}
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
	if d.can(takesSamples) {
		return sampled(d.it.Objective)
	}
	v := d.test()
	d.coarser.Note(d.it, v)
	switch v.Outcome {
	case verify.Minimiser:
		if v.X != nil {
			d.it.MoveTo(v.X, v.F, v.G)
		}
		return d.endOn(v)
	case verify.Better:
		return d.restart(v, d.method.Resume)
	case verify.FinerScale:
		return d.rescale(v)
	case verify.WrongHessian:
		return d.setHessianAside()
	case verify.Flat, verify.Unresolved:
		return d.endOn(v)
	}
	// A fit that knows its noise can judge the last steps by its residuals, where f cannot.
	if fit, ok := d.method.(*lsq.Fit); ok && v.Noise > 10*d.it.NoiseLevel() {
		return d.restart(verify.Verdict{Noise: v.Noise}, fit.Resume)
	}
	if v.Outcome == verify.Rough && d.searchKinks && d.opts.Method != Powell {
		return d.handOver(Powell)
	}
	if d.constrained != nil {
		return d.recover(v)
	}
	return d.endOn(v)
}

// test puts the current point to the convergence test, with derivatives that are as accurate as they can be.
func (d *driver) test() verify.Verdict {
	it := d.it
	if c := d.constrained; c != nil {
		if c.Coarse() && !c.Sharpen(c.Current) {
			return verify.Because(verify.Stalled, "f or a constraint is not finite around the point")
		}
		return c.tester.Test()
	}
	if it.Coarse() {
		it.Refine()
	}
	if (d.epoch != it.Epoch || it.G == nil) && !d.renewGradient() {
		return verify.Because(verify.Stalled, "no step lowers f, which is not finite around the point")
	}
	tester, err := d.chooseTester()
	if err != nil {
		return verify.Untestable(err)
	}
	if fit, ok := d.method.(*lsq.Fit); ok {
		tester.Fit = fit.Model()
	}
	return tester.Test()
}

// endOn ends a run that can go no further than the verdict.
func (d *driver) endOn(v verify.Verdict) ending {
	it := d.it
	v = d.coarser.Reconsider(it, v)
	if v.Outcome == verify.Unbounded && d.boundedBelow {
		v = verify.RunsOff(it.Largest())
	}
	if residual := it.Set.Violation(it.X, &it.Scale); v.Outcome == verify.Minimiser && !(residual <= feasible.Tolerance) {
		v = verify.Measured(verify.Stalled, "relative residual of Ax = b", residual, feasible.Tolerance)
	}
	if v.Outcome == verify.Minimiser && d.constrained != nil {
		d.constrained.settle()
	}
	return endOn(v, it.Objective, it.F)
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

// rescale goes on with the finer scale of the verdict.
func (d *driver) rescale(v verify.Verdict) ending {
	d.it.Rescale(v.Lengths)
	if v.X != nil {
		d.it.MoveTo(v.X, v.F, nil)
	}
	if !d.renewGradient() {
		return d.endOn(verify.Because(verify.Stalled, "the gradient is not finite on a finer scale"))
	}
	return d.restart(verify.Verdict{}, d.method.Resume)
}

// setHessianAside goes on with differences in place of the second derivatives that were supplied.
func (d *driver) setHessianAside() ending {
	d.setAside = true
	if d.constrained != nil {
		d.constrained.DropHessians()
		return d.startAfresh(nil, 0)
	}
	d.it.DropHessian()
	return d.handOver(d.opts.Method)
}

// restart resumes the method, from the point of the verdict if it has one. That move is an iteration.
func (d *driver) restart(v verify.Verdict, resume func(step []float64)) ending {
	it := d.it
	if !v.ByModel {
		d.restarts++
	}
	if v.Noise > 0 {
		it.SetNoise(it.F, v.Noise)
	}
	if d.restarts > maxRestarts {
		return d.endOn(verify.Measured(verify.Stalled, "the method's steps fail where f still falls; restarts", float64(d.restarts), maxRestarts))
	}
	clear(d.step)
	if v.X == nil {
		resume(d.step)
		return ending{}
	}
	if d.iterations >= d.limit {
		return outOfIterations(d.iterations, d.limit)
	}
	copy(d.step, v.X)
	it.Axpy(-1, it.X, d.step)
	it.MoveTo(v.X, v.F, v.G)
	resume(d.step)
	return d.closeIteration()
}

// handOver lets a new method go on from the current point.
func (d *driver) handOver(m Method) ending {
	d.opts.Method, d.handOverAfter = m, 0
	if err := d.build(); err != nil {
		return d.endOn(verify.Because(verify.Stalled, err.Error()))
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
	if fit, ok := d.method.(*lsq.Fit); ok && fit.ModelWillDo() {
		if d.fitTester == nil {
			d.fitTester = verify.New(d.it, fit.Model())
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
	} else if it.G != nil {
		res.Gradient, res.GradientNorm = it.G, it.GradNorm
		for i, g := range res.Gradient {
			if math.Abs(g) == objective.Steep && it.Active(i) {
				res.Gradient[i] = math.Copysign(math.Inf(1), g)
			}
		}
		res.Multipliers = it.Set.Multipliers(it.X, res.Gradient)
	}
	res.BoundMultipliers = d.box.MultipliersOrUnknown(res.X, res.Gradient)
	return res
}

// refusedStart turns the error of a start into the outcome of the call.
func (d *driver) refusedStart(err error) (Result, error) {
	var unreachable *feasible.Unreachable
	if end := halted(d.it.Objective); end.status != 0 {
		return d.result(end), end.err
	}
	if errors.As(err, &unreachable) {
		return d.result(infeasible(Reason{unreachable.Why, unreachable.Violation, feasible.Tolerance})), nil
	}
	return Result{}, refuse(ErrNotFinite, err)
}
