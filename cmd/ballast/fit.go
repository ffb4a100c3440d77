package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ballast/ballast/internal/matfile"
	"github.com/ballast/ballast/solvers"
)

// losses names each solvers.Loss, by its value.
var losses = []string{
	solvers.SquaredLoss: solvers.SquaredLoss.String(),
	solvers.HuberLoss:   solvers.HuberLoss.String(),
	solvers.CauchyLoss:  solvers.CauchyLoss.String(),
}

type fitFlags struct {
	searchFlags
	model, weights, sigma, loss string
	lossScale                   float64
	residuals                   string
	absoluteSigma, skipMissing  bool
}

func (a *app) fitCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "fit DATA --model MODEL [--start NAME=VALUE,...]",
		Short: "Fit a model to data by least squares",
		Long: `Fit the parameters of a model to the rows of a table, and give their standard errors and
95% confidence intervals.

DATA is a file in CSV, TSV, space-separated, NumPy .npy or Matrix Market form, gzipped or not;
- reads standard input. MODEL is two formulas with = or ~ between them. Their names are the columns of
DATA (col1, col2 and so on if it has no header, and "in quotes" if they have spaces), and any other
name is a parameter. if(x < c, A, B) chooses between two formulas.

No start is needed: the best fit from many starts is reported. With a --start for every parameter,
the fit is the nearest one, and other starts are searched only if that does not converge.

` + formulaHelp,
		Example: `  ballast fit examples/cooling.csv --model 'temperature = a + b*exp(-time/c)'
  ballast fit data.csv --model 'y = b1*(1-exp(-b2*x))' --start b1=500,b2=1e-4 --bounds b1=0:1000 --plot fit.png
  ballast fit data.txt --model 'log(col2) = a + b*col1' --loss huber --loss-scale 0.1 --json
  ballast fit data.csv --model 'y ~ a*x^b' --sigma dy --absolute-sigma --skip-missing --residuals r.csv`,
		Args: arguments("DATA"),
	}
	var flags fitFlags
	methods := []string{solvers.LevenbergMarquardt.String(), solvers.GaussNewton.String()}
	flags.add(cmd, methods, strings.Join(methods, ", "))
	f := cmd.Flags()
	f.StringVar(&flags.model, "model", "", "the `MODEL`, such as 'y = a*exp(b*x)' (required)")
	f.StringVar(&flags.sigma, "sigma", "", "a column or `FORMULA` for the standard deviation of each row")
	f.StringVar(&flags.weights, "weights", "", "a column or `FORMULA` for the weight of each squared residual, 1/sigma^2")
	f.BoolVar(&flags.absoluteSigma, "absolute-sigma", false, "take sigma as the true error, and do not scale the uncertainty by the scatter")
	f.BoolVar(&flags.skipMissing, "skip-missing", false, "leave out the rows with an empty, NaN or NA cell in a column that is used")
	f.StringVar(&flags.residuals, "residuals", "", "write the fitted values and residuals to `FILE`: "+matfile.Extensions)
	f.StringVar(&flags.loss, "loss", losses[0], "`NAME` of the loss: "+strings.Join(losses, ", "))
	f.Float64Var(&flags.lossScale, "loss-scale", 1, "the `SIZE` of weighted residual beyond which huber and cauchy give way")
	completeWith(cmd, "loss", losses...)
	for _, flag := range []string{"model", "sigma", "weights", "loss-scale"} {
		completeWith(cmd, flag)
	}
	a.addFileFlags(cmd)
	a.addPlotFlag(cmd, "the fit and its residuals")
	cmd.RunE = func(_ *cobra.Command, args []string) error { return a.runFit(cmd, args, flags) }
	return cmd
}

// runFit adds --residuals to the outputs that every command has. A failure to write it loses none of them.
func (a *app) runFit(cmd *cobra.Command, args []string, flags fitFlags) error {
	if err := a.checkResidualsFile(flags.residuals, args[0]); err != nil {
		return err
	}
	var saveErr error
	err := a.runE(withSolution, func(args []string) (outcome, error) {
		head, f, err := a.fit(cmd, args[0], flags)
		if err != nil {
			return outcome{}, err
		}
		report := newFitReport(head, f)
		a.files.Notes = slices.Concat(a.files.Notes, report.notes(), f.overflowNote())
		o := f.outcome(report, f.Result, f.figure)
		saveErr = a.saveResiduals(flags.residuals, f, o.failure == nil)
		return o, nil
	})(cmd, args)
	return errors.Join(saveErr, err)
}

