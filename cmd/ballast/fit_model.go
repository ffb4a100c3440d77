package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/expression"
	"github.com/ballast/ballast/internal/matfile"
	"github.com/ballast/ballast/solvers"
)

// model is an equation whose names are bound to parameters and to the columns of a file.
type model struct {
	variables
	left, right *expression.Formula
	table       *matfile.Table
	scope       expression.Scope
	residual    *expression.Tape // left − right
	weights     []float64        // of the squared residuals; nil if they are all 1
	hasSigma    bool             // the weights come from --sigma
	skipped     int              // rows, by --skip-missing
}

// weighting is --weights or --sigma.
type weighting struct {
	flag    string
	formula *expression.Formula // nil if neither is given
}

func parseWeighting(weights, sigma string) (w weighting, err error) {
	switch {
	case weights != "" && sigma != "":
		return w, errors.New("give --weights or --sigma, not both")
	case weights != "":
		w.flag = "--weights"
	case sigma != "":
		w.flag = "--sigma"
	default:
		return w, nil
	}
	if w.formula, err = expression.Parse(weights + sigma); err != nil {
		return w, fmt.Errorf("%s: %w", w.flag, err)
	}
	return w, nil
}

func (a *app) readModel(path string, flags fitFlags, w weighting, v variables) (*model, error) {
	text := flags.model
	left, right, err := expression.ParseEquation(text)
	if err != nil {
		return nil, fmt.Errorf("--model: %w", err)
	}
	m, difference := &model{variables: v, left: left, right: right, hasSigma: w.flag == "--sigma"}, left.Minus(right)
	wanted := difference.Names()
	if w.formula != nil {
		wanted = append(wanted, w.formula.Names()...)
	}
	wanted = slices.DeleteFunc(wanted, func(name string) bool { return slices.Contains(v.names, name) })
	defer a.showProgress("reading")()
	if m.table, err = a.files.Table(path, wanted...); err != nil {
		return nil, err
	}
	doubt := m.findParameters()
	wanted = slices.DeleteFunc(wanted, func(name string) bool { return slices.Contains(m.names, name) })
	if flags.skipMissing {
		if err := a.skipMissing(m, wanted); err != nil {
			return nil, err
		}
	}
	notes, err := m.readColumns(path, wanted)
	if err != nil {
		return nil, err
	}
	a.files.Notes = append(a.files.Notes, notes...)
	if m.residual, err = difference.Bind(m.scope); err != nil {
		return nil, fmt.Errorf("--model: %w%s", err, cmp.Or(m.byPosition(text), doubt))
	}
	if len(m.columnsOf(difference)) == 0 {
		return nil, fmt.Errorf("--model uses no column: %s", m.scope.Known)
	}
	if err := m.checkUsed(difference); err != nil {
		return nil, err
	}
	if len(m.names) == 0 {
		return nil, fmt.Errorf("--model has no parameter to fit: %s", m.scope.Known)
	}
	if err := m.weigh(w); err != nil {
		return nil, err
	}
	return m, m.checkStart()
}

// skipMissing leaves out the rows that lack a value in a wanted column, with a note.
func (a *app) skipMissing(m *model, wanted []string) error {
	columns := slices.DeleteFunc(slices.Clone(wanted), func(name string) bool { return !m.isColumn(name) })
	count, note, err := m.table.SkipMissing(columns...)
	if note != "" {
		a.files.Notes = append(a.files.Notes, note)
	}
	m.skipped = count
	return err
}

// isColumn reports whether a column answers to a name that is no parameter. Only its exact name hides pi.
func (m *model) isColumn(name string) bool {
	spelling := m.table.Match(name)
	return spelling != "" && (spelling == name || !expression.IsPi(name))
}

// readColumns makes the scope. It leaves a name that no column has for Bind to point at.
func (m *model) readColumns(path string, wanted []string) (notes []string, err error) {
	file, header := matfile.Name(path), m.table.Names()
	for _, name := range m.names {
		if slices.Contains(header, name) {
			return nil, fmt.Errorf("%s is both a parameter in --start or --bounds and a column of %s; rename the parameter", expression.Quote(name), file)
		}
	}
	columns := "the columns of " + file + " are "
	if !m.table.HasHeader() {
		columns = file + " has no header, so its columns are "
	}
	m.scope = expression.Scope{
		Variables: m.names, Columns: map[string][]float64{}, Rows: 1,
		Known: columns + nameList(header),
	}
	if given := m.given(); len(given) > 0 {
		m.scope.Known += ", and the parameters in --start are " + nameList(given)
	}
	for _, name := range wanted {
		if !m.isColumn(name) || m.scope.Columns[name] != nil {
			continue
		}
		values, err := m.table.Column(name)
		if err != nil {
			return nil, err
		}
		m.scope.Columns[name], m.scope.Rows = values, len(values)
		if spelling := m.table.Match(name); spelling != name || expression.IsPi(name) {
			notes = append(notes, fmt.Sprintf("%s: %s is taken to be the column %q", file, expression.Quote(name), spelling))
		}
	}
	return notes, nil
}

