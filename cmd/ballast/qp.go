package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/matfile"
	"github.com/ballast/ballast/solvers/qp"
)

func (a *app) qpCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "qp G c [A b]",
		Short: "Solve a quadratic program with equality constraints",
		Long: `Minimise x'Gx/2 + c'x subject to Ax = b. G is symmetric, and may be singular or indefinite;
A may have redundant rows. The multipliers y satisfy Gx + c + A'y = 0.

The status is optimal, non-unique (with a flat direction), unbounded (with a direction of descent)
or infeasible (with rows that contradict each other). The last two exit with status 1.

The files are in any form that trs reads; - reads standard input.`,
		Example: `  ballast qp examples/qp/G.csv examples/qp/c.csv examples/qp/A.csv examples/qp/b.csv
  ballast qp G.mtx c.mtx A.mtx b.mtx --method null --out x.npy
  ballast qp examples/H.mtx examples/g.mtx --json`,
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) <= 2 {
				return arguments("G", "c")(cmd, args)
			}
			return arguments("G", "c", "A", "b")(cmd, args)
		},
	}
	var names []string
	for _, m := range qp.Methods() {
		names = append(names, m.String())
	}
	name := cmd.Flags().String("method", qp.Auto.String(), "`NAME` of the method: "+strings.Join(names, ", "))
	completeWith(cmd, "method", names...)
	a.addFileFlags(cmd)
	cmd.RunE = a.runE(withSolution, func(args []string) (outcome, error) { return a.solveQP(args, *name) })
	return cmd
}

func (a *app) solveQP(paths []string, methodName string) (outcome, error) {
	method, err := qp.ParseMethod(methodName)
	if err != nil {
		return outcome{}, err
	}
	g, c, err := a.readQuadratic(paths[0], paths[1])
	if err != nil {
		return outcome{}, err
	}
	var rows mat.Matrix
	var b []float64
	if len(paths) > 2 {
		if rows, b, err = a.readEqualities(paths[2], paths[3], len(c)); err != nil {
			return outcome{}, err
		}
	}
	squares := qpSquares
	if method == qp.RangeSpace {
		squares = factorSquares
	}
	if err := checkSolveFits(paths[0], len(c), squares, 3*float64(len(b))*float64(len(c))); err != nil {
		return outcome{}, err
	}
	var result qp.Result
	head := a.timed(func() string {
		result, err = qp.Solve(g, c, rows, b, qp.Options{Backend: a.backend, Method: method})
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

// readEqualities reads the A and b of Ax = b in n variables.
func (a *app) readEqualities(matrixPath, vectorPath string, n int) (mat.Matrix, []float64, error) {
	defer a.showProgress("reading")()
	earlier := len(a.files.Notes)
	b, err := a.files.Vector(vectorPath)
	if err != nil {
		return nil, nil, err
	}
	m, err := a.files.Expecting(matrixPath, len(b), n)
	if err != nil {
		return nil, nil, err
	}
	var message string
	switch rows, cols := m.Dims(); {
	case rows == len(b) && cols == n:
		return m, b, nil
	case rows == n && cols == 1 && len(b) == 1: // a one-dimensional array is read as a column
		return m.T(), b, nil
	case cols != n:
		message = fmt.Sprintf("%s: A is %d×%d, but there are %d variables", matfile.Name(matrixPath), rows, cols, n)
	default:
		message = fmt.Sprintf("%s: b has %d entries, but A in %s is %d×%d%s",
			matfile.Name(vectorPath), len(b), matfile.Name(matrixPath), rows, cols, lengthHint(b, rows))
	}
	return nil, nil, a.mismatch(earlier, message)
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
	const few = 20
	var names []string
	for _, i := range r.Rows[:min(few, len(r.Rows))] {
		names = append(names, strconv.Itoa(i))
	}
	if len(r.Rows) > few {
		names = append(names, fmt.Sprintf("and %d more", len(r.Rows)-few))
	}
	return strings.Join(names, ", ")
}
