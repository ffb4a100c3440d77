package modelfile

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/matfile"
	"github.com/ballast/ballast/solvers/qp"
)

var inf = math.Inf(1)

// demo maximises x − 2y − x² + xy − 2y² + 7.
func demo() *Model {
	return &Model{
		Problem: qp.Problem{
			G: mat.NewSymDense(3, []float64{2, -1, 0, 0, 4, 0, 0, 0, 0}), C: []float64{-1, 2, 0},
			Rows:     mat.NewDense(5, 3, []float64{2, 0, 1, 0, 3, 0, 1.5, 0, 0, 0, 1, 0, 0, 1, 0}),
			RowLower: []float64{6, 1, 2, 2, 4}, RowUpper: []float64{10, 6, 3, 3, 4},
			Lower: []float64{0, -inf, 0.5}, Upper: []float64{8, inf, 0.5},
		},
		Maximize: true, Constant: -7,
		RowNames: []string{"cap", "need", "up", "down", "exact"}, ColumnNames: []string{"x", "y", "z"},
	}
}

// edited replaces each old piece by its new one. It panics if one is missing, since the test would check nothing.
func edited(text string, oldNew ...string) string {
	for pair := range slices.Chunk(oldNew, 2) {
		if !strings.Contains(text, pair[0]) {
			panic("no " + pair[0] + " to replace")
		}
	}
	return strings.NewReplacer(oldNew...).Replace(text)
}

func parsed(t testing.TB, text string, opts Options) *Model {
	t.Helper()
	m, err := parse(text, opts)
	if err != nil {
		t.Fatalf("%v, in\n%.2000s", err, text)
	}
	return m
}

// spelled writes out a model, whatever the storage of its matrices.
func spelled(m *Model) string {
	p := m.Problem
	text := fmt.Sprintf("%q %q %v\n", m.ColumnNames, m.RowNames, []any{m.Maximize, m.Constant, p.C, p.Lower, p.Upper, p.RowLower, p.RowUpper})
	for _, a := range []mat.Matrix{p.G, p.Rows} {
		if a != nil {
			text += fmt.Sprintln(mat.Formatted(a))
		}
	}
	return text
}

// otherNotes leaves out the note on the sign of a constant, which most of the MPS files here have.
func otherNotes(m *Model) []string {
	return slices.DeleteFunc(slices.Clone(m.Notes), func(note string) bool { return strings.Contains(note, "GLPK and lp_solve mean") })
}

// wantModel requires one note with the given words, or none if they are empty.
func wantModel(t *testing.T, name, text string, want *Model, note string) {
	t.Helper()
	got, err := parse(text, Options{})
	if err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	switch notes := otherNotes(got); {
	case spelled(got) != spelled(want):
		t.Errorf("%s: got\n%swant\n%s", name, spelled(got), spelled(want))
	case len(notes) != min(1, len(note)) || !strings.Contains(strings.Join(notes, ""), note):
		t.Errorf("%s: got the notes %q, want %q", name, got.Notes, note)
	}
}

// wantRelaxed requires a model to be refused unless it is relaxed, and then to have these bounds on column j.
func wantRelaxed(t *testing.T, text string, j int, lower, upper float64, note string) {
	t.Helper()
	if _, err := parse(text, Options{}); !errors.Is(err, ErrNotContinuous) {
		t.Errorf("got %v, in\n%s", err, text)
	}
	m := parsed(t, text, Options{Relax: true})
	if m.Problem.Lower[j] != lower || m.Problem.Upper[j] != upper || !strings.Contains(strings.Join(m.Notes, "\n"), note) {
		t.Errorf("got %s with the notes %q, in\n%s", spelled(m), m.Notes, text)
	}
}

// refusal is a change to a good file, and words of the error that it must bring.
type refusal struct{ old, new, words string }

func wantRefusals(t *testing.T, good string, refusals []refusal) {
	t.Helper()
	for _, c := range refusals {
		if _, err := parse(edited(good, c.old, c.new), Options{}); err == nil || !strings.Contains(err.Error(), c.words) {
			t.Errorf("%q: got %v, want an error with %q", c.new, err, c.words)
		}
	}
}

