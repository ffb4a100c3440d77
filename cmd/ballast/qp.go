package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/ballast/ballast/internal/csc"
	"github.com/ballast/ballast/internal/matfile"
	"github.com/ballast/ballast/internal/memory"
	"github.com/ballast/ballast/solvers/qp"
)

func (a *app) qpCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "qp (G c [A b] | MODEL)",
		Short: "Solve a quadratic or linear program",
		Long: `Minimise x'Gx/2 + c'x subject to Ax = b, row-lower ≤ rows·x ≤ row-upper and lower ≤ x ≤ upper, or solve
the program in an MPS, QPS or CPLEX LP file. Each side V is one number for every entry, or a file, which
may hold inf and -inf. G may be singular and the rows redundant. With inequalities G must be convex
where Ax = b. For a linear program, G is a matrix of zeros.

The multipliers satisfy Gx + c + A'y + rows'z + w = 0: negative at a lower side, positive at an upper one.

The status is optimal, non-unique (for equalities alone, with a flat direction), unbounded (with a direction
of descent) or infeasible (with constraints that contradict each other). The last two exit with status 1,
as do not-converged and canceled (Ctrl-C), which print the last point.

The methods range, null and ldl are for equalities alone. The matrices and vectors are in any form that
trs reads; - reads standard input. The rules of MPS and LP files are in
"go doc github.com/ballast/ballast/modelfile".`,
		Example: `  ballast qp examples/qp/portfolio.qps
  ballast qp examples/qp/bakery.lp --relax --out plan.json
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
	var f qpFlags
	addChoice(cmd, &f.solver.Method, "method", "the method", append(qp.Methods(), qp.InteriorPoint, qp.ActiveSet)...)
	addChoice(cmd, &f.solver.Storage, "storage", "the way to hold the matrices and their factors", qp.AutoStorage, qp.DenseStorage, qp.SparseStorage)
	f.addInequalities(cmd)
	f.addOverrides(cmd)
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
	p, err := a.readProgram(paths, f)
	if err != nil {
		return outcome{}, err
	}
	// Matrices with equalities alone have a report of their own, with the rank and the curvature.
	equalitiesAlone := len(paths) > 1 && len(f.inequalities()) == 0 && !f.maximize && slices.Contains(qp.Methods(), f.solver.Method)
	if err := checkDenseFits(paths[0], p.Problem, f.solver.Method, equalitiesAlone); err != nil {
		return outcome{}, err
	}
	head, result, err := a.minimizeQP(p, f.solver)
	if err := a.checkReportFits(result); err != nil {
		return outcome{}, err
	}
	switch {
	case unsolved(err):
		return p.shortOutcome(head, result, err), nil
	case errors.Is(err, qp.ErrNotConvex):
		return outcome{}, p.notConvex(result.Direction)
	case err != nil:
		return outcome{}, err
	case equalitiesAlone:
		return equalityOutcome(head, result), nil
	}
	return p.outcome(head, result), nil
}

// minimizeQP runs the solve, and keeps its notes.
func (a *app) minimizeQP(p *namedProblem, opts qp.Options) (head summary, r qp.Result, err error) {
	opts.Backend, opts.Observer = a.backend, qpObserver{&a.progress, p}
	head, err = a.solve(func(ctx context.Context) (status string, err error) {
		r, err = qp.Minimize(ctx, p.Problem, opts)
		return r.Status.String(), err
	})
	if r.Note != "" {
		a.files.Notes = append(a.files.Notes, r.Note)
	}
	if p.ConstantDoubt != 0 && r.X != nil && !math.IsInf(r.Value, 0) {
		a.files.Notes = append(a.files.Notes, fmt.Sprintf("with the constant read the other way, the value is %v", p.value(r.Value)+number(p.ConstantDoubt)))
	}
	return head, r, err
}

// qpObserver passes each iteration on to the line of progress.
type qpObserver struct {
	line    *progress
	problem *namedProblem
}

func (o qpObserver) Observe(at qp.Progress) {
	residual := max(at.PrimalResidual, at.DualResidual, at.Gap)
	o.line.setStage(fmt.Sprintf("iteration %d, value %.8g, residual %.1e", at.Iteration, float64(o.problem.value(at.Value)), residual))
}

// checkReportFits refuses a report that would not fit in memory. Where that is short, the check also has the
// solver's workspace collected, which as a rule makes the room.
func (a *app) checkReportFits(r qp.Result) error {
	floatsEach := 20.0 // for a variable or a row
	if a.flags.json || matfile.Extension(a.flags.out) == ".json" {
		floatsEach = 100
	}
	return memory.Check("the report", floatsEach*float64(len(r.X)+len(r.Y)+len(r.RowMultipliers)))
}

// checkDenseFits refuses a dense problem whose solve would not fit in memory. What a sparse one needs
// is known only to the solver, which checks it.
func checkDenseFits(path string, p qp.Problem, method qp.Method, equalitiesAlone bool) error {
	if p.G == nil || csc.IsSparse(p.G) {
		return nil
	}
	n, m := float64(len(p.C)), float64(rowCount(p.A)+rowCount(p.Rows))
	squares, more := qpSquares, 3*m*n // the active set and the scaled G; three copies of the rows
	if !equalitiesAlone {
		pivoted := n + min(m, 2*n)
		more += pivoted * pivoted
	} else if method == qp.RangeSpace {
		squares = factorSquares
	}
	return checkSolveFits(path, len(p.C), squares, more)
}
