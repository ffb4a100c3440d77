package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/ballast/ballast/fit"
	"github.com/ballast/ballast/internal/named"
	"github.com/ballast/ballast/solvers"
)

type fitFlags struct {
	searchFlags
	model, weights, sigma      string
	loss                       solvers.Loss
	lossScale                  float64
	absoluteSigma, skipMissing bool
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
	flags.add(cmd, methods, "levenberg-marquardt (or lm), gauss-newton")
	f := cmd.Flags()
	f.StringVar(&flags.model, "model", "", "the `MODEL`, such as 'y = a*exp(b*x)' (required)")
	f.StringVar(&flags.sigma, "sigma", "", "a column or `FORMULA` for the standard deviation of each row")
	f.StringVar(&flags.weights, "weights", "", "a column or `FORMULA` for the weight of each squared residual, 1/sigma^2")
	f.BoolVar(&flags.absoluteSigma, "absolute-sigma", false, "take sigma as the true error, and do not scale the uncertainty by the scatter; it needs --sigma or --weights, and the squared loss")
	f.BoolVar(&flags.skipMissing, "skip-missing", false, "leave out the rows with an empty, NaN or NA cell in a column that is used")
	a.addTableFlag(cmd, "residuals", "write the fitted values and residuals to `FILE`")
	addChoice(cmd, &flags.loss, "loss", "the loss", solvers.SquaredLoss, solvers.HuberLoss, solvers.CauchyLoss)
	f.Float64Var(&flags.lossScale, "loss-scale", 1, "the `SIZE` of weighted residual beyond which huber and cauchy give way")
	for _, flag := range []string{"model", "sigma", "weights", "loss-scale"} {
		completeWith(cmd, flag)
	}
	a.addFileFlags(cmd)
	a.addPlotFlag(cmd, "the fit and its residuals")
	cmd.RunE = a.runE(withSolution, func(args []string) (outcome, error) {
		head, f, err := a.fit(cmd, args[0], flags)
		if err != nil {
			return outcome{}, err
		}
		a.files.Notes = append(a.files.Notes, f.Notes...)
		report := newFitReport(head, f)
		o := searchOutcome(report, f.Status, report.Reason, report.Params, f.figure)
		o.writeTable = f.writeResiduals
		return o, nil
	})
	return cmd
}

// options checks the flags against each other.
func (f *fitFlags) options(cmd *cobra.Command, v variables) (fit.Options, error) {
	o := fit.Options{
		Start: v.Start, Bounds: v.Bounds, Sigma: f.sigma, Weights: f.weights, AbsoluteSigma: f.absoluteSigma,
		Loss: f.loss, Solver: solvers.Options{MaxIterations: f.maxIterations},
	}
	switch method := solvers.Method(f.method); method {
	case "auto", "lm":
	case solvers.LevenbergMarquardt, solvers.GaussNewton:
		o.Solver.Method = method
	default:
		return o, fmt.Errorf("unknown method %q; the methods are %v, %v", f.method, solvers.LevenbergMarquardt, solvers.GaussNewton)
	}
	robust := o.Loss != solvers.SquaredLoss
	if robust {
		o.LossScale = f.lossScale
	}
	switch {
	case f.lossScale <= 0 || named.NotFinite(f.lossScale):
		return o, fmt.Errorf("--loss-scale must be positive and finite, not %v", f.lossScale)
	case !robust && cmd.Flags().Changed("loss-scale"):
		return o, errors.New("--loss-scale needs --loss huber or --loss cauchy")
	case f.weights != "" && f.sigma != "":
		return o, errors.New("give --weights or --sigma, not both")
	case f.absoluteSigma && f.sigma == "" && f.weights == "":
		return o, errors.New("--absolute-sigma needs --sigma or --weights")
	case f.absoluteSigma && robust:
		return o, fmt.Errorf("--absolute-sigma trusts every row's sigma, and --loss %v does not; give only one of them", o.Loss)
	}
	return o, nil
}

// fitResult is a fit, and what it was made from.
type fitResult struct {
	fit.Result
	fitData
	variables variables
	hasSigma  bool // the weights come from --sigma
}

func (a *app) fit(cmd *cobra.Command, path string, flags fitFlags) (_ summary, f *fitResult, err error) {
	if !cmd.Flags().Changed("model") {
		return summary{}, nil, usageError(cmd, errors.New("--model is required, as in --model 'y = a*x + b'"))
	}
	f = &fitResult{hasSigma: flags.sigma != ""}
	if f.variables, err = flags.variables(cmd); err != nil {
		return summary{}, nil, err
	}
	options, err := flags.options(cmd, f.variables)
	if err != nil {
		return summary{}, nil, err
	}
	if f.fitData, err = a.readFitData(path, flags, f.variables); err != nil {
		return summary{}, nil, err
	}
	options.Solver.Backend = a.backend
	options.Solver.Callback = func(it solvers.Iteration) error {
		if options.Loss == solvers.SquaredLoss {
			a.progress.set(it.Iterations, "rss", 2*it.F)
		} else {
			a.progress.set(it.Iterations, "loss", it.F)
		}
		return nil
	}
	head, err := a.search(func(ctx context.Context) (_ solvers.Status, err error) {
		f.Result, err = fit.Curve(ctx, flags.model, f.columns, options)
		return f.Status, f.locate(err)
	})
	return head, f, err
}
