package bench

import (
	"context"
	"slices"
	"time"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/mgh"
)

// MGHReport compares minimisers on the problems of Moré, Garbow and Hillstrom.
type MGHReport struct {
	// Runs has one entry for each problem, start and method, in that order.
	Runs []MGHRun `json:"runs"`
	// Summary has one entry for each start and method, and then one for each method over all starts.
	Summary []MGHSummary `json:"summary"`
}

// MGHRun is one method's attempt at one problem.
type MGHRun struct {
	Problem string `json:"problem"`
	// Start is the multiple of the standard start: 1, 10 or 100.
	Start  int    `json:"start"`
	Method string `json:"method"`
	// Reached says that the method ended at a known minimum value, and Solved that it also
	// reported success. Status is what it reported.
	Reached bool   `json:"reached"`
	Solved  bool   `json:"solved"`
	Status  string `json:"status"`
	// Evaluations counts the calls of the function, the gradient and the Hessian together.
	// A differenced Hessian counts as the calls of the gradient that it makes.
	Evaluations int     `json:"evaluations"`
	Seconds     float64 `json:"seconds"`
}

// MGHSummary totals one method's runs.
type MGHSummary struct {
	// Start is 0 for all starts together.
	Start   int    `json:"start"`
	Method  string `json:"method"`
	Runs    int    `json:"runs"`
	Reached int    `json:"reached"`
	Solved  int    `json:"solved"`
	// Evaluations and Seconds are medians over the runs that both this method and the trust
	// region solve, or 0 if there are none. The other two are the trust region's, over the same runs.
	Evaluations            float64 `json:"median_evaluations"`
	Seconds                float64 `json:"median_seconds"`
	TrustRegionEvaluations float64 `json:"trust_region_median_evaluations"`
	TrustRegionSeconds     float64 `json:"trust_region_median_seconds"`
}

var mghStarts = []int{1, 10, 100}

// MGH runs the default trust region on b (nil means the default), and gonum's Newton, BFGS and
// L-BFGS on gonum's own BLAS and LAPACK, each with its default settings.
//
// All are offered the same derivatives. Where gonum's function has no Hessian, it is a central
// difference of the gradient, and counts as 2n evaluations. A panic or an error leaves a run unsolved.
// Like [Run], MGH changes gonum's globals while it runs. If ctx ends, it returns the runs so far.
func MGH(ctx context.Context, b backend.Backend) (MGHReport, error) {
	return compareOn(ctx, b, mgh.Problems(), 5*time.Millisecond)
}

func compareOn(ctx context.Context, b backend.Backend, problems []mgh.Problem, span time.Duration) (report MGHReport, err error) {
	plain, err := openSide(ctx, gonumName)
	if err != nil {
		return report, err
	}
	defer keepGlobals()()
	plain.install()
	methods := contenders(ctx, b)
	for _, p := range problems {
		for _, start := range mghStarts {
			var runs []MGHRun
			for _, m := range methods {
				var run MGHRun
				t := trial{run: func() { run = m.attempt(p, start) }}
				seconds := t.median(ctx, span)
				run.Seconds = seconds
				runs = append(runs, run)
			}
			if err := ctx.Err(); err != nil {
				return report, err
			}
			report.Runs = append(report.Runs, runs...)
		}
	}
	for _, start := range slices.Concat(mghStarts, []int{0}) {
		for k := range methods {
			report.Summary = append(report.Summary, summarise(report.Runs, len(methods), k, start))
		}
	}
	return report, nil
}

// summarise totals the kth of each group of runs. The first of a group is the trust region's.
func summarise(runs []MGHRun, methods, k, start int) MGHSummary {
	s := MGHSummary{Start: start, Method: runs[k].Method}
	var own, ours []MGHRun
	for group := range slices.Chunk(runs, methods) {
		run := group[k]
		if start != 0 && run.Start != start {
			continue
		}
		if s.Runs++; run.Reached {
			s.Reached++
		}
		if run.Solved {
			s.Solved++
		}
		if run.Solved && group[0].Solved {
			own, ours = append(own, run), append(ours, group[0])
		}
	}
	s.Evaluations, s.Seconds = medians(own)
	s.TrustRegionEvaluations, s.TrustRegionSeconds = medians(ours)
	return s
}

func medians(runs []MGHRun) (evaluations, seconds float64) {
	if len(runs) == 0 {
		return 0, 0
	}
	median := func(of func(MGHRun) float64) float64 {
		var v []float64
		for _, run := range runs {
			v = append(v, of(run))
		}
		slices.Sort(v)
		return (v[(len(v)-1)/2] + v[len(v)/2]) / 2
	}
	return median(func(r MGHRun) float64 { return float64(r.Evaluations) }), median(func(r MGHRun) float64 { return r.Seconds })
}
