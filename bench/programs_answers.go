package bench

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/modelfile"
	"github.com/ballast/ballast/solvers/qp"
)

// programAnswer is what a side says of a model, or what is known of it. The zero value is nothing.
type programAnswer struct {
	status string
	// For an optimal one: the objective at the point, and its worst violation of a constraint, relative to 1 and the terms.
	value, violation float64
}

// answerAt judges a side's point by the model alone.
func answerAt(m *modelfile.Model, status string, x []float64) programAnswer {
	if status != qp.Optimal.String() && status != qp.NonUnique.String() {
		return programAnswer{status: status}
	}
	p := m.Problem
	a := programAnswer{status: qp.Optimal.String(), value: m.Objective(x)}
	check := func(lower, value, upper, terms float64) {
		a.violation = max(a.violation, max(lower-value, value-upper)/(1+terms))
	}
	values, terms := make([]float64, len(p.RowLower)), make([]float64, len(p.RowLower))
	if rows, ok := p.Rows.(mat.NonZeroDoer); ok {
		rows.DoNonZero(func(i, j int, v float64) {
			values[i] += v * x[j]
			terms[i] += math.Abs(v * x[j])
		})
	}
	for i, v := range values {
		check(p.RowLower[i], v, p.RowUpper[i], terms[i])
	}
	for j, v := range x {
		check(p.Lower[j], v, p.Upper[j], math.Abs(v))
	}
	return a
}

// fault says what is wrong with an answer, or is empty.
func (a programAnswer) fault(want programAnswer) string {
	const digits, nearZero = 1e-6, 1e-9
	switch {
	case a.status == qp.Status(0).String():
		return "no answer"
	case !(a.violation <= digits):
		return fmt.Sprintf("its point violates a constraint by %.2g", a.violation)
	case want.status == "":
		return ""
	case a.status != want.status:
		return fmt.Sprintf("%s, but the model is %s", a.status, want.status)
	case !(math.Abs(a.value-want.value) <= digits*math.Abs(want.value)+nearZero):
		return fmt.Sprintf("the value is %.10g, but the optimum is %.10g", a.value, want.value)
	}
	return ""
}

// programFile is a model, with what optima.tsv has on it.
type programFile struct {
	path  string
	known programAnswer
	piqp  float64
}

func listPrograms(paths []string) (files []programFile, err error) {
	for _, path := range paths {
		folder, names, err := modelsAt(path)
		if err != nil {
			return nil, err
		}
		records, err := readOptima(filepath.Join(folder, "optima.tsv"))
		if err != nil {
			return nil, err
		}
		for _, name := range names {
			file := records[name]
			file.path = filepath.Join(folder, name)
			files = append(files, file)
		}
	}
	return files, nil
}

// modelsAt names the file at path, or the model files in the folder there.
func modelsAt(path string) (folder string, names []string, err error) {
	info, err := os.Stat(path)
	if err != nil || !info.IsDir() {
		return filepath.Dir(path), []string{filepath.Base(path)}, err
	}
	entries, err := os.ReadDir(path)
	for _, entry := range entries {
		if isModelFile(entry.Name()) {
			names = append(names, entry.Name())
		}
	}
	if err == nil && names == nil {
		err = fmt.Errorf("%s has no file that ends in .mps, .qps or .lp", path)
	}
	return path, names, err
}

// readOptima returns the records by the file's name, or none if there is no table.
func readOptima(path string) (map[string]programFile, error) {
	f, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	reader := csv.NewReader(f)
	reader.Comma = '\t'
	table, err := reader.ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if len(table) == 0 || len(table[0]) < 2 || table[0][0] != "file" || table[0][1] != "optimum" {
		return nil, fmt.Errorf("%s: the first columns must be file and optimum", path)
	}
	records, piqp := map[string]programFile{}, slices.Index(table[0], "piqp_seconds")
	for _, cells := range table[1:] {
		record := programFile{known: programAnswer{status: cells[1]}}
		if optimum, err := strconv.ParseFloat(cells[1], 64); err == nil {
			record.known = programAnswer{status: qp.Optimal.String(), value: optimum}
		}
		if piqp >= 0 {
			record.piqp, _ = strconv.ParseFloat(cells[piqp], 64) // 0 for the dash that marks a failure
		}
		records[cells[0]] = record
	}
	return records, nil
}
