package solvers

import "context"

// Minimize looks for a local minimiser of p from x0, which it leaves unchanged.
//
// A run that finds none is not an error: see Result.Status. If ctx or the callback ends the run, their
// error is returned with the best point so far. Any other error is in the input, and the Result is zero.
func Minimize(ctx context.Context, p Problem, x0 []float64, opts Options) (Result, error) {
	return minimize(ctx, p, x0, opts, nil)
}

// minimize is Minimize with an observer of each iteration's point, which may be nil.
func minimize(ctx context.Context, p Problem, x0 []float64, opts Options, observe func(x []float64, f float64, g []float64)) (Result, error) {
	r, err := newRun(ctx, p, x0, opts)
	if err != nil {
		return Result{}, err
	}
	if r.opts.Method, err = chooseMethod(&p, len(x0), &opts); err != nil {
		return Result{}, err
	}
	r.observe, r.audit.general = observe, true
	r.audit.reserve(r)
	spec := methodTable[r.opts.Method]
	if opts.Method == Auto && r.opts.Method == LBFGS && opts.LineSearch == (LineSearchOptions{}) {
		spec.solve = solveLargeDefault
	}
	if err := r.begin(spec.can&usesGradient != 0); err != nil {
		return Result{}, err
	}
	if !r.stopped() {
		if err := spec.solve(r); err != nil {
			return Result{}, err
		}
	}
	r.restoreVerdict()
	return r.result(), r.err
}

// solveLargeDefault is L-BFGS for as long as that may need to carry a change along a chain of n variables.
// One that takes longer is held back by the Hessian's condition, which the trust region's Newton steps are not.
func solveLargeDefault(r *run) error {
	patience := 1000 + 10*min(r.n, 1e6)
	if r.maxIterations <= patience {
		return solveLBFGS(r)
	}
	r.maxIterations = patience
	if err := solveLBFGS(r); err != nil || r.status != IterationLimit {
		return err
	}
	r.status, r.opts.Method = 0, TrustRegion
	r.counts.Iterations-- // the loop begins by closing the last one again
	if solveTrustRegion(r) != nil {
		r.giveUp(Reason{Test: "the Hessian is not finite"})
	}
	return nil
}