// byPosition advises on a model that names the columns of a file with no header. It supposes the
// usual order, with the measured value last.
func (m *model) byPosition(text string) string {
	unknown := func(f *expression.Formula) []string {
		return slices.DeleteFunc(f.Names(), func(name string) bool {
			return slices.Contains(m.names, name) && !slices.Contains(m.adopted, name) || expression.IsPi(name)
		})
	}
	inputs, columns := slices.Sorted(slices.Values(unknown(m.right))), m.table.Names()
	if len(inputs) >= len(columns) { // some are parameters
		inputs = slices.DeleteFunc(inputs, func(name string) bool { return !strings.EqualFold(name, "x") && name != "t" })
	}
	names := append(inputs, slices.DeleteFunc(unknown(m.left), func(name string) bool { return slices.Contains(inputs, name) })...)
	if m.table.HasHeader() || len(m.scope.Columns) > 0 || len(names) > len(columns) || len(inputs) == 0 && len(unknown(m.right)) > 0 {
		return ""
	}
	renamed := map[string]string{}
	var supposed []string
	for j, name := range names {
		renamed[name] = columns[j]
		supposed = append(supposed, fmt.Sprintf("%s is column %d", expression.Quote(name), j+1))
	}
	text, err := expression.Rename(text, renamed)
	if err != nil {
		return ""
	}
	return fmt.Sprintf("; if %s, type --model '%s'", strings.Join(supposed, " and "), text)
}

// columnsOf lists the names in f that are columns.
func (m *model) columnsOf(f *expression.Formula) []string {
	return slices.DeleteFunc(f.Names(), func(name string) bool { return m.scope.Columns[name] == nil })
}

func (m *model) hasParameter(f *expression.Formula) bool {
	return slices.ContainsFunc(f.Names(), func(name string) bool { return slices.Contains(m.names, name) })
}

// sides tells the side that was measured, which is the left unless only that has parameters.
func (m *model) sides() (measured, predicted *expression.Formula) {
	if !m.hasParameter(m.right) {
		return m.right, m.left
	}
	return m.left, m.right
}

// evaluate returns the value of f in each row of the scope.
func evaluate(f *expression.Formula, scope expression.Scope, params []float64) ([]float64, error) {
	tape, err := f.Bind(scope)
	if err != nil {
		return nil, err
	}
	values := make([]float64, scope.Rows)
	tape.Values(values, params)
	return values, nil
}

func (m *model) weigh(w weighting) (err error) {
	if w.formula == nil {
		return nil
	}
	for _, name := range w.formula.Names() {
		if slices.Contains(m.names, name) {
			return fmt.Errorf("%s may use columns, but not the parameter %s", w.flag, expression.Quote(name))
		}
	}
	if m.weights, err = evaluate(w.formula, m.scope, m.start); err != nil {
		return fmt.Errorf("%s: %w", w.flag, err)
	}
	for i, given := range m.weights {
		valid, rule := given >= 0, "finite and not negative"
		if m.hasSigma {
			m.weights[i] = 1 / given / given
			valid, rule = given > 0 && m.weights[i] > 0, "positive, and between about 1e-154 and 1e154"
		}
		if !valid || math.IsInf(m.weights[i], 0) {
			return fmt.Errorf("%s: %s is %v; it must be %s", m.table.Place(i), w.flag, given, rule)
		}
	}
	if slices.Max(m.weights) == 0 {
		return errors.New("--weights is 0 in every row")
	}
	return nil
}

// counts reports whether row i has any weight.
func (m *model) counts(i int) bool { return m.weights == nil || m.weights[i] > 0 }

// checkStart names the first line of the data at which the model has no value. Without a complete start, it can
// look only at a side that has no parameter.
func (m *model) checkStart() error {
	checked := m.left.Minus(m.right)
	if m.incomplete() {
		if checked, _ = m.sides(); m.hasParameter(checked) {
			return nil
		}
	}
	residuals, err := evaluate(checked, m.scope, m.start)
	for i, r := range residuals {
		if !notFinite(r) || !m.counts(i) {
			continue
		}
		for _, side := range []*expression.Formula{m.left, m.right} {
			values, err := evaluate(side, m.scope, m.start)
			if err == nil && notFinite(values[i]) && (side == checked || !m.incomplete()) {
				return m.faultAt(i, side, side.String(), values[i])
			}
		}
		return m.faultAt(i, checked, "the residual", r)
	}
	return err
}

// explainJacobian puts a line and a parameter to the solver's refusal of the start.
func (m *model) explainJacobian(refusal error) error {
	if !errors.Is(refusal, solvers.ErrNotFinite) {
		return refusal
	}
	jacobian := mat.NewDense(m.scope.Rows, len(m.names), nil)
	m.residual.Jacobian(jacobian, m.start)
	for i := range m.scope.Rows {
		if j := slices.IndexFunc(jacobian.RawRowView(i), notFinite); j >= 0 && m.counts(i) {
			return m.faultAt(i, m.left.Minus(m.right), "the residual's derivative by "+expression.Quote(m.names[j]), jacobian.At(i, j))
		}
	}
	return refusal
}

// faultAt describes a value of f, or of what derives from it, that is not finite in row i.
func (m *model) faultAt(i int, f *expression.Formula, what string, value float64) error {
	message := fmt.Sprintf("%s: %s is %v%s", m.table.Place(i), what, value, m.cellsAt(i, f))
	if m.hasParameter(f) {
		message += ", with the parameters at their start; try another --start, or none"
	}
	return errors.New(message)
}

// cellsAt gives the columns of f in row i, as " where x = 1, y = 2".
func (m *model) cellsAt(i int, f *expression.Formula) string {
	var cells []string
	for _, name := range m.columnsOf(f) {
		cells = append(cells, fmt.Sprintf("%s = %v", expression.Quote(name), m.scope.Columns[name][i]))
	}
	if cells == nil {
		return ""
	}
	return " where " + strings.Join(cells, ", ")
}
