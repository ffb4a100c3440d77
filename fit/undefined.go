package fit

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/expression"
	"github.com/ballast/ballast/internal/named"
	"github.com/ballast/ballast/solvers"
)

// This file finds the row to blame for a model that has no value.

// checkStart names the first row in which the model is not finite. Before a search, it can look only at a side that has
// no parameter.
func (c *curve) checkStart() error {
	suspects := []*expression.Formula{c.left, c.right, c.difference}
	if c.searches() {
		suspects = slices.DeleteFunc(suspects, func(f *expression.Formula) bool { return usesAny(f, c.Names) })
	}
	for _, f := range suspects {
		what := f.String()
		if f == c.difference {
			what = "the residual"
		}
		for i, value := range evaluate(f, c.scope, c.Start) {
			if named.NotFinite(value) && c.counts(i) {
				return named.Refuse(solvers.ErrNotFinite, c.faultAt(i, f, what, value))
			}
		}
	}
	return nil
}

// explainRefusal says why the solver found something that is not finite, or returns nil if it cannot tell.
func (c *curve) explainRefusal() error {
	if c.searches() {
		return c.explainSearch()
	}
	jacobian := mat.NewDense(c.scope.Rows, len(c.Names), nil)
	c.residual.Jacobian(jacobian, c.Start)
	for i := range c.scope.Rows {
		for j, slope := range jacobian.RawRowView(i) {
			if named.NotFinite(slope) && c.counts(i) && !c.fixed(j) {
				return c.faultAt(i, c.difference, "the residual's derivative by "+expression.Quote(c.Names[j]), slope)
			}
		}
	}
	return nil
}

// explainSearch names the row that most often has no value, when a search has found no point at which all have one.
func (c *curve) explainSearch() error {
	const tries = 20
	_, guesser := c.bindSample(c.sample())
	random, residuals, failures := rand.New(rand.NewPCG(0, 0)), make([]float64, c.scope.Rows), make([]int, c.scope.Rows)
	for range tries {
		x := slices.Repeat([]float64{math.NaN()}, len(c.Names))
		guesser.Draw(x, random)
		for j := range x {
			x[j] = min(max(x[j], c.Lower[j]), c.Upper[j])
		}
		c.residual.Values(residuals, x)
		for i, r := range residuals {
			if named.NotFinite(r) && c.counts(i) {
				failures[i]++
			}
		}
	}
	const advice = "check the model and the bounds, or give a start"
	most := slices.Max(failures)
	if most == 0 {
		return errors.New("the search found no parameters at which the derivatives and the sum of squares are finite; " +
			"rescale data beyond about 1e150, or else " + advice)
	}
	const failure = "the search found no parameters at which the model is finite in every row, and failed most often in this one"
	i := slices.Index(failures, most)
	return &RowError{i, errors.New(failure + c.cellsAt(i, c.difference) + "; " + advice)}
}

// faultAt describes a value of f, or of what derives from it, that is not finite in row i.
func (c *curve) faultAt(i int, f *expression.Formula, what string, value float64) error {
	message := fmt.Sprintf("%s is %v%s", what, value, c.cellsAt(i, f))
	if usesAny(f, c.Names) {
		message += ", with the parameters at their start; try another start, or none"
	}
	return &RowError{i, errors.New(message)}
}

// cellsAt gives the columns of f in row i, as " where x = 1, y = 2".
func (c *curve) cellsAt(i int, f *expression.Formula) string {
	var cells []string
	for _, name := range c.columnsOf(f) {
		cells = append(cells, fmt.Sprintf("%s = %v", expression.Quote(name), c.scope.Columns[name][i]))
	}
	if cells == nil {
		return ""
	}
	return " where " + strings.Join(cells, ", ")
}
