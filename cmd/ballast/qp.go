package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/matfile"
	"github.com/ballast/ballast/solvers/qp"
)

func (a *app) qpCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "qp (G c [A b] | MODEL)",
		Short: "Solve a quadratic or linear program",
		Long: `Minimise x'Gx/2 + c'x subject to Ax = b, row-lower ≤ rows·x ≤ row-upper and lower ≤ x ≤ upper, or solve
the program in an MPS or QPS file. Each side V is one number for every entry, or a file, which may hold
inf and -inf. G may be singular and the rows redundant. With inequalities G must be convex where Ax = b.

The multipliers satisfy Gx + c + A'y + rows'z + w = 0: negative at a lower side, positive at an upper one.

The status is optimal, non-unique (for equalities alone, with a flat direction), unbounded (with a direction
of descent) or infeasible (with constraints that contradict each other). The last two exit with status 1.

The methods range, null and ldl are for equalities alone. The matrices and vectors are in any form that
trs reads; - reads standard input.`,
		Example: `  ballast qp examples/qp/portfolio.qps
  ballast qp examples/qp/G.csv examples/qp/c.csv examples/qp/A.csv examples/qp/b.csv
  ballast qp G.mtx c.mtx --rows R.mtx --row-upper limits.csv --lower 0 --out x.npy
  ballast qp examples/H.mtx examples/g.mtx --json`,
		Args: func(cmd *cobra.Command, args []string) error {
			switch {
			case len(args) == 1 && !matfile.CanWrite(args[0]): // the name of a model, and not of a matrix
				return nil
			case len(args) <= 2:
				return arguments("G", "c")(cmd, args)
			}
			return arguments("G", "c", "A", "b")(cmd, args)
		},
	}
	var names []string
	for _, m := range append(qp.Methods(), qp.InteriorPoint, qp.ActiveSet) {
		names = append(names, m.String())
	}
	var f qpFlags
	cmd.Flags().StringVar(&f.method, "method", qp.Auto.String(), "`NAME` of the method: "+strings.Join(names, ", "))
	completeWith(cmd, "method", names...)
	f.addInequalities(cmd)
	a.addFileFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		if err := f.check(cmd, len(paths) == 1); err != nil {
			return usageError(cmd, err)
		}
		solve := func([]string) (outcome, error) { return a.solveQP(paths, &f) }
		return a.runE(withSolution, solve)(cmd, slices.Concat(paths, f.inequalities())) // no output may replace those either
	}
	return cmd
}

func (a *app) solveQP(paths []string, f *qpFlags) (outcome, error) {
	method, err := qp.ParseMethod(f.method)
	if err != nil {
		return outcome{}, err
	}
	var p namedProblem
	if len(paths) == 1 {
		p, err = a.readProgram(paths[0])
	} else {
		p.Problem, err = a.readProblem(paths, f)
	}
	if err != nil {
		return outcome{}, err
	}
	opts := qp.Options{Backend: a.backend, Method: method, Tolerance: f.tolerance}
	if len(paths) == 1 || len(f.inequalities()) > 0 || !slices.Contains(qp.Methods(), method) {
		return a.minimizeQP(paths[0], p, opts)
	}
	return a.solveEqualityQP(paths[0], p.Problem, opts)
}

func (a *app) solveEqualityQP(path string, p qp.Problem, opts qp.Options) (outcome, error) {
	squares := qpSquares
	if opts.Method == qp.RangeSpace {
		squares = factorSquares
	}
	if err := checkSolveFits(path, len(p.C), squares, 3*float64(len(p.B))*float64(len(p.C))); err != nil {
		return outcome{}, err
	}
	var result qp.Result
	var err error
	head := a.timed(func() string {
		result, err = qp.Solve(p.G, p.C, p.A, p.B, opts)
		return result.Status.String()
	})
	switch {
	case errors.Is(err, qp.ErrNotConverged):
		head.Status = "not-converged"
		return outcome{report: head, failure: err}, nil
	case err != nil:
		return outcome{}, err
	}
	return qpOutcome(head, result), nil
}

func qpOutcome(head summary, r qp.Result) outcome {
	report := qpReport{
		summary:     head,
		Method:      r.Method.String(),
		Value:       number(r.Value),
		Residual:    number(r.Residual),
		Rank:        r.Rank,
		Curvature:   r.Curvature.String(),
		X:           numbers(r.X),
		Y:           numbers(r.Y),
		Direction:   numbers(r.Direction),
		Certificate: numbers(r.Certificate),
	}
	for _, i := range r.Rows {
		report.Rows = append(report.Rows, i+1)
	}
	o := outcome{report: report}
	switch {
	case r.Status == qp.Infeasible && len(r.Rows) == 1:
		o.failure = fmt.Errorf("infeasible: row %s of A is zero, but its entry of b is not", report.rowList())
	case r.Status == qp.Infeasible:
		o.failure = fmt.Errorf("infeasible: rows %s contradict each other", report.rowList())
	case r.Status == qp.Unbounded && r.Curvature == qp.Indefinite:
		o.failure = errors.New("unbounded: the objective curves down along a feasible direction")
	case r.Status == qp.Unbounded:
		o.failure = errors.New("unbounded: the objective falls linearly along a feasible direction")
	default:
		o.solution = mat.NewVecDense(len(r.X), r.X)
	}
	return o
}

type qpReport struct {
	summary
	Method      string   `json:"method"`
	Value       number   `json:"value"`
	Residual    number   `json:"residual"`
	Rank        int      `json:"rank"`
	Curvature   string   `json:"curvature"`
	X           []number `json:"x"`
	Y           []number `json:"y"`
	Direction   []number `json:"direction,omitempty"`
	Rows        []int    `json:"rows,omitempty"` // from 1
	Certificate []number `json:"certificate,omitempty"`
}

func (r qpReport) text(p *page) {
	r.summary.text(p)
	p.row("method", r.Method)
	p.row("value", r.Value.String())
	p.row("residual", fmt.Sprintf("%.2g", float64(r.Residual)))
	if len(r.Y) > 0 {
		p.row("rank", fmt.Sprintf("%d of %d rows", r.Rank, len(r.Y)))
	}
	p.row("curvature", r.Curvature)
	if len(r.Rows) > 0 {
		p.row("rows", r.rowList())
		return
	}
	p.vector("x", r.X)
	if r.Status != qp.Unbounded.String() {
		p.vector("y", r.Y)
	}
	p.vector("direction", r.Direction)
}

// rowList names the first few of the contradicting rows.
func (r qpReport) rowList() string {
	var names []string
	for _, i := range r.Rows {
		names = append(names, strconv.Itoa(i))
	}
	return firstFew(names)
}
