package fit

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ballast/ballast/internal/expression"
	"github.com/ballast/ballast/internal/named"
)

// weighting is Options.Sigma or Options.Weights.
type weighting struct {
	formula *expression.Formula // nil if neither is given
	isSigma bool
}

func parseWeighting(opts Options) (w weighting, err error) {
	text := opts.Sigma + opts.Weights // at most one is given
	if text == "" {
		return w, nil
	}
	w.isSigma = opts.Sigma != ""
	if w.formula, err = expression.Parse(text); err != nil {
		return w, fmt.Errorf("%v: %w", w, err)
	}
	return w, nil
}

// String returns what a message calls it.
func (w weighting) String() string {
	if w.isSigma {
		return "sigma"
	}
	return "the weight"
}

func (w weighting) names() []string {
	if w.formula == nil {
		return nil
	}
	return w.formula.Names()
}

// weigh sets the weights, and checks the cells of the rows that have any.
func (c *curve) weigh(w weighting) error {
	if c.opts.SkipMissing {
		if err := c.skipMissing(); err != nil {
			return err
		}
	}
	if w.formula != nil {
		if err := c.applyWeighting(w); err != nil {
			return err
		}
	}
	return c.checkCells(c.difference)
}

// skipMissing gives the weight 0 to the rows that have NaN.
func (c *curve) skipMissing() error {
	weights, skipped := slices.Repeat([]float64{1}, c.scope.Rows), 0
	for _, column := range c.scope.Columns {
		for i, v := range column {
			if math.IsNaN(v) && weights[i] > 0 {
				weights[i] = 0
				skipped++
			}
		}
	}
	if skipped == c.scope.Rows {
		return errors.New("every row has NaN in a column that is used")
	}
	if skipped > 0 {
		c.weights = weights
		c.Notes = append(c.Notes, fmt.Sprintf("rows that are left out for a missing value: %d of %d", skipped, c.scope.Rows))
	}
	return nil
}

func (c *curve) applyWeighting(w weighting) error {
	for _, name := range w.names() {
		if slices.Contains(c.Names, name) {
			return fmt.Errorf("%v may use columns, but not the parameter %s", w, expression.Quote(name))
		}
	}
	tape, err := w.formula.Bind(c.scope)
	if err != nil {
		return fmt.Errorf("%v: %w", w, err)
	}
	if err := c.checkCells(w.formula); err != nil {
		return err
	}
	weights := make([]float64, c.scope.Rows)
	tape.Values(weights, c.Start)
	for i, given := range weights {
		if !c.counts(i) {
			weights[i] = 0
			continue
		}
		valid, rule := given >= 0, "finite and not negative"
		if w.isSigma {
			weights[i] = 1 / given / given
			valid, rule = given > 0 && weights[i] > 0, "positive, and between about 1e-154 and 1e154"
		}
		if !valid || math.IsInf(weights[i], 0) {
			return &RowError{i, fmt.Errorf("%v is %v; it must be %s", w, given, rule)}
		}
	}
	if slices.Max(weights) == 0 {
		return errors.New("the weight is 0 in every row")
	}
	c.weights = weights
	return nil
}

// checkCells requires the columns of f to be finite in the rows that count.
func (c *curve) checkCells(f *expression.Formula) error {
	for _, name := range c.columnsOf(f) {
		for i, v := range c.scope.Columns[name] {
			if !named.NotFinite(v) || !c.counts(i) {
				continue
			}
			err := fmt.Errorf("the column %s is %v", expression.Quote(name), v)
			if math.IsNaN(v) {
				err = fmt.Errorf("%w; Options.SkipMissing leaves out such rows", err)
			}
			return &RowError{i, err}
		}
	}
	return nil
}

// counts reports whether row i has any weight.
func (c *curve) counts(i int) bool { return c.weights == nil || c.weights[i] > 0 }
