package mps

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/dense"
)

var inf = math.Inf(1)

func small(rows, cols int) error {
	if rows*cols > 10000 {
		return errors.New("too large")
	}
	return nil
}

const free = `* a comment
NAME demo
OBJSENSE
    MAX
ROWS
 N gain
 L cap
 G need
 E up
 E down
 E exact
COLUMNS
 x gain 1 cap 2
 x up 1.5D0
 y gain -2 need 3
 y down 1 exact 1
 z cap 1
RHS
 RHS gain -7 cap 10
 RHS need 1 up 2
 RHS down 3 exact 4
RANGES
 R cap -4 need 5
 R up 1 down -1
BOUNDS
 UP B x 8
 MI B y
 FX B z 0.5
QUADOBJ
 x x -2
 y x 1
 y y -4
ENDATA
`

const fixed = `NAME          two words
OBJSENSE MAX
ROWS
 N  gain
 L  cap
 G  need
 E  up
 E  down
 E  exact
COLUMNS
    x 1       gain      1              cap       2
    x 1       up        1.5
    y         gain      -2             need      3
    y         down      1              exact     1
    z         cap       1              $ a comment
RHS
              gain      -7             cap       10
              need      1              up        2
              down      3              exact     4
RANGES
    R 1       cap       -4             need      5
    R 1       up        1              down      -1
BOUNDS
 UP           x 1       8
 FR           y
 FX           z         .5
QMATRIX
    x 1       x 1       -2
    x 1       y         1
    y         x 1       1
    y         y         -4
ENDATA
`

func demo() *Model {
	return &Model{
		Maximize: true, Constant: -7, C: []float64{-1, 2, 0},
		G:        mat.NewSymDense(3, []float64{2, -1, 0, 0, 4, 0, 0, 0, 0}),
		Rows:     mat.NewDense(5, 3, []float64{2, 0, 1, 0, 3, 0, 1.5, 0, 0, 0, 1, 0, 0, 1, 0}),
		RowLower: []float64{6, 1, 2, 2, 4}, RowUpper: []float64{10, 6, 3, 3, 4},
		Lower: []float64{0, -inf, 0.5}, Upper: []float64{8, inf, 0.5},
		RowNames: []string{"cap", "need", "up", "down", "exact"}, ColumnNames: []string{"x", "y", "z"},
	}
}

func TestSpellingsOfOneModel(t *testing.T) {
	for name, text := range map[string]string{
		"free":            free,
		"fixed":           fixed,
		"tabs":            strings.ReplaceAll(free, " ", "\t"),
		"first column":    strings.ReplaceAll(free, "\n ", "\n"),
		"lower case":      strings.NewReplacer("ROWS", "rows", "UP", "up", " N ", " n ", "MAX", "Maximize").Replace(free),
		"no set names":    strings.NewReplacer(" RHS ", " ", " R ", " ", " B ", " ").Replace(free),
		"QSECTION":        strings.Replace(free, "QUADOBJ", "ENDATA\nNAME demo\nQSECTION gain", 1),
		"1e30 for no top": strings.Replace(free, " MI B y", " LO B y -1e30\n UP B y Infinity", 1),
		"no last newline": strings.TrimSpace(free),
	} {
		want := demo()
		if name == "fixed" {
			want.ColumnNames[0] = "x 1"
		}
		if got, err := Parse(text, small); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v; want %+v", name, got, err, want)
		}
	}
}

