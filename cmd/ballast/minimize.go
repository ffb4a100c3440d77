package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ballast/ballast/internal/chart"
	"github.com/ballast/ballast/internal/formula"
	"github.com/ballast/ballast/solvers"
)

const formulaHelp = `A formula has + - * / ^ (or **), brackets, pi, and functions such as exp, log, sqrt, sin, cos, tan,
atan, tanh, gamma and abs, and if(x < 0, a, b). -x^2 is -(x^2). Derivatives are exact. Ctrl-C prints the best point so far.`

const minimizeHelp = `Find a local minimum of a formula, whose names are its variables. Unless --start gives them all, the
lowest minimum from many starts is reported. Those lie within --bounds, or else around 0 and 1. A lower
minimum may still exist.`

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
  ballast minimize '-x*exp(-x)' --start x=0.2 --bounds x=0:0.5 --json`,
		Args:              arguments("FORMULA"),
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	var flags searchFlags
	flags.add(cmd, methods, "one of those above")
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

func (a *app) minimize(text string, v variables, flags searchFlags) (outcome, error) {
	method, err := solvers.ParseMethod(flags.method)
	if err != nil {
		return outcome{}, plainError(err)
	}
	a.files.Notes = append(a.files.Notes, v.moveInside()...)
	tape, err := compileObjective(text, &v)
	if err != nil {
		return outcome{}, err
	}
	path := descent{variables: v, f: tape.Value}
	options := solvers.Options{Backend: a.backend, Method: method, MaxIterations: flags.maxIterations}
	if v.incomplete() {
		options.Multistart = &solvers.Multistart{}
	}
	options.Callback = func(it solvers.Iteration) error {
		a.progress.set(it.Iterations, "value", it.F)
		if a.flags.plot != "" {
			path.add(it)
		}
		return nil
	}
	var r solvers.Result
	head, err := a.search(func(ctx context.Context) (_ solvers.Status, err error) {
		r, err = minimizeTape(ctx, tape, v, options)
		return r.Status, err
	})
	if errors.Is(err, solvers.ErrTooLarge) {
		return outcome{}, fmt.Errorf("%w; try --method %v", err, solvers.LBFGS)
	}
	if err != nil {
		return outcome{}, errors.New(v.spell(explainStart(err, tape, v).Error()))
	}
	a.files.Notes = append(a.files.Notes, v.searchNotes(r)...)
	return v.outcome(newMinimizeReport(head, v, r), r, func() chart.Figure { return path.figure(r) }), nil
}

// compileObjective adds the formula's other names to v. It checks that there is a value at the start, if that is complete.
func compileObjective(text string, v *variables) (*formula.Tape, error) {
	f, err := formula.Parse(text)
	if err != nil {
		return nil, fmt.Errorf("formula: %w", err)
	}
	v.adopt(f.Names(), slices.DeleteFunc(f.Names(), func(name string) bool { return formula.IsPi(name) || f.TakesForE(name) }))
	tape, err := f.Bind(formula.Scope{Variables: v.names, Rows: 1, Known: "if it is a variable, give it --start or --bounds"})
	if err != nil {
		return nil, fmt.Errorf("formula: %w", err)
	}
	if err := v.checkUsed(f); err != nil {
		return nil, err
	}
	if len(v.names) == 0 {
		return nil, errors.New("the formula has no variable")
	}
	if value := tape.Value(v.start); notFinite(value) && !v.incomplete() {
		return nil, fmt.Errorf("the formula is %v at the start; try another --start, or none", value)
	}
	return tape, nil
}

func notFinite(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }

type minimizeReport struct {
	summary
	Method       string   `json:"method"`
	Reason       string   `json:"reason"`
	X            byName   `json:"x"`
	Value        number   `json:"value"`
	GradientNorm number   `json:"gradient_norm"`
	AtBound      []string `json:"at_bound"`
	Iterations   int      `json:"iterations"`
	Evaluations  int      `json:"evaluations"`

	Search *searchReport `json:"search,omitempty"`
}

func newMinimizeReport(head summary, v variables, r solvers.Result) minimizeReport {
	return minimizeReport{
		summary: head, Method: r.Method.String(), Reason: v.reason(r),
		X: byName{v.names, r.X}, Value: number(r.F), GradientNorm: number(r.GradientNorm), AtBound: v.atBounds(r.X),
		Iterations: r.Iterations, Evaluations: r.FuncEvaluations, Search: v.newSearchReport(r),
	}
}

func (r minimizeReport) text(p *page) {
	r.summary.text(p)
	p.row("method", r.Method)
	p.row("reason", r.Reason)
	if r.Search != nil {
		p.row("search", r.Search.String()+"; a lower minimum may exist")
	}
	p.row("iterations", strconv.Itoa(r.Iterations))
	p.row("evaluations", strconv.Itoa(r.Evaluations))
	p.row("value", r.Value.String())
	if !math.IsNaN(float64(r.GradientNorm)) {
		p.row("gradient norm", fmt.Sprintf("%.2g", float64(r.GradientNorm)))
	}
	p.row()
	p.row("variable", "value")
	for j, name := range r.X.names {
		cells := []string{name, number(r.X.values[j]).String()}
		if slices.Contains(r.AtBound, name) {
			cells = append(cells, "at a bound")
		}
		p.row(cells...)
	}
}
