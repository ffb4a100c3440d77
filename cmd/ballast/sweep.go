package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/matfile"
	"github.com/ballast/ballast/trs"
)

var sweepForms = []trs.Form{trs.Tridiagonal, trs.Schur}

// sweepRequest is what the flags of sweep ask for.
type sweepRequest struct {
	form     trs.Form
	storage  trs.Storage
	values   []float64
	byRadius bool // the values are radii, not multipliers
}

func (a *app) sweepCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "sweep H g (--lambda LIST | --radius LIST)",
		Short: "Answer many multipliers or radii from one decomposition",
		Long: `Decompose the symmetric H once. Then give |s| and the model value g's + s'Hs/2 for each lambda,
where (H + lambda I)s = -g, or for the trust-region step of each radius.

LIST is 0.1,1,10 or FROM:TO:COUNT, spaced geometrically; commas also join ranges. A lambda at or
below minus the least eigenvalue of H has no step, and is reported as not-definite.

H and g are files as for trs. A sparse H is not decomposed: a few sparse factorisations serve all the
points, whatever --method says. --out writes the table of points.`,
		Example: `  ballast sweep examples/H.mtx examples/g.mtx --lambda 3,5,10
  ballast sweep examples/H.mtx examples/g.mtx --radius 0.01:10:200 --plot sweep.png
  ballast sweep H.npy g.npy --lambda 1e-3:1e3:1000 --out table.csv --steps steps.npy`,
		Args: arguments("H", "g"),
	}
	f := cmd.Flags()
	f.StringArray("lambda", nil, "the `LIST` of multipliers")
	f.StringArray("radius", nil, "the `LIST` of radii")
	f.String("method", trs.Tridiagonal.String(), "`NAME` of the decomposition: tridiagonal or schur")
	f.StringVar(&a.flags.steps, "steps", "", "write the steps to `FILE`, one in each row: "+matfile.Extensions)
	completeWith(cmd, "method", trs.Tridiagonal.String(), trs.Schur.String())
	completeWith(cmd, "lambda")
	completeWith(cmd, "radius")
	storage := addStorageFlag(cmd)
	a.addPlotFlag(cmd, "the norm and the model value")
	a.addFileFlags(cmd)
	cmd.RunE = a.runE(withSolution, func(args []string) (outcome, error) {
		request, err := parseSweep(cmd)
		if err != nil {
			return outcome{}, err
		}
		request.storage = *storage
		return a.sweep(args[0], args[1], request)
	})
	return cmd
}

func parseSweep(cmd *cobra.Command) (r sweepRequest, err error) {
	list, radius, method := cmd.Flag("lambda"), cmd.Flag("radius"), cmd.Flag("method").Value.String()
	if list.Changed == radius.Changed {
		return r, usageError(cmd, errors.New("give either --lambda or --radius"))
	}
	r.byRadius = radius.Changed
	if r.byRadius {
		list = radius
	}
	items, err := cmd.Flags().GetStringArray(list.Name)
	if err == nil {
		r.values, err = parseList(strings.Join(items, ","))
	}
	if err != nil {
		return r, fmt.Errorf("--%s: %w", list.Name, err)
	}
	if least := slices.Min(r.values); r.byRadius && least <= 0 {
		return r, fmt.Errorf("--radius must be positive, not %v", least)
	}
	i := slices.IndexFunc(sweepForms, func(f trs.Form) bool { return f.String() == method })
	if i < 0 {
		return r, fmt.Errorf("--method must be tridiagonal or schur, not %q", method)
	}
	r.form = sweepForms[i]
	return r, nil
}

func (a *app) sweep(hPath, gPath string, request sweepRequest) (outcome, error) {
	h, g, err := a.readQuadratic(hPath, gPath)
	if err != nil {
		return outcome{}, err
	}
	var steps *mat.Dense
	squares, more := factorSquares, 0.0
	if a.flags.steps != "" {
		if count := len(request.values); int64(count)*int64(len(g)) > a.files.Limit/8 {
			return outcome{}, fmt.Errorf("--steps: %d steps of %d entries take more than the limit of %d MiB; raise it with --max-mib",
				count, len(g), a.files.Limit>>20)
		}
		steps, more = new(mat.Dense), 2*float64(len(request.values))*float64(len(g))
		if request.form == trs.Schur {
			squares = eigenSquares
		}
	}
	if err := checkSubproblemFits(hPath, h, squares, more); err != nil {
		return outcome{}, err
	}
	var found sweepResult
	head := a.timed(func() string {
		ctx, release := interruptible()
		defer release()
		found, err = request.solve(ctx, h, g, a.subproblemOptions(request.storage), steps)
		if err != nil {
			return unsolvedStatus(err)
		}
		return "solved"
	})
	report := newSweepReport(head, request, found)
	switch {
	case unsolved(err):
		return outcome{report: report, failure: err}, nil
	case err != nil:
		return outcome{}, err
	}
	o := outcome{report: report, steps: steps, figure: report.figure}
	o.solution, o.columns = report.table()
	if !slices.ContainsFunc(found.points, func(p trs.Point) bool { return !p.NotDefinite }) && !request.byRadius {
		a.files.Notes = append(a.files.Notes, fmt.Sprintf("no λ in the list has a step: H + λI is definite only for λ above %v", number(0-found.least)))
	}
	return o, nil
}

// sweepResult is what a sweep found.
type sweepResult struct {
	points  []trs.Point
	least   float64 // eigenvalue of H; NaN if H was not decomposed
	storage storageReport
}

func (r sweepRequest) solve(ctx context.Context, h mat.Symmetric, g []float64, opts trs.Options, steps *mat.Dense) (sweepResult, error) {
	s, err := trs.NewSweepContext(ctx, h, g, r.form, opts)
	if err != nil {
		return sweepResult{least: math.NaN()}, err
	}
	at := s.AtLambdasContext
	if r.byRadius {
		at = s.AtRadiiContext
	}
	points, err := at(ctx, r.values, steps)
	return sweepResult{points, s.LeastEigenvalue(), newStorageReport(s.Storage())}, err
}
