package solvers

import (
	"context"

	"github.com/ballast/ballast/solvers/internal/model"
)

// Minimize looks for a local minimiser of p from x0, which it leaves unchanged. With [Options.Multistart] it
// returns the best from many starts, and x0 may hold NaN.
//
// A run that finds none is not an error: see Result.Status. If ctx, the callback or a failing function ends the
// run, that error is returned with the best point so far. Any other error matches [ErrInvalid], [ErrNotFinite]
// or [ErrTooLarge], and the Result is zero.
//
// Steady iterations allocate nothing. Above 100 variables, a few workspaces are allocated when they are first needed.
func Minimize(ctx context.Context, p Problem, x0 []float64, opts Options) (Result, error) {
	return minimize(ctx, p, x0, opts, nil)
}

// minimize is Minimize with an observer of each iteration's point, which may be nil.
func minimize(ctx context.Context, p Problem, x0 []float64, opts Options, observe func(x []float64, f float64, g []float64)) (Result, error) {
	if opts.Multistart != nil {
		return minimizeFromMany(ctx, p, x0, opts)
	}
	fns, err := p.functions()
	if err != nil {
		return Result{}, refuse(ErrInvalid, err)
	}
	s, err := newSetup(ctx, &p, x0, opts)
	if err != nil {
		return Result{}, refuse(ErrInvalid, err)
	}
	d := &driver{opts: s.opts, box: s.box, observe: observe, rows: s.rows}
	if d.opts.Method, err = chooseMethod(&p, len(x0), &opts); err != nil {
		return Result{}, refuse(ErrInvalid, err)
	}
	automatic := opts.Method == Auto && opts.TrustRegion == TrustRegionOptions{} && opts.LineSearch == LineSearchOptions{}
	d.searchKinks = automatic && p.A == nil && !p.general() && len(x0) <= model.DenseLimit
	if automatic && d.opts.Method == LBFGS {
		// L-BFGS may need this long to carry a change along a chain of n variables. A run that takes longer is
		// held back by the Hessian's condition, which the trust region's Newton steps are not.
		d.handOverAfter = 1000 + 10*min(len(x0), 1e6)
	}
	if d.it, err = s.begin(s.newObjective(fns), d.can(usesGradient)); err != nil {
		return d.refusedStart(err)
	}
	if err := d.build(); err != nil {
		return d.refusedStart(err)
	}
	end := d.run()
	return d.result(end), end.err
}
