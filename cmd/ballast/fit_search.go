package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/ballast/ballast/internal/expression"
	"github.com/ballast/ballast/solvers"
)

// sampleRows is the most rows that a search works on.
const sampleRows = 1000

// solve fits from the start if that is complete. It searches if it is not, or if that fit calls for it.
func (m *model) solve(ctx context.Context, p solvers.LeastSquaresProblem, o solvers.Options) (_ solvers.LeastSquaresResult, note string, _ error) {
	if m.incomplete() {
		found, err := m.search(ctx, p, o)
		return found, "", err
	}
	local, err := solvers.LeastSquares(ctx, p, m.start, o)
	if err != nil || !callsForSearch(local, o) {
		return local, "", err
	}
	found, err := m.search(ctx, p, o)
	const rounding = 1e-6
	converged := local.Status == solvers.Converged
	better, asGood := found.F < local.F*(1-rounding), found.F <= local.F*(1+rounding)
	note = fmt.Sprintf("the fit from --start did not converge (%v, with rss %.6g), so other starts were searched", local.Status, local.RSS)
	switch {
	case converged && better && found.Status == solvers.Converged && found.Rank > local.Rank:
		return found, fmt.Sprintf("the fit from --start left parameters undetermined (with rss %.6g), so other starts were searched", local.RSS), nil
	case converged:
		return local, "", nil
	case found.Status != 0 && (better || asGood && found.Status == solvers.Converged && !slices.Contains(found.States, solvers.Undetermined)):
		return found, note, err
	case found.Status == solvers.Canceled:
		return local, note + " until the interruption", nil
	}
	return local, note + "; none gave a better fit", nil
}

// callsForSearch reports whether a fit failed, other than by the user's wish. So may one have that leaves parameters
// undetermined, as where a term has died out. That doubt is worth a search only if the search is quick.
func callsForSearch(local solvers.LeastSquaresResult, o solvers.Options) bool {
	const fewParameters = 12
	switch local.Status {
	case solvers.Converged:
		return slices.Contains(local.States, solvers.Undetermined) && len(local.X) <= fewParameters
	case solvers.IterationLimit:
		return o.MaxIterations == 0
	}
	return true
}

// search adds to the library's search what the formula knows: its linear parameters, likely values of the others,
// and how to evaluate it on a sample of the rows.
func (m *model) search(ctx context.Context, p solvers.LeastSquaresProblem, o solvers.Options) (solvers.LeastSquaresResult, error) {
	rows := m.sample()
	scope := m.scope
	scope.Rows, scope.Columns = len(rows), maps.Clone(scope.Columns)
	for name, column := range scope.Columns {
		scope.Columns[name] = pick(column, rows)
	}
	tape, err := m.left.Minus(m.right).Bind(scope)
	if err != nil {
		return solvers.LeastSquaresResult{}, err
	}
	if len(rows) < m.scope.Rows {
		p.Sample = &solvers.LeastSquaresProblem{Size: len(rows), Func: tape.Values, Jacobian: tape.Jacobian, Weights: pick(m.weights, rows)}
	}
	p.Linear = tape.Linear(func(j int) bool { return m.lower[j] == m.upper[j] })
	observed := make([]float64, len(rows))
	if measured, _ := m.sides(); !m.hasParameter(measured) {
		observed, _ = evaluate(measured, scope, m.start) // it binds, since the difference did
	}
	o.Multistart = &solvers.Multistart{Draw: expression.NewGuesser(tape, observed).Draw}
	found, err := solvers.LeastSquares(ctx, p, m.start, o)
	if errors.Is(err, solvers.ErrNotFinite) {
		err = m.explainUndefined(o.Multistart)
	}
	if found.Status == solvers.Canceled {
		found.RSS = m.rss(found.X)
	}
	for j, value := range found.X { // whole turns change neither the fit nor its uncertainty
		turn := tape.Turn(j)
		if angle := math.Remainder(value, turn); turn > 0 && m.lower[j] < angle && angle < m.upper[j] && found.States[j] == solvers.Determined {
			found.X[j] = angle
		}
	}
	return found, err
}