func TestObjectiveAndSense(t *testing.T) {
	x := []float64{2, 3, 5}
	for sense, maximize := range map[Sense]bool{AsWritten: true, Maximize: true, Minimize: false} {
		m := parsed(t, free, Options{Sense: sense})
		if got := m.Objective(x); got != -13 || m.Maximize != maximize || (m.Problem.G.At(1, 1) > 0) != maximize {
			t.Errorf("sense %d: got %v from %s", sense, got, spelled(m))
		}
	}
	if got := demo().Objective(x); got != -13 {
		t.Errorf("with a dense G: got %v", got)
	}
	if got := demo().Objective(nil); !math.IsNaN(got) {
		t.Errorf("at no point: got %v", got)
	}
	pulp := edited(free, "NAME demo\nOBJSENSE\n    MAX", "*SENSE:Maximize")
	if m := parsed(t, pulp, Options{Sense: Minimize}); m.Maximize || len(otherNotes(m)) > 0 {
		t.Errorf("overruling PuLP's comment: got %+v", m)
	}
}

// largeModels have n rows and n columns, with so many nonzeros in each.
func largeModels(n, each int) map[string]string {
	var rows, columns, constraints strings.Builder
	for i := range n {
		fmt.Fprintf(&rows, " G r%d\n", i)
		for k := range each {
			fmt.Fprintf(&constraints, " + 1.25 x%d", (i+k)%n)
			fmt.Fprintf(&columns, " x%d r%d 1.25\n", i, (i+k)%n)
		}
		constraints.WriteString(" >= 0\n")
	}
	return map[string]string{
		"MPS": "ROWS\n N cost\n" + rows.String() + "COLUMNS\n" + columns.String() + "ENDATA\n",
		"LP":  "Minimize\nSubject To\n" + constraints.String() + "End\n",
	}
}

func TestTheLimitFollowsTheNonzeros(t *testing.T) {
	for format, text := range largeModels(2000, 1) {
		if m, err := parse(text, Options{Limit: 2 << 20}); err != nil || len(m.RowNames) != 2000 {
			t.Errorf("%s: got %v", format, err)
		}
	}
	for format, text := range largeModels(200, 200) {
		// The fault at the end is never reached.
		if _, err := parse(text[:len(text)-8], Options{Limit: 2 << 20}); !errors.Is(err, matfile.ErrTooLarge) {
			t.Errorf("%s: got %v", format, err)
		}
	}
}

func allocated(work func()) int {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return int(after.TotalAlloc - before.TotalAlloc)
}

func TestTheBudgetCoversTheMemory(t *testing.T) {
	const n = 8200 // just after the lists have doubled
	for _, each := range []int{1, 10} {
		for format, text := range largeModels(n, each) {
			budget := 2*n*nameBytes + each*n*entryBytes
			if bytes := allocated(func() { parsed(t, text, Options{}) }); bytes > 2*budget || bytes < budget/2 {
				t.Errorf("%s with %d nonzeros a row: %d bytes, for a budget of %d", format, each, bytes, budget)
			}
		}
	}
}

func TestALongLineTakesNoMemory(t *testing.T) {
	var texts []string
	for _, piece := range []string{"1 ", "d", "(", "9"} {
		for _, start := range []string{"", "*", "ROWS\n", "ROWS\n N ", "ROWS\n N c\nCOLUMNS\n x c ", "OBJSENSE ", "Minimize\n", "min\nst\n"} {
			texts = append(texts, start+strings.Repeat(piece, 1<<19))
		}
	}
	for _, text := range texts {
		var err error
		if bytes := allocated(func() { _, err = parse(text, Options{}) }); err == nil || len(err.Error()) > 300 || bytes > 1<<18 {
			t.Errorf("%.20q: %d bytes, and %.400v", text, bytes, err)
		}
	}
}

// fuzz checks that any text gives a one-line error, or a model that a solver can take.
func fuzz(f *testing.F, good string, refusals []refusal) {
	f.Add(good, false)
	for k, c := range refusals {
		f.Add(edited(good, c.old, c.new), k%2 == 0)
	}
	f.Fuzz(func(t *testing.T, text string, relax bool) {
		m, err := parse(text, Options{Relax: relax})
		if err != nil {
			if strings.Contains(err.Error(), "\n") {
				t.Errorf("the error has two lines: %v", err)
			}
			return
		}
		p, n, rows := m.Problem, len(m.ColumnNames), len(m.RowNames)
		values := append([]float64{m.Constant}, p.C...)
		for _, a := range []mat.Matrix{p.G, p.Rows} {
			if a != nil {
				a.(mat.NonZeroDoer).DoNonZero(func(_, _ int, v float64) { values = append(values, v) })
			}
		}
		lower, upper := slices.Concat(p.RowLower, p.Lower), slices.Concat(p.RowUpper, p.Upper)
		if n == 0 || len(p.C) != n || len(lower) != rows+n || len(upper) != rows+n || (p.Rows == nil) != (rows == 0) ||
			!dense.Finite(values) || !(slices.Max(lower) < inf) || !(slices.Min(upper) > -inf) {
			t.Errorf("got %+v", m)
		}
	})
}
