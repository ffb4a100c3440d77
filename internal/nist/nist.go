// Package nist reads, for tests, the nonlinear regression sets of NIST's
// Statistical Reference Datasets.
package nist

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/ballast/ballast/internal/testenv"
)

// Set is one problem with its certified answer.
type Set struct {
	Name, Path string
	// Model is an equation in the language of package formula.
	Model      string
	Parameters []string
	// Starts holds the far start and the near one.
	Starts            [2][]float64
	Certified, StdErr []float64
	RSS               float64
	// Names lists the columns of data, in the file's order.
	Names   []string
	Columns map[string][]float64
	Rows    int
}

// All reads every set in the data directory, and skips the test if there is no
// such directory.
func All(t testing.TB) []Set {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(testenv.Data(t, "nist"), "*.dat"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no NIST sets: %v", err)
	}
	sets := make([]Set, len(paths))
	for i, path := range paths {
		sets[i] = read(t, path)
	}
	return sets
}

var (
	model     = regexp.MustCompile(`(?ms)^\s*((?:y|log\[y\])\s*=.*?)\+\s+e\s*$`)
	parameter = regexp.MustCompile(`(?m)^\s*(b\d+)\s*=(.*)$`)
	rss       = regexp.MustCompile(`Residual Sum of Squares:(.*)`)
	spelling  = strings.NewReplacer("[", "(", "]", ")", "arctan", "atan")
)

func read(t testing.TB, path string) Set {
	t.Helper()
	raw, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	text := string(raw)
	equation, sum, table := model.FindStringSubmatch(text), rss.FindStringSubmatch(text), strings.LastIndex(text, "Data:")
	if equation == nil || sum == nil || table < 0 {
		t.Fatalf("%s lacks its model, its sum of squares or its data", path)
	}
	s := Set{
		Name: strings.TrimSuffix(filepath.Base(path), ".dat"), Path: path,
		Model: strings.Join(strings.Fields(spelling.Replace(equation[1])), " "),
		RSS:   numbers(t, sum[1], 1)[0], Columns: map[string][]float64{},
	}
	for _, line := range parameter.FindAllStringSubmatch(text, -1) {
		v := numbers(t, line[2], 4)
		s.Parameters = append(s.Parameters, line[1])
		s.Starts[0], s.Starts[1] = append(s.Starts[0], v[0]), append(s.Starts[1], v[1])
		s.Certified, s.StdErr = append(s.Certified, v[2]), append(s.StdErr, v[3])
	}
	lines := strings.Split(strings.TrimSpace(text[table:]), "\n")
	s.Names, s.Rows = strings.Fields(lines[0])[1:], len(lines)-1
	for _, line := range lines[1:] {
		for j, v := range numbers(t, line, len(s.Names)) {
			s.Columns[s.Names[j]] = append(s.Columns[s.Names[j]], v)
		}
	}
	return s
}

func numbers(t testing.TB, line string, count int) []float64 {
	t.Helper()
	var values []float64
	for _, field := range strings.Fields(line) {
		v, err := strconv.ParseFloat(field, 64)
		if err != nil {
			t.Fatal(err)
		}
		values = append(values, v)
	}
	if len(values) != count {
		t.Fatalf("%q has %d numbers, want %d", line, len(values), count)
	}
	return values
}

// Digits returns the number of correct digits in the worst of the values, from 0
// to the 11 that NIST certifies.
func Digits(got, certified []float64) float64 {
	digits := 11.0
	for i, want := range certified {
		d := -math.Log10(math.Abs((got[i] - want) / want))
		if !(d > 0) {
			return 0
		}
		digits = min(digits, d)
	}
	return digits
}
