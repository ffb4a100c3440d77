package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ballast/ballast/fit"
	"github.com/ballast/ballast/internal/expression"
	"github.com/ballast/ballast/internal/matfile"
	"github.com/ballast/ballast/internal/named"
)

// fitData is a file's table, as fit.Curve takes it.
type fitData struct {
	table *matfile.Table
	// columns has those that are used under the names that the formulas give them, however the file spells them. The
	// others are not parsed, and are nil: they serve to tell a misspelt column from a parameter.
	columns       map[string][]float64
	rows, skipped int
}

// readFitData reads the columns that the model and its weights name.
func (a *app) readFitData(path string, flags fitFlags, v variables) (d fitData, err error) {
	left, right, err := expression.ParseEquation(flags.model)
	if err != nil {
		return d, fmt.Errorf("--model: %w", err)
	}
	inModel := slices.DeleteFunc(left.Minus(right).Names(), v.Has)
	wanted := slices.Clone(inModel)
	if weighting, err := expression.Parse(flags.sigma + flags.weights); err == nil { // else fit.Curve says why not
		wanted = append(wanted, slices.DeleteFunc(weighting.Names(), v.Has)...)
	}
	defer a.showProgress("reading")()
	if d.table, err = a.files.Table(path, wanted...); err != nil {
		return d, err
	}
	parameters := d.parametersAmong(inModel, v)
	wanted = slices.DeleteFunc(wanted, func(name string) bool { return !d.isColumn(name) || slices.Contains(parameters, name) })
	if len(wanted) == 0 && !d.table.HasHeader() {
		return d, fmt.Errorf("--model: %s has no header, so its columns are %s%s",
			matfile.Name(path), named.List(d.table.Names()), byPosition(flags.model, left, right, d.table.Names(), v))
	}
	if flags.skipMissing {
		var note string
		if d.skipped, note, err = d.table.SkipMissing(wanted...); err != nil {
			return d, err
		}
		if note != "" {
			a.files.Notes = append(a.files.Notes, note)
		}
	}
	if err := a.readColumns(&d, path, wanted); err != nil {
		return d, err
	}
	n := len(parameters) + len(v.Names())
	if mib := 8 * float64(d.rows) * float64(n) / (1 << 20); mib > float64(a.files.Limit>>20) {
		return d, fmt.Errorf("the Jacobian of %d rows and %d parameters needs %.0f MiB, more than the limit of %d; --max-mib raises it",
			d.rows, n, mib, a.files.Limit>>20)
	}
	return d, nil
}

// isColumn reports whether a column answers to a name. Only its exact name hides pi.
func (d *fitData) isColumn(name string) bool {
	spelling := d.table.Match(name)
	return spelling != "" && (spelling == name || !expression.IsPi(name))
}

// parametersAmong returns those of the model's names, which no flag gives, that stand for no column.
func (d *fitData) parametersAmong(names []string, v variables) []string {
	parameters := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return expression.IsPi(name) || d.isColumn(name) })
	if len(parameters) == 0 && len(v.Start) > 0 && len(v.Start) == len(v.Names()) { // --start lists them all
		return nil
	}
	for _, name := range names { // in sin(t/T), T is no other spelling of the column t
		if column := d.table.Match(name); column != name && strings.EqualFold(column, name) && slices.Contains(names, column) {
			parameters = append(parameters, name)
		}
	}
	return parameters
}

func (a *app) readColumns(d *fitData, path string, wanted []string) (err error) {
	d.columns = map[string][]float64{}
	unused := d.table.Names()
	for _, name := range wanted {
		if d.columns[name] != nil {
			continue
		}
		if d.columns[name], err = d.table.Column(name); err != nil {
			return err
		}
		spelling := d.table.Match(name)
		d.rows, unused = len(d.columns[name]), slices.DeleteFunc(unused, func(other string) bool { return other == spelling })
		if spelling != name || expression.IsPi(name) {
			a.files.Notes = append(a.files.Notes, fmt.Sprintf("%s: %s is taken to be the column %q", matfile.Name(path), expression.Quote(name), spelling))
		}
	}
	for _, name := range unused {
		d.columns[name] = nil
	}
	return nil
}

// locate puts the file's own line to an error in one row.
func (d *fitData) locate(err error) error {
	if row, ok := errors.AsType[*fit.RowError](err); ok {
		return fmt.Errorf("%s: %w", d.table.Place(row.Row), row.Err)
	}
	return err
}

// byPosition advises on a model that names the columns of a file with no header. It supposes the
// usual order, with the measured value last.
func byPosition(model string, left, right *expression.Formula, columns []string, v variables) string {
	unknown := func(f *expression.Formula) []string {
		return slices.DeleteFunc(f.Names(), func(name string) bool { return v.Has(name) || expression.IsPi(name) })
	}
	inputs := slices.Sorted(slices.Values(unknown(right)))
	if len(inputs) >= len(columns) { // some are parameters
		inputs = slices.DeleteFunc(inputs, func(name string) bool { return !strings.EqualFold(name, "x") && name != "t" })
	}
	names := append(inputs, slices.DeleteFunc(unknown(left), func(name string) bool { return slices.Contains(inputs, name) })...)
	if len(names) == 0 || len(names) > len(columns) || len(inputs) == 0 && len(unknown(right)) > 0 {
		return ""
	}
	renamed := map[string]string{}
	var supposed []string
	for j, name := range names {
		renamed[name] = columns[j]
		supposed = append(supposed, fmt.Sprintf("%s is column %d", expression.Quote(name), j+1))
	}
	model, err := expression.Rename(model, renamed)
	if err != nil {
		return ""
	}
	return fmt.Sprintf("; if %s, type --model '%s'", strings.Join(supposed, " and "), model)
}
