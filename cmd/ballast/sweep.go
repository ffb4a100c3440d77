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
	"github.com/ballast/ballast/internal/numberlist"
	"github.com/ballast/ballast/trs"
)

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

LIST is 0.1,1,10 or FROM:TO:COUNT, spaced geometrically, where FROM and TO have one sign and are not 0.
Commas also join ranges, and the flag may be repeated, up to 1,000,000 values in all. A lambda at or
below minus the least eigenvalue of H has no step, and is reported as not-definite.

H and g are files as for trs. A sparse H is not decomposed: a few sparse factorisations serve all the
points, whatever --method says. --out writes the table of points.`,
		Example: `  ballast sweep examples/H.mtx examples/g.mtx --lambda 3,5,10
  ballast sweep examples/H.mtx examples/g.mtx --radius 0.01:10:200 --plot sweep.png
  ballast sweep H.npy g.npy --lambda 1e-3:1e3:1000 --out table.csv --steps steps.npy`,
		Args: arguments("H", "g"),
	}
	var request sweepRequest
	f := cmd.Flags()
	f.StringArray("lambda", nil, "the `LIST` of multipliers")
	f.StringArray("radius", nil, "the `LIST` of radii")
	a.addTableFlag(cmd, "steps", "write the steps to `FILE`, one in each row")
	completeWith(cmd, "lambda")
	completeWith(cmd, "radius")
	addChoice(cmd, &request.form, "method", "the decomposition", trs.Tridiagonal, trs.Schur)
	addStorageFlag(cmd, &request.storage)
	a.addPlotFlag(cmd, "the norm and the model value")
	a.addFileFlags(cmd)
	cmd.RunE = a.runE(withSolution, func(args []string) (outcome, error) {
		if err := request.parseValues(cmd); err != nil {
			return outcome{}, err
		}
		return a.sweep(args[0], args[1], request)
	})
	return cmd
}

func (r *sweepRequest) parseValues(cmd *cobra.Command) error {
	list, radius := cmd.Flag("lambda"), cmd.Flag("radius")
	if list.Changed == radius.Changed {
		return usageError(cmd, errors.New("give either --lambda or --radius"))
	}
	r.byRadius = radius.Changed
	if r.byRadius {
		list = radius
	}
	items, err := cmd.Flags().GetStringArray(list.Name)
	if err == nil {
		r.values, err = numberlist.Parse(strings.Join(items, ","))
	}
	if err != nil {
		return fmt.Errorf("--%s: %w", list.Name, err)
	}
	if least := slices.Min(r.values); r.byRadius && least <= 0 {
		return fmt.Errorf("--radius must be positive, not %v", least)
	}
	return nil
}

func (a *app) sweep(hPath, gPath string, request sweepRequest) (outcome, error) {
	h, g, err := a.readQuadratic(hPath, gPath)
	if err != nil {
		return outcome{}, err
	}
	var steps *mat.Dense
	squares, more := factorSquares, 0.0
	if a.flags.table.path != "" {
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
	var points []trs.Point
	report := sweepReport{LeastEigenvalue: number(math.NaN()), byRadius: request.byRadius}
	report.summary, err = a.solve(func(ctx context.Context) (string, error) {
		s, err := trs.NewSweepContext(ctx, h, g, request.form, a.subproblemOptions(trs.Options{Storage: request.storage}))
		if err != nil {
			return "", err
		}
		at := s.AtLambdasContext
		if request.byRadius {
			at = s.AtRadiiContext
		}
		points, err = at(ctx, request.values, steps)
		report.LeastEigenvalue = number(s.LeastEigenvalue())
		report.Storage, report.FactorEntries = s.Storage()
		return "solved", err
	})
	report.Points = request.describe(points)
	switch {
	case unsolved(err):
		return outcome{report: report, failure: err}, nil
	case err != nil:
		return outcome{}, err
	}
	o := outcome{report: report, figure: report.figure, writeTable: func(path string) error { return matfile.Write(path, steps) }}
	o.solution, o.columns = report.table()
	if !slices.ContainsFunc(points, func(p trs.Point) bool { return !p.NotDefinite }) && !request.byRadius {
		a.files.Notes = append(a.files.Notes, fmt.Sprintf("no λ in the list has a step: H + λI is definite only for λ above %v", 0-report.LeastEigenvalue))
	}
	return o, nil
}