func TestWhatIsAssumedGetsANote(t *testing.T) {
	for _, c := range []struct {
		old, new, note string
		change         func(*Model)
	}{
		{"UP B x 8", "UP B x -8", "negative upper bound", func(m *Model) { m.Lower[0], m.Upper[0] = -inf, -8 }},
		{" L cap", " N spare\n L cap", "other rows of type N", func(*Model) {}},
		{"RANGES", " OTHER cap 99\nRANGES", "several sets", func(*Model) {}},
		{"OBJSENSE\n    MAX", "*SENSE:Maximize", "has no effect", func(m *Model) {
			m.Maximize, m.Constant, m.C, m.G = false, 7, []float64{1, -2, 0}, mat.NewSymDense(3, []float64{-2, 1, 0, 0, -4, 0, 0, 0, 0})
		}},
	} {
		got, err := Parse(strings.Replace(free, c.old, c.new, 1), small)
		if err != nil || len(got.Notes) != 1 || !strings.Contains(got.Notes[0], c.note) {
			t.Fatalf("%s: got %+v, %v", c.new, got, err)
		}
		want := demo()
		want.Notes = got.Notes
		if c.change(want); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, want %+v", c.new, got, want)
		}
	}
}

var refusals = []struct{ old, new, words string }{
	{" z cap 1", " M 'MARKER' 'INTORG'\n z cap 1", "line 17: an integer marker"},
	{"MI B y", "BV B y", "type BV: integer"},
	{"MI B y", "SC B y 3", "semi-continuous"},
	{"MI B y", "XX B y", `"XX" is not a type of bound`},
	{"MI B y", "LO B y 1e30", "cannot reach"},
	{"MI B y", "MI B w", `column "w" is not declared`},
	{"z cap 1", "z top 1", `row "top" is not declared`},
	{"z cap 1", "z cap 1,5", `"1,5" is not a number`},
	{"z cap 1", "z cap NaN", "is not a number"},
	{"z cap 1", "z cap 1e999", "is not finite"},
	{"z cap 1", "z cap 1 cap 2", "a second entry"},
	{"z cap 1", "z cap", "a line of COLUMNS has"},
	{" G need", " G cap", "declared twice"},
	{"    MAX", "    BEST", "MIN or MAX"},
	{"QUADOBJ", "QMATRIX", "QMATRIX is not symmetric"},
	{" y y -4", " x y 1", "both ways round"},
	{"QUADOBJ", "QCMATRIX cap", "quadratic constraints"},
	{"QUADOBJ", "SOS", "special ordered sets"},
	{"ENDATA\n", "", "truncated"},
	{"NAME demo", "1,2,3", "not an MPS or QPS file"},
}

func TestRefusals(t *testing.T) {
	for _, c := range refusals {
		if _, err := Parse(strings.Replace(free, c.old, c.new, 1), small); err == nil || !strings.Contains(err.Error(), c.words) {
			t.Errorf("%q: got %v, want an error with %q", c.new, err, c.words)
		}
	}
	tooLarge := errors.New("too large")
	if _, err := Parse(free, func(int, int) error { return tooLarge }); !errors.Is(err, tooLarge) {
		t.Errorf("past the limit: got %v", err)
	}
}

// FuzzParse checks that any text gives a one-line error, or a model that a solver can take.
func FuzzParse(f *testing.F) {
	f.Add(free)
	f.Add(fixed)
	for _, c := range refusals {
		f.Add(strings.Replace(free, c.old, c.new, 1))
	}
	f.Fuzz(func(t *testing.T, text string) {
		m, err := Parse(text, small)
		if err != nil {
			if strings.Contains(err.Error(), "\n") {
				t.Errorf("the error has two lines: %v", err)
			}
			return
		}
		n, rows := len(m.ColumnNames), len(m.RowNames)
		values := append([]float64{m.Constant}, m.C...)
		if m.G != nil {
			values = append(values, mat.DenseCopyOf(m.G).RawMatrix().Data...)
		}
		if m.Rows != nil {
			values = append(values, mat.DenseCopyOf(m.Rows).RawMatrix().Data...)
		}
		lower, upper := slices.Concat(m.RowLower, m.Lower), slices.Concat(m.RowUpper, m.Upper)
		if n == 0 || len(m.C) != n || len(lower) != rows+n || len(upper) != rows+n || (m.Rows == nil) != (rows == 0) ||
			!dense.Finite(values) || !(slices.Max(lower) < inf) || !(slices.Min(upper) > -inf) {
			t.Errorf("got %+v", m)
		}
	})
}
