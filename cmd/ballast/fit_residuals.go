package main

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/matfile"
)

// checkResidualsFile holds --residuals to the rules of the other outputs, before any work.
func (a *app) checkResidualsFile(path, input string) error {
	if path == "" {
		return nil
	}
	if !matfile.CanWrite(path) {
		return fmt.Errorf("--residuals %q: the extension must be one of %s", path, matfile.Extensions)
	}
	if a.isInput(input, path) {
		return fmt.Errorf("--residuals %s would overwrite an input (%s)", matfile.Name(path), matfile.Name(input))
	}
	for _, other := range []string{a.flags.out, a.flags.cpuProfile, a.flags.memProfile} {
		if other != "" && samePlace(other, path) {
			return fmt.Errorf("--residuals and another output both name %s", matfile.Name(path))
		}
	}
	if err := tidily(func() error { return matfile.CheckWritable(path) }); err != nil {
		return fmt.Errorf("--residuals %w", err)
	}
	return nil
}

// saveResiduals honours --residuals. Like --out, it writes only a solution.
func (a *app) saveResiduals(path string, f *fitResult, solved bool) error {
	if path == "" {
		return nil
	}
	if !solved {
		a.sayNotWritten(path)
		return nil
	}
	table := f.residualTable()
	return tidily(func() error { return matfile.Write(path, table, table.names...) })
}

// residualTable has a row for each row of the fit.
func (f *fitResult) residualTable() *namedColumns {
	rows := make([]float64, f.scope.Rows)
	for k := range rows {
		rows[k] = float64(f.table.Row(k))
	}
	low, high := f.band(f.scope, f.fitted)
	own := &namedColumns{}
	own.add("observed", f.observed)
	own.add("fitted", f.fitted)
	own.add("residual", f.residuals())
	if f.weights != nil {
		own.add("weighted_residual", f.weightedResiduals())
	}
	own.add("fitted_low", low)
	own.add("fitted_high", high)

	table := &namedColumns{}
	table.add("row", rows)
	for _, name := range f.columnsOf(f.predicted) {
		label := name
		for slices.Contains(own.names, label) || slices.Contains(table.names, label) {
			label += "_"
		}
		table.add(label, f.scope.Columns[name])
	}
	table.names, table.columns = append(table.names, own.names...), append(table.columns, own.columns...)
	return table
}

// namedColumns is a mat.Matrix of columns that have the same length.
type namedColumns struct {
	names   []string
	columns [][]float64
}

func (t *namedColumns) add(name string, column []float64) {
	t.names, t.columns = append(t.names, name), append(t.columns, column)
}

func (t *namedColumns) Dims() (rows, columns int) { return len(t.columns[0]), len(t.columns) }
func (t *namedColumns) At(i, j int) float64       { return t.columns[j][i] }
func (t *namedColumns) T() mat.Matrix             { return mat.Transpose{Matrix: t} }
