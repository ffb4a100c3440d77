package fit

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/ballast/ballast/internal/expression"
	"github.com/ballast/ballast/internal/named"
	"github.com/ballast/ballast/solvers"
)

func (r *Result) uncertaintyNotes() (notes []string) {
	if names := r.inState(solvers.Undetermined); len(names) > 0 {
		notes = append(notes, "the data do not determine "+named.List(names)+
			": other values fit as well, so simplify the model, or fix a parameter with equal bounds")
	}
	if r.Rank > 0 && r.DegreesOfFreedom == 0 && !r.AbsoluteSigma {
		notes = append(notes, "there are no more rows than parameters, and so no standard errors")
	}
	return notes
}

// lossScaleNote warns of a robust loss that takes most rows for outliers. The uncertainty then rests on the few that the
// curve happens to pass through.
func (c *curve) lossScaleNote(r *Result) []string {
	if c.opts.Loss == solvers.SquaredLoss || r.Status != solvers.Converged {
		return nil
	}
	var sizes []float64
	for i, residual := range r.Residuals {
		switch {
		case c.weights == nil:
			sizes = append(sizes, math.Abs(residual))
		case c.counts(i):
			sizes = append(sizes, math.Abs(residual)*math.Sqrt(c.weights[i]))
		}
	}
	slices.Sort(sizes)
	median, scale := sizes[(len(sizes)-1)/2], cmp.Or(c.opts.LossScale, 1)
	if median <= scale {
		return nil
	}
	// For normal errors the median is 0.67σ, so three times it is 2σ, between the usual scales of the two losses.
	return []string{fmt.Sprintf("most residuals exceed the loss scale %v and count as outliers, so the standard errors are not to be trusted; try a scale near %.2g",
		scale, 3*median)}
}

// overflowNote advises on a fit that failed with a parameter near the end of the range of float64, as a does in
// a*exp(b*year), if a predictor lies far from 0 for its range.
func (c *curve) overflowNote(found solvers.LeastSquaresResult, predictors []string) []string {
	const extreme = 1e150
	j := slices.IndexFunc(found.X, func(v float64) bool { return v != 0 && max(math.Abs(v), 1/math.Abs(v)) > extreme })
	if j < 0 || found.Status == solvers.Converged {
		return nil
	}
	rows := c.sample() // it has the ends of each column
	for _, name := range predictors {
		column := pick(c.scope.Columns[name], rows)
		if least, greatest := slices.Min(column), slices.Max(column); least > greatest-least {
			return []string{fmt.Sprintf("%s is near the end of the range of numbers; write (%s - %.6g) for %[2]s in the model",
				expression.Quote(c.Names[j]), expression.Quote(name), least)}
		}
	}
	return nil
}
