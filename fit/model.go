package fit

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/ballast/ballast/internal/expression"
	"github.com/ballast/ballast/internal/named"
)

// equation is the text of a model, parsed.
type equation struct {
	text        string
	left, right *expression.Formula
	difference  *expression.Formula // left − right
}

func parseEquation(text string) (equation, error) {
	left, right, err := expression.ParseEquation(text)
	if err != nil {
		return equation{}, fmt.Errorf("the model: %w", err)
	}
	return equation{text, left, right, left.Minus(right)}, nil
}

// sides tells the side that was measured, which is the left unless only that has parameters.
func (e equation) sides(parameters []string) (measured, predicted *expression.Formula) {
	if !usesAny(e.right, parameters) {
		return e.right, e.left
	}
	return e.left, e.right
}

func usesAny(f *expression.Formula, names []string) bool {
	return slices.ContainsFunc(f.Names(), func(name string) bool { return slices.Contains(names, name) })
}

// curve is one call of Curve: an equation whose names are bound to parameters and to columns.
type curve struct {
	equation
	named.Variables
	opts     Options
	scope    expression.Scope // has only the columns that are used
	residual *expression.Tape // of the difference
	weights  []float64        // of the squared residuals; nil if they are all 1
}

// newCurve checks all that can be checked before a run.
func newCurve(model string, columns map[string][]float64, opts Options) (c *curve, err error) {
	if err := opts.check(); err != nil {
		return nil, err
	}
	c = &curve{opts: opts}
	if c.equation, err = parseEquation(model); err != nil {
		return nil, err
	}
	w, err := parseWeighting(opts)
	if err != nil {
		return nil, err
	}
	if err := c.bind(columns, w.names()); err != nil {
		return nil, err
	}
	if err := c.weigh(w); err != nil {
		return nil, err
	}
	if err := checkMemory(c.scope.Rows, len(c.Names)); err != nil {
		return nil, err
	}
	return c, c.checkStart()
}

// bind gives each name in the equation its meaning. The scope also gets the columns among the other names.
func (c *curve) bind(columns map[string][]float64, others []string) (err error) {
	if len(columns) == 0 {
		return errors.New("there are no columns")
	}
	given, header := named.Given{Start: c.opts.Start, Bounds: c.opts.Bounds}, slices.Sorted(maps.Keys(columns))
	if k := slices.IndexFunc(header, given.Has); k >= 0 {
		return fmt.Errorf("%s is both a column and a parameter with a start or bounds; rename the parameter", expression.Quote(header[k]))
	}
	parameters, err := c.findParameters(header, given.Has)
	if err != nil {
		return fmt.Errorf("the model: %w", err)
	}
	if c.scope, err = newScope(parameters, columns, append(c.difference.Names(), others...)); err != nil {
		return err
	}
	c.scope.Known = "the columns are " + named.List(header)
	if c.residual, err = c.difference.Bind(c.scope); err != nil {
		return fmt.Errorf("the model: %w", err)
	}
	if len(c.columnsOf(c.difference)) == 0 {
		return fmt.Errorf("the model uses no column: %s", c.scope.Known)
	}
	if err := given.CheckUsed(c.difference.Names()); err != nil {
		return err
	}
	if len(parameters) == 0 {
		return fmt.Errorf("the model has no parameter to fit: %s", c.scope.Known)
	}
	if c.scope.Rows == 0 {
		return fmt.Errorf("there are no rows in %s", named.List(c.columnsOf(c.difference)))
	}
	c.Variables, err = given.Variables(parameters)
	return err
}

// newScope takes the columns that are wanted, and checks that they have one length.
func newScope(parameters []string, columns map[string][]float64, wanted []string) (expression.Scope, error) {
	scope, first := expression.Scope{Variables: parameters, Columns: map[string][]float64{}}, ""
	for _, name := range wanted {
		column, ok := columns[name]
		if !ok {
			continue
		}
		if len(scope.Columns) == 0 {
			first, scope.Rows = name, len(column)
		}
		if len(column) != scope.Rows {
			return scope, fmt.Errorf("the columns differ in length: %s has %d rows, and %s has %d",
				expression.Quote(first), scope.Rows, expression.Quote(name), len(column))
		}
		scope.Columns[name] = column
	}
	return scope, nil
}

// columnsOf lists the names in f that are columns.
func (c *curve) columnsOf(f *expression.Formula) []string {
	return slices.DeleteFunc(f.Names(), func(name string) bool {
		_, isColumn := c.scope.Columns[name]
		return !isColumn
	})
}

// rebind compiles a model, or a side of it, in a scope with the same names as one in which the model has been bound.
func rebind(f *expression.Formula, scope expression.Scope) *expression.Tape {
	tape, err := f.Bind(scope)
	if err != nil {
		panic(err) // only the names can cause it
	}
	return tape
}

// evaluate returns the value of such a formula in each row of the scope.
func evaluate(f *expression.Formula, scope expression.Scope, x []float64) []float64 {
	values := make([]float64, scope.Rows)
	rebind(f, scope).Values(values, x)
	return values
}