// sample returns the rows that have weight, or if they are many, one at random from each of sampleRows equal parts.
// Evenly spaced rows could hide a period.
func (m *model) sample() []int {
	rows := make([]int, 0, m.scope.Rows)
	for i := range m.scope.Rows {
		if m.counts(i) {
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
	for _, column := range m.scope.Columns {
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

// explainUndefined names the row that most often has no value, when a search has found no point at which all have one.
func (m *model) explainUndefined(search *solvers.Multistart) error {
	const tries = 20
	random, residuals, failures := rand.New(rand.NewPCG(0, 0)), make([]float64, m.scope.Rows), make([]int, m.scope.Rows)
	for range tries {
		x := slices.Repeat([]float64{math.NaN()}, len(m.names))
		search.Draw(x, random)
		m.residual.Values(residuals, x)
		for i, r := range residuals {
			if notFinite(r) && m.counts(i) {
				failures[i]++
			}
		}
	}
	message := "the search found no parameters at which the model and its derivatives are finite in every row"
	if most := slices.Max(failures); most > 0 {
		i := slices.Index(failures, most)
		message += fmt.Sprintf("; see %s%s", m.table.Place(i), m.cellsAt(i, m.left.Minus(m.right)))
	}
	return errors.New(message + "; check the model and --bounds, or give --start")
}

// rival returns the next best fit if the data cannot tell it from this one: its loss is within the rise that bounds
// the 95% confidence interval of one parameter. It returns nil if not, or if this fit is not one point itself.
func (f *fitResult) rival() *solvers.LocalMinimum {
	if f.Multistart == nil || len(f.Multistart.Others) == 0 || f.Status != solvers.Converged || slices.Contains(f.States, solvers.Undetermined) {
		return nil
	}
	variance := 2 * f.F / float64(f.DegreesOfFreedom)
	if f.absoluteSigma {
		variance = 1
	}
	if next := &f.Multistart.Others[0]; 2*(next.F-f.F) <= f.critical*f.critical*variance {
		return next
	}
	return nil
}

// overflowNote advises on a fit that failed with a parameter near the end of the range of float64, as a does in
// a*exp(b*year), if a column lies far from 0 for its range.
func (f *fitResult) overflowNote() []string {
	const extreme = 1e150
	j := slices.IndexFunc(f.X, func(v float64) bool { return v != 0 && max(math.Abs(v), 1/math.Abs(v)) > extreme })
	if j < 0 || f.Status == solvers.Converged {
		return nil
	}
	for _, name := range f.columnsOf(f.predicted) {
		if least, greatest := slices.Min(f.scope.Columns[name]), slices.Max(f.scope.Columns[name]); least > greatest-least {
			return []string{fmt.Sprintf("%s is near the end of the range of numbers; write (%s - %.6g) for %[2]s in the model",
				expression.Quote(f.names[j]), expression.Quote(name), least)}
		}
	}
	return nil
}

// otherFit is a local minimum besides the one that is reported.
type otherFit struct {
	Params byName `json:"params"`
	RSS    number `json:"rss"`
}

// rss returns the weighted sum of squares at x.
func (m *model) rss(x []float64) (sum float64) {
	residuals := make([]float64, m.scope.Rows)
	m.residual.Values(residuals, x)
	for i, r := range residuals {
		switch {
		case m.weights == nil:
			sum += r * r
		case m.counts(i):
			sum += m.weights[i] * r * r
		}
	}
	return sum
}

// String spells the values as --start takes them.
func (b byName) String() string {
	items := make([]string, len(b.names))
	for j, name := range b.names {
		items[j] = fmt.Sprintf("%s=%.8g", expression.Quote(name), b.values[j])
	}
	return strings.Join(items, ",")
}
