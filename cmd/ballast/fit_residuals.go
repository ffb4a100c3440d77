package main

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/matfile"
)

// writeResiduals honours --residuals, with a row for each row of the fit.
func (f *fitResult) writeResiduals(path string) error {
	rows := make([]float64, f.rows)
	for k := range rows {
		rows[k] = float64(f.table.Row(k))
	}
	_, low, high, err := f.band(f.columns)
	if err != nil {
		return err
	}
	own := &namedColumns{}
	own.add("observed", f.Observed)
	own.add("fitted", f.Fitted)
	own.add("residual", f.Residuals)
	if f.Weights != nil {
		own.add("weighted_residual", f.weightedResiduals())
	}
	own.add("fitted_low", low)
	own.add("fitted_high", high)

	table := &namedColumns{}
	table.add("row", rows)
	for _, name := range f.Predictors {
		label := name
		for slices.Contains(own.names, label) || slices.Contains(table.names, label) {
			label += "_"
		}
		table.add(label, f.columns[name])
	}
	table.names, table.columns = append(table.names, own.names...), append(table.columns, own.columns...)
	return matfile.Write(path, table, table.names...)
}

// band returns the predictions for the rows of the columns, and the ends of their confidence intervals.
func (f *fitResult) band(columns map[string][]float64) (values, low, high []float64, err error) {
	estimates, err := f.Predict(columns)
	for _, e := range estimates {
		values, low, high = append(values, e.Value), append(low, e.Low), append(high, e.High)
	}
	return values, low, high, err
}

// weightedResiduals returns the residuals times √w, which is in units of σ. A row of weight 0 has NaN.
func (f *fitResult) weightedResiduals() []float64 {
	residuals := slices.Clone(f.Residuals)
	for i, w := range f.Weights {
		residuals[i] *= math.Sqrt(w)
		if w == 0 {
			residuals[i] = math.NaN()
		}
	}
	return residuals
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
