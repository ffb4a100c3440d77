package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ballast/ballast/formula"
	"github.com/ballast/ballast/internal/chart"
	"github.com/ballast/ballast/solvers"
)

const formulaHelp = `A formula has + - * / ^ (or **), brackets, pi, and functions such as exp, log, sqrt, sin, cos, tan,
atan, tanh, gamma and abs, and if(x < 0, a, b). -x^2 is -(x^2). Derivatives are exact. Ctrl-C prints the best point so far.`

const minimizeHelp = `Find a local minimum of a formula, whose names are its variables. Unless --start gives them all, the
lowest minimum from many starts is reported. Those lie within --bounds, or else around 0 and 1. A lower
minimum may still exist.`

// minimizeFlags are those of minimize.
type minimizeFlags struct {
	searchFlags
	subjectTo []string
	maximize  bool
}

func (a *app) minimizeCommand() *cobra.Command {
	methods := []string{solvers.Auto.String()}
	for _, m := range solvers.Methods() {
		methods = append(methods, m.String())
	}
	cmd := &cobra.Command{
		Use:     "minimize FORMULA [--start NAME=VALUE,...]",
		Aliases: []string{"minimise"},
		Short:   "Find a local minimum of a formula",
		Long:    minimizeHelp + "\n\n" + formulaHelp + "\n\nMethods:\n" + wrap(methods),
		Example: `  ballast minimize 'sin(3*x) + (x-1)^2/10' --bounds x=-5:5
  ballast minimize '100*(y-x^2)^2+(1-x)^2' --start x=-1.2,y=1 --method bfgs --plot path.png
  ballast minimize '-x*exp(-x)' --start x=0.2 --bounds x=0:0.5 --json
  ballast minimize 'x*y' --start x=1,y=2 --subject-to 'x^2 + y^2 <= 4' --subject-to 'x + y = 1'`,
		Args:              arguments("FORMULA"),
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	var flags minimizeFlags
	flags.add(cmd, methods, "one of those above")
	cmd.Flags().StringArrayVar(&flags.subjectTo, "subject-to", nil, "a `CONSTRAINT` such as 'x + y = 1', 'x*y >= 2' or '1 <= x^2 + y^2 <= 4'; may be repeated")
	cmd.Flags().BoolVar(&flags.maximize, "maximize", false, "find a maximum instead")
	completeWith(cmd, "subject-to")
	a.addPlotFlag(cmd, "the convergence, and in one or two variables the path,")
	cmd.RunE = a.runE(withSolution, func(args []string) (outcome, error) {
		v, err := flags.variables(cmd)
		if err != nil {
			return outcome{}, err
		}
		return a.minimize(strings.TrimPrefix(args[0], " "), v, flags)
	})
	return cmd
}

// shieldFormula puts a space before a formula that starts with a minus sign, which would otherwise be
// taken for a flag. The only flag of minimize with one dash is -h.
func shieldFormula(root *cobra.Command, args []string) []string {
	args = append([]string{}, args...) // cobra takes nil to mean os.Args
	cmd, _, err := root.Find(args)
	if err != nil || cmd.Name() != "minimize" {
		return args
	}
	for i := 0; i < len(args); i++ {
		if name, long := strings.CutPrefix(args[i], "--"); long {
			if flag := cmd.Flag(name); flag != nil && flag.NoOptDefVal == "" {
				i++ // its value
			}
		} else if strings.HasPrefix(name, "-") && name != "-h" {
			args[i] = " " + name
		}
	}
	return args
}

func (a *app) minimize(objective string, v variables, flags minimizeFlags) (outcome, error) {
	method, err := solvers.ParseMethod(flags.method)
	if err != nil {
		return outcome{}, plainError(err)
	}
	if len(flags.subjectTo) > 0 && method != solvers.Auto && method != solvers.InteriorPoint {
		return outcome{}, fmt.Errorf("method %v cannot honour --subject-to; these can: %v", method, solvers.InteriorPoint)
	}
	options := formula.Options{
		Start: v.Start, Bounds: v.Bounds, Constraints: flags.subjectTo, Maximize: flags.maximize,
		Solver: solvers.Options{Backend: a.backend, Method: method, MaxIterations: flags.maxIterations},
	}
	var path course
	options.Solver.Callback = func(it solvers.Iteration) error {
		a.progress.set(it.Iterations, "value", it.F)
		if a.flags.plot != "" {
			path.add(it)
		}
		return nil
	}
	var r formula.Result
	head, err := a.search(func(ctx context.Context) (_ solvers.Status, err error) {
		r, err = formula.Minimize(ctx, objective, options)
		return r.Status, err
	})
	if errors.Is(err, solvers.ErrTooLarge) && len(flags.subjectTo) == 0 {
		return outcome{}, fmt.Errorf("%w; try --method %v", err, solvers.LBFGS)
	}
	if err != nil {
		return outcome{}, err
	}
	a.files.Notes = append(a.files.Notes, r.Notes...)
	report := newMinimizeReport(head, v, r)
	return searchOutcome(report, r.Status, report.Reason, report.X, func() chart.Figure {
		return newDescent(objective, options, r, path, report.X.names).figure()
	}), nil
}