// settings checks the flags that go straight to the solver.
func (f *fitFlags) settings(cmd *cobra.Command) (p solvers.LeastSquaresProblem, o solvers.Options, err error) {
	o.Method = solvers.Method(f.method)
	switch o.Method {
	case "auto", "lm":
		o.Method = solvers.LevenbergMarquardt
	case solvers.LevenbergMarquardt, solvers.GaussNewton:
	default:
		return p, o, fmt.Errorf("unknown method %q; the methods are %v, %v", f.method, solvers.LevenbergMarquardt, solvers.GaussNewton)
	}
	o.MaxIterations, p.Loss = f.maxIterations, solvers.Loss(slices.Index(losses, f.loss))
	switch {
	case p.Loss < 0:
		err = fmt.Errorf("unknown loss %q; the losses are %s", f.loss, strings.Join(losses, ", "))
	case f.lossScale <= 0 || notFinite(f.lossScale):
		err = fmt.Errorf("--loss-scale must be positive and finite, not %v", f.lossScale)
	case f.absoluteSigma && f.sigma == "" && f.weights == "":
		err = errors.New("--absolute-sigma needs --sigma or --weights")
	case f.absoluteSigma && p.Loss != solvers.SquaredLoss:
		err = fmt.Errorf("--absolute-sigma trusts every row's sigma, and --loss %v does not; give only one of them", p.Loss)
	case p.Loss != solvers.SquaredLoss:
		p.LossScale = f.lossScale
	case cmd.Flags().Changed("loss-scale"):
		err = errors.New("--loss-scale needs --loss huber or --loss cauchy")
	}
	return p, o, err
}

func (a *app) fit(cmd *cobra.Command, path string, flags fitFlags) (summary, *fitResult, error) {
	if !cmd.Flags().Changed("model") {
		return summary{}, nil, usageError(cmd, errors.New("--model is required, as in --model 'y = a*x + b'"))
	}
	v, err := flags.variables(cmd)
	if err != nil {
		return summary{}, nil, err
	}
	problem, options, err := flags.settings(cmd)
	if err != nil {
		return summary{}, nil, err
	}
	w, err := parseWeighting(flags.weights, flags.sigma)
	if err != nil {
		return summary{}, nil, err
	}
	a.files.Notes = append(a.files.Notes, v.moveInside()...)
	m, err := a.readModel(path, flags, w, v)
	if err != nil {
		return summary{}, nil, err
	}
	if mib := 8 * float64(m.scope.Rows) * float64(len(m.names)) / (1 << 20); mib > float64(a.files.Limit>>20) {
		return summary{}, nil, fmt.Errorf("the Jacobian of %d rows and %d parameters needs %.0f MiB, more than the limit of %d; --max-mib raises it",
			m.scope.Rows, len(m.names), mib, a.files.Limit>>20)
	}
	if err := checkSolveFits(path, len(m.names), fitSquares, 2*float64(m.scope.Rows)*float64(len(m.names))); err != nil {
		return summary{}, nil, err
	}
	return a.solveFit(m, problem, options, flags.absoluteSigma)
}

func (a *app) solveFit(m *model, problem solvers.LeastSquaresProblem, options solvers.Options, absoluteSigma bool) (summary, *fitResult, error) {
	problem.Size, problem.Func, problem.Jacobian = m.scope.Rows, m.residual.Values, m.residual.Jacobian
	problem.Weights, problem.Lower, problem.Upper = m.weights, m.lower, m.upper
	options.Backend = a.backend
	options.Callback = func(it solvers.Iteration) error {
		if problem.Loss == solvers.SquaredLoss {
			a.progress.set(it.Iterations, "rss", 2*it.F)
		} else {
			a.progress.set(it.Iterations, "loss", it.F)
		}
		return nil
	}
	var r solvers.LeastSquaresResult
	head, err := a.search(func(ctx context.Context) (_ solvers.Status, err error) {
		var note string
		if r, note, err = m.solve(ctx, problem, options); note != "" {
			a.files.Notes = append(a.files.Notes, note)
		}
		if err == nil && absoluteSigma {
			err = unscale(ctx, &r, problem, options)
		}
		return r.Status, err
	})
	if err != nil {
		return summary{}, nil, m.explainJacobian(err)
	}
	return head, m.result(r, absoluteSigma), nil
}
