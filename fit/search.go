package fit

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ballast/ballast/internal/expression"
	"github.com/ballast/ballast/internal/named"
	"github.com/ballast/ballast/solvers"
)

// sampleRows is the most rows that a search works on.
const sampleRows = 1000

// searches reports whether the fit begins with a search from many starts.
func (c *curve) searches() bool { return c.Incomplete() || c.opts.Solver.Multistart != nil }

func (c *curve) fixed(j int) bool { return c.Lower[j] == c.Upper[j] }

func (c *curve) problem() solvers.LeastSquaresProblem {
	return solvers.LeastSquaresProblem{
		Size: c.scope.Rows, Func: c.residual.Values, Jacobian: c.residual.Jacobian,
		Weights: c.weights, AbsoluteSigma: c.opts.AbsoluteSigma, Loss: c.opts.Loss, LossScale: c.opts.LossScale,
		Lower: c.Lower, Upper: c.Upper, Names: named.Quoted(c.Names),
	}
}

// solve fits from the start if that is complete. It searches if it is not, or if that fit calls for it.
func (c *curve) solve(ctx context.Context, o solvers.Options) (solvers.LeastSquaresResult, error) {
	if c.searches() {
		return c.search(ctx, o)
	}
	unseeded := o
	unseeded.Seed = 0 // only a search draws numbers
	local, err := solvers.LeastSquares(ctx, c.problem(), c.Start, unseeded)
	if err != nil || !callsForSearch(local, o) {
		return local, err
	}
	if o.MaxEvaluations > 0 {
		o.MaxEvaluations -= local.FuncEvaluations
	}
	found, err := c.search(ctx, o)
	best := c.choose(local, found)
	if found.Status != solvers.Canceled { // a search that cannot start leaves the local fit
		return best, nil
	}
	best.Status, best.Reason = found.Status, found.Reason
	return best, err
}

// callsForSearch reports whether a fit failed, other than by the caller's wish. So may one have that leaves parameters
// undetermined, as where a term has died out. That doubt is worth a search only if the search is quick.
func callsForSearch(local solvers.LeastSquaresResult, o solvers.Options) bool {
	const fewParameters = 12
	if o.MaxEvaluations > 0 && local.FuncEvaluations >= o.MaxEvaluations {
		return false
	}
	switch local.Status {
	case solvers.Converged:
		return slices.Contains(local.States, solvers.Undetermined) && len(local.X) <= fewParameters
	case solvers.IterationLimit:
		return o.MaxIterations == 0
	}
	return true
}

// choose returns the better of the fit from the start and that of the search which it called for, and makes a note.
func (c *curve) choose(local, found solvers.LeastSquaresResult) solvers.LeastSquaresResult {
	const rounding = 1e-6
	better, asGood := found.Status != 0 && found.F < local.F*(1-rounding), found.F <= local.F*(1+rounding)
	if local.Status == solvers.Converged {
		if !better || found.Status != solvers.Converged || found.Rank <= local.Rank {
			return local
		}
		c.Notes = append(c.Notes, fmt.Sprintf("the fit from the start left parameters undetermined (with rss %.6g), so other starts were searched", local.RSS))
		return found
	}
	note := fmt.Sprintf("the fit from the start did not converge (%v, with rss %.6g), so other starts were searched", local.Status, local.RSS)
	if better || asGood && found.Status == solvers.Converged && !slices.Contains(found.States, solvers.Undetermined) {
		c.Notes = append(c.Notes, note)
		return found
	}
	c.Notes = append(c.Notes, note+"; none gave a better fit")
	return local
}

// search adds to the solver's search what the formula knows: its linear parameters, likely values of the others,
// and how to evaluate it on a sample of the rows.
func (c *curve) search(ctx context.Context, o solvers.Options) (solvers.LeastSquaresResult, error) {
	p, rows := c.problem(), c.sample()
	tape, guesser := c.bindSample(rows)
	if len(rows) < c.scope.Rows {
		p.Sample = &solvers.LeastSquaresProblem{Size: len(rows), Func: tape.Values, Jacobian: tape.Jacobian, Weights: pick(c.weights, rows)}
	}
	p.Linear = tape.Linear(c.fixed)
	settings := *cmp.Or(o.Multistart, &solvers.Multistart{})
	if settings.Draw == nil {
		settings.Draw = guesser.Draw
	}
	o.Multistart = &settings
	found, err := solvers.LeastSquares(ctx, p, c.Start, o)
	for j, value := range found.X { // whole turns change neither the fit nor its uncertainty
		turn := tape.Turn(j)
		if angle := math.Remainder(value, turn); turn > 0 && c.Lower[j] < angle && angle < c.Upper[j] && found.States[j] == solvers.Determined {
			found.X[j] = angle
		}
	}
	return found, err
}

// bindSample returns the residual on some of the rows, and what draws starts for it.
func (c *curve) bindSample(rows []int) (*expression.Tape, *expression.Guesser) {
	scope := expression.Scope{Variables: c.Names, Columns: map[string][]float64{}, Rows: len(rows)}
	for name, column := range c.scope.Columns {
		scope.Columns[name] = pick(column, rows)
	}
	observed := make([]float64, len(rows))
	if measured, _ := c.sides(c.Names); !usesAny(measured, c.Names) {
		observed = evaluate(measured, scope, c.Start)
	}
	tape := rebind(c.difference, scope)
	return tape, expression.NewGuesser(tape, observed)
}

// sample returns the rows that have weight, or if they are many, one at random from each of sampleRows equal parts.
// Evenly spaced rows could hide a period.
func (c *curve) sample() []int {
	rows := make([]int, 0, c.scope.Rows)
	for i := range c.scope.Rows {
		if c.counts(i) {
			rows = append(rows, i)
		}
	}
	if len(rows) <= sampleRows {
		return rows
	}
	random, sample := rand.New(rand.NewPCG(0, 0)), make([]int, sampleRows)
	edge := func(k int) int { return int(int64(k) * int64(len(rows)) / sampleRows) }
	for k := range sample {
		sample[k] = rows[edge(k)+random.IntN(edge(k+1)-edge(k))]
	}
	// A model that is defined at the ends of each column is likely to be so between them.
	for _, column := range c.scope.Columns {
		least, greatest := rows[0], rows[0]
		for _, i := range rows {
			if column[i] < column[least] {
				least = i
			}
			if column[i] > column[greatest] {
				greatest = i
			}
		}
		sample = append(sample, least, greatest)
	}
	slices.Sort(sample)
	return slices.Compact(sample)
}

// pick returns the given entries of a column, or nil if that is nil.
func pick(column []float64, rows []int) []float64 {
	if column == nil {
		return nil
	}
	picked := make([]float64, len(rows))
	for k, i := range rows {
		picked[k] = column[i]
	}
	return picked
}

// rss returns the weighted sum of squares at x.
func (c *curve) rss(x []float64) (sum float64) {
	residuals := make([]float64, c.scope.Rows)
	c.residual.Values(residuals, x)
	for i, r := range residuals {
		switch {
		case c.weights == nil:
			sum += r * r
		case c.counts(i):
			sum += c.weights[i] * r * r
		}
	}
	return sum
}
