package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/trs"
)

func (a *app) trsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "trs H g --radius R",
		Short: "Solve a trust-region subproblem",
		Long: `Minimise g's + s'Hs/2 subject to |s| <= R. H is symmetric, and may be singular or indefinite.

H and g are files in Matrix Market, NumPy .npy, CSV, TSV or space-separated form, gzipped or not;
- reads standard input. g may be a row or a column. A Matrix Market coordinate file stays sparse,
unless a dense factor is predicted to be faster. The rules of these formats are in
"go doc github.com/ballast/ballast/datafile".

The methods exact, eigen and lanczos find the global minimiser. The others find a cheaper step that
gains at least as much as cauchy; their status says only where that step lies.`,
		Example: `  ballast trs examples/H.mtx examples/g.mtx --radius 1
  ballast trs H.npy g.csv --radius 0.5 --out step.npy
  ballast trs examples/H.mtx examples/g.mtx --radius 1 --method dogleg
  echo 1 0 -1 2 | ballast trs examples/H.mtx - --radius 2 --json`,
		Args: arguments("H", "g"),
	}
	var opts trs.Options
	radius := cmd.Flags().Float64("radius", 0, "the radius `R` of the region (required)")
	completeWith(cmd, "radius")
	addChoice(cmd, &opts.Method, "method", "the method", trs.Methods()...)
	addStorageFlag(cmd, &opts.Storage)
	a.addFileFlags(cmd)
	cmd.RunE = a.runE(withSolution, func(args []string) (outcome, error) {
		if !cmd.Flags().Changed("radius") {
			return outcome{}, usageError(cmd, errors.New("--radius is required"))
		}
		return a.solveTRS(args[0], args[1], *radius, opts)
	})
	return cmd
}

func (a *app) solveTRS(hPath, gPath string, radius float64, opts trs.Options) (outcome, error) {
	if !(radius > 0) || math.IsInf(radius, 1) {
		return outcome{}, fmt.Errorf("--radius must be positive and finite, not %v", radius)
	}
	squares := factorSquares
	if opts.Method == trs.Eigen {
		squares = eigenSquares
	} else if opts.Method.MatrixFree() {
		squares = 0
	}
	h, g, err := a.readQuadratic(hPath, gPath)
	if err != nil {
		return outcome{}, err
	}
	if err := checkSubproblemFits(hPath, h, squares, 0); err != nil {
		return outcome{}, err
	}
	var r trs.Result
	head, err := a.solve(func(ctx context.Context) (status string, err error) {
		r, err = trs.SolveContext(ctx, h, g, radius, a.subproblemOptions(opts))
		if err == nil && r.Limited {
			err = fmt.Errorf("%w: %v reached its iteration limit", trs.ErrNotConverged, opts.Method)
		}
		return r.Case.String(), err
	})
	report := trsReport{
		summary:        head,
		storageReport:  storageReport{r.Storage, r.FactorEntries},
		Lambda:         number(r.Lambda),
		Value:          number(r.Value),
		Norm:           number(r.Norm),
		Residual:       number(r.Residual),
		Factorizations: r.Factorizations,
		Products:       r.Products,
		Step:           numbers(r.Step),
	}
	switch {
	case unsolved(err):
		return outcome{report: report, failure: err}, nil
	case err != nil:
		return outcome{}, err
	}
	return outcome{report: report, solution: mat.NewVecDense(len(r.Step), r.Step)}, nil
}

func (a *app) readQuadratic(matrixPath, vectorPath string) (mat.Symmetric, []float64, error) {
	defer a.showProgress("reading")()
	return a.files.Quadratic(matrixPath, vectorPath)
}

type trsReport struct {
	summary
	storageReport
	Lambda         number   `json:"lambda"`
	Value          number   `json:"value"`
	Norm           number   `json:"norm"`
	Residual       number   `json:"residual"`
	Factorizations int      `json:"factorizations"`
	Products       int      `json:"products"`
	Step           []number `json:"step"`
}

func (r trsReport) text(p *page) {
	r.summary.text(p)
	r.storageReport.text(p)
	p.row("lambda", r.Lambda.String())
	p.row("value", r.Value.String())
	p.row("norm", r.Norm.String())
	p.row("residual", fmt.Sprintf("%.2g", float64(r.Residual)))
	p.row("factorizations", strconv.Itoa(r.Factorizations))
	p.row("products", strconv.Itoa(r.Products))
	p.vector("step", r.Step)
}
