package fit

import (
	"context"
	"errors"
	"fmt"

	"github.com/ballast/ballast/internal/memory"
	"github.com/ballast/ballast/internal/named"
	"github.com/ballast/ballast/solvers"
)

// Options adjusts a fit. The zero value searches for the best unweighted fit from many starts.
type Options struct {
	// Start gives parameters their first values. If it leaves any out, the result is the best fit from many starts.
	// If it has them all, the result is the nearest fit, unless that fails: see the package's comment.
	Start map[string]float64
	// Bounds gives parameters a lower and an upper bound. Either may be infinite, and equal ones fix the parameter. A
	// start outside them is moved to the nearer one, with a note.
	Bounds map[string][2]float64

	// Sigma is a column, or a formula of columns and numbers, for the standard deviation of each row. As in the model,
	// a name with spaces or signs stands in quotes.
	Sigma string
	// Weights may take its place. It is the weight of each squared residual, 1/σ². A row of weight 0 is left out.
	Weights string
	// AbsoluteSigma takes σ for the true error of each row, so that the uncertainty is not scaled by the scatter.
	// Otherwise only the ratios of the σ matter to it. It needs Sigma or Weights, and the squared loss.
	AbsoluteSigma bool
	// SkipMissing gives the weight 0 to a row that has NaN in a column that is used. Without it, that is an error.
	SkipMissing bool

	// Loss and LossScale limit the influence of outliers, as in a [solvers.LeastSquaresProblem].
	Loss      solvers.Loss
	LossScale float64

	// Solver goes to [solvers.LeastSquares]. Its Multistart asks for a search even from a complete Start, and a fit
	// that its limits stop is left as it is. Its Callback sees the parameters in order of first use.
	Solver solvers.Options
}

// Curve fits the parameters of a model to the columns, which it leaves unchanged. A name in the model must be spelt as
// its column is. The columns that it uses have one length, and the others may hold anything.
//
// A name that is no column is a parameter, unless it is more likely a slip: one that resembles a column, the e of e^x, or
// any on a side that has no column. Such a name is refused until it has a start or bounds.
//
// A fit that fails is not an error: see Result.Status. If ctx or the callback ends the run, that error is returned with
// the best point so far. Any other error matches [solvers.ErrInvalid], [solvers.ErrNotFinite] or [solvers.ErrTooLarge],
// and the Result is zero. It holds a [*RowError] if one row is to blame.
func Curve(ctx context.Context, model string, columns map[string][]float64, opts Options) (Result, error) {
	c, err := newCurve(model, columns, opts)
	if err != nil {
		return Result{}, named.Public("fit", err)
	}
	found, err := c.solve(ctx, opts.Solver)
	if found.Status != 0 {
		return c.describe(found), err
	}
	if errors.Is(err, solvers.ErrNotFinite) {
		if cause := c.explainRefusal(); cause != nil {
			err = named.Public("fit", named.Refuse(solvers.ErrNotFinite, cause))
		}
	}
	return Result{}, err
}

// RowError is a fault in one row of the columns.
type RowError struct {
	// Row is its index, from 0.
	Row int
	// Err says what is wrong with it.
	Err error
}

// Error returns the index and the cause.
func (e *RowError) Error() string { return fmt.Sprintf("the row at index %d: %v", e.Row, e.Err) }

// Unwrap returns Err.
func (e *RowError) Unwrap() error { return e.Err }

func (o *Options) check() error {
	switch {
	case o.Sigma != "" && o.Weights != "":
		return errors.New("set Sigma or Weights, not both")
	case o.AbsoluteSigma && o.Sigma == "" && o.Weights == "":
		return errors.New("AbsoluteSigma needs Sigma or Weights")
	}
	return nil
}

// checkMemory allows for two Jacobians, and for the triangle of one, its decomposition and the covariance.
func checkMemory(rows, parameters int) error {
	const squares = 5
	m, n := float64(rows), float64(parameters)
	if err := memory.Check(fmt.Sprintf("a fit of %d parameters to %d rows", parameters, rows), 2*m*n+squares*n*n); err != nil {
		return named.Refuse(solvers.ErrTooLarge, err)
	}
	return nil
}
