package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/matfile"
	"github.com/ballast/ballast/trs"
)

func (a *app) trsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "trs H g --radius R",
		Short: "Solve a trust-region subproblem",
		Long: `Minimise g's + s'Hs/2 subject to |s| <= R. H is symmetric, and may be singular or indefinite.

H and g are files in Matrix Market, NumPy .npy, CSV, TSV or space-separated form, gzipped or not;
- reads standard input. g may be a row or a column. A Matrix Market coordinate file stays sparse,
unless a dense factor is predicted to be faster.

The methods exact, eigen and lanczos find the global minimiser. The others find a cheaper step that
gains at least as much as cauchy; their status says only where that step lies.`,
		Example: `  ballast trs examples/H.mtx examples/g.mtx --radius 1
  ballast trs H.npy g.csv --radius 0.5 --out step.npy
  ballast trs examples/H.mtx examples/g.mtx --radius 1 --method dogleg
  echo 1 0 -1 2 | ballast trs examples/H.mtx - --radius 2 --json`,
		Args: arguments("H", "g"),
	}
	var methods []string
	for _, m := range trs.Methods() {
		methods = append(methods, m.String())
	}
	radius := cmd.Flags().Float64("radius", 0, "the radius `R` of the region (required)")
	method := cmd.Flags().String("method", trs.Exact.String(), "`NAME` of the method: "+strings.Join(methods, ", "))
	completeWith(cmd, "method", methods...)
	completeWith(cmd, "radius")
	storage := addStorageFlag(cmd)
	a.addFileFlags(cmd)
	cmd.RunE = a.runE(withSolution, func(args []string) (outcome, error) {
		if !cmd.Flags().Changed("radius") {
			return outcome{}, usageError(cmd, errors.New("--radius is required"))
		}
		return a.solveTRS(args[0], args[1], *radius, *method, *storage)
	})
	return cmd
}

func (a *app) solveTRS(hPath, gPath string, radius float64, methodName string, storage trs.Storage) (outcome, error) {
	if !(radius > 0) || math.IsInf(radius, 1) {
		return outcome{}, fmt.Errorf("--radius must be positive and finite, not %v", radius)
	}
	method, err := trs.ParseMethod(methodName)
	if err != nil {
		return outcome{}, err
	}
	h, g, err := a.readQuadratic(hPath, gPath)
	if err != nil {
		return outcome{}, err
	}
	squares := factorSquares
	switch method {
	case trs.Eigen:
		squares = eigenSquares
	case trs.Cauchy, trs.CG, trs.Lanczos:
		squares = 0
	}
	if err := checkSubproblemFits(hPath, h, squares, 0); err != nil {
		return outcome{}, err
	}
	var result trs.Result
	head := a.timed(func() string {
		ctx, release := interruptible()
		defer release()
		opts := a.subproblemOptions(storage)
		opts.Method = method
		result, err = trs.SolveContext(ctx, h, g, radius, opts)
		if err != nil {
			return unsolvedStatus(err)
		}
		if result.Limited {
			err = fmt.Errorf("%w: %v reached its iteration limit", trs.ErrNotConverged, method)
			return "not-converged"
		}
		return result.Case.String()
	})
	return trsOutcome(head, result, err)
}

// unsolved reports whether an error of package trs leaves good input without an answer.
func unsolved(err error) bool {
	return errors.Is(err, trs.ErrNotConverged) || errors.Is(err, context.Canceled)
}

// unsolvedStatus is the status that is reported with such an error.
func unsolvedStatus(err error) string {
	if errors.Is(err, context.Canceled) {
		return "canceled"
	}
	return "not-converged"
}

// readQuadratic reads a symmetric matrix and a vector of the same order. A coordinate file stays sparse.
func (a *app) readQuadratic(matrixPath, vectorPath string) (mat.Symmetric, []float64, error) {
	defer a.showProgress("reading")()
	m, err := a.files.SymmetricAsStored(matrixPath)
	if err != nil {
		return nil, nil, err
	}
	v, err := a.files.Vector(vectorPath)
	if err != nil {
		return nil, nil, err
	}
	if n := m.SymmetricDim(); len(v) != n {
		return nil, nil, a.mismatch(0, fmt.Sprintf("%s: the vector has %d entries, but the matrix in %s is %d×%d%s",
			matfile.Name(vectorPath), len(v), matfile.Name(matrixPath), n, n, lengthHint(v, n)))
	}
	return m, v, nil
}

// mismatch is an error about sizes. It has the notes but for the first few, since what was left out
// of a file may be the cause.
func (a *app) mismatch(skip int, message string) error {
	return errors.New(strings.Join(append([]string{message}, a.files.Notes[skip:]...), "; "))
}

// lengthHint points at the header that pandas gives an unnamed column, which passes for an entry.
func lengthHint(v []float64, want int) string {
	if len(v) == want+1 && v[0] == 0 {
		return "; if the first 0 is a header, remove it"
	}
	return ""
}

func trsOutcome(head summary, r trs.Result, err error) (outcome, error) {
	o := outcome{failure: err, report: trsReport{
		summary:        head,
		storageReport:  newStorageReport(r.Storage, r.FactorEntries),
		Lambda:         number(r.Lambda),
		Value:          number(r.Value),
		Norm:           number(r.Norm),
		Residual:       number(r.Residual),
		Factorizations: r.Factorizations,
		Products:       r.Products,
		Step:           numbers(r.Step),
	}}
	switch {
	case err == nil:
		o.solution = mat.NewVecDense(len(r.Step), r.Step)
	case !unsolved(err):
		return outcome{}, err
	}
	return o, nil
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
