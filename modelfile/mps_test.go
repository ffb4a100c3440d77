package modelfile

import (
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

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

func TestSpellingsOfOneMPSModel(t *testing.T) {
	for name, text := range map[string]string{
		"free":                 free,
		"tabs":                 strings.ReplaceAll(free, " ", "\t"),
		"no-break spaces":      strings.ReplaceAll(free, " ", "\u00a0"),
		"first column":         strings.ReplaceAll(free, "\n ", "\n"),
		"lower case":           edited(free, "ROWS", "rows", "UP", "up", " N ", " n ", "MAX", "Maximize"),
		"no set names":         edited(free, " RHS ", " ", " R ", " ", " B ", " "),
		"QSECTION":             edited(free, "QUADOBJ", "ENDATA\nNAME demo\nQSECTION gain"),
		"1e30 for no top":      edited(free, " MI B y", " LO B y -1e30\n UP B y Infinity"),
		"no last newline":      strings.TrimSpace(free),
		"a column in two runs": edited(free, " x up 1.5D0\n", "", " z cap 1\n", " z cap 1\n x up 1.5\n"),
		"blank column names":   edited(free, " x up 1.5D0", "              up 1.5", " y down", "              down", " y y -4", "              y -4"),
		"comments": edited(free, " L cap", " L cap $tonnes a day, at most, as of the year 2020", " z cap 1", " z cap 1 $note\n $more of it", "exact 4", "exact 4 $",
			" MI B y", " MI B y $free", "x 8", "x 8 $8", "y x 1", "y x 1 $cross", "MAX", "MAX $profit", "BOUNDS", "BOUNDS $ of the columns"),
		"sets that start with $":          edited(free, " RHS ", " $R ", " B ", " $B "),
		"a value for a free column":       edited(free, " MI B y", " FR B y 0"),
		"and with a blank set":            edited(free, " MI B y", " FR y 0.0"),
		"an empty pair of markers":        edited(free, " z cap", " M1 'MARKER' 'INTORG'\n M2 'MARKER' 'INTEND'\n z cap"),
		"OBJSENSE against PuLP's comment": edited(free, "* a comment", "*SENSE:Minimize"),
	} {
		wantModel(t, name, text, demo(), "")
	}
	want := demo()
	want.ColumnNames[0] = "x 1"
	wantModel(t, "fixed", fixed, want, "")
	wantModel(t, "fixed, with a blank name", edited(fixed, "    x 1       up ", "              up "), want, "")
	want.ColumnNames[0], want.RowNames[2] = "$x", "$up"
	wantModel(t, "names that start with $", edited(free, " x x", " $x $x", " x", " $x", " up", " $up"), want, "")
	want = demo()
	want.ColumnNames[2] = "0"
	wantModel(t, "a number for a name", edited(free, " z", " 0", " MI B y", " FR           y         0"), want, "")
}

func TestWhatIsAssumedInMPSGetsANote(t *testing.T) {
	same := func(*Model) {}
	addW := func(m *Model) {
		p := &m.Problem
		m.ColumnNames, p.C, p.Lower, p.Upper = append(m.ColumnNames, "w"), append(p.C, 0), append(p.Lower, 0), append(p.Upper, inf)
		p.G, p.Rows = p.G.(*mat.SymDense).GrowSym(1), p.Rows.(*mat.Dense).Grow(0, 1)
	}
	for _, c := range []struct {
		old, new, note string
		change         func(*Model)
	}{
		{"UP B x 8", "UP B x -8", "negative upper bound", func(m *Model) { m.Problem.Lower[0], m.Problem.Upper[0] = -inf, -8 }},
		{" L cap", " N spare\n L cap", "other rows of type N", same},
		{"RANGES", " OTHER cap 99\n need 98\nRANGES", "several sets", same},
		{"BOUNDS", " OTHER exact 1\n exact 2\nBOUNDS", "several sets", same},
		{"QUADOBJ", " UP C x 1\n UP z 2\n BV y\n LO w 1\nQUADOBJ", "several sets", same},
		{" MI B y", " UP C x 1\n MI B y\n UP x 8", "several sets", same},
		{"NAME demo\nOBJSENSE\n    MAX", "*SENSE:Maximize\nNAME demo", "is maximised", same},
		{"QUADOBJ", " UP B w 3\nQUADOBJ", `column "w" is not in COLUMNS`, func(m *Model) { addW(m); m.Problem.Upper[3] = 3 }},
		{"ENDATA", " w w -6\nENDATA", `column "w" is not in COLUMNS`, func(m *Model) { addW(m); m.Problem.G.(*mat.SymDense).SetSym(3, 3, 6) }},
	} {
		want := demo()
		c.change(want)
		wantModel(t, c.new, edited(free, c.old, c.new), want, c.note)
	}
}

func TestTheSignOfTheConstantIsInDoubt(t *testing.T) {
	m := parsed(t, free, Options{})
	if m.Objective(make([]float64, 3))+m.ConstantDoubt != -7 || !strings.Contains(m.Notes[0], "GLPK and lp_solve mean -7") {
		t.Errorf("got %v with the notes %q", m.ConstantDoubt, m.Notes)
	}
	if m := parsed(t, edited(free, "gain -7", "gain 0"), Options{}); m.ConstantDoubt != 0 || m.Notes != nil {
		t.Errorf("with no constant: got %v with the notes %q", m.ConstantDoubt, m.Notes)
	}
}

func TestRelaxedMPS(t *testing.T) {
	const marked = " M 'MARKER' 'INTORG'\n z cap 1\n M 'MARKER' 'INTEND'"
	for _, c := range []struct {
		column, bounds, note string
		lower, upper         float64
	}{
		{marked, "", "between 0 and 1", 0, 1},
		{marked, " LO B z 2", "integrality is dropped from 1 of the 3", 2, inf},
		{marked, " PL B z", "integrality", 0, inf},
		{" z cap 1", " BV B z", "integrality", 0, 1},
		{" z cap 1", " BV z 1", "integrality", 0, 1},
		{" z cap 1", " LI B z -2\n UI B z 5", "integrality", -2, 5},
		{" z cap 1", " LO B z 2\n SC B z 5", "semi-continuity", 0, 5},
		{" z cap 1", " SC B z\n LO B z 2", "semi-continuity", 0, inf},
	} {
		text := edited(free, " z cap 1", c.column, " FX B z 0.5", c.bounds)
		wantRelaxed(t, text, 2, c.lower, c.upper, c.note)
	}
}

var mpsRefusals = []refusal{
	{" z cap 1", " M 'MARKER' 'INTORG'\n z cap 1", `line 18: column "z" is integer`},
	{" z cap 1", " M 'MARKER' 'SOSORG'\n z cap 1", "special ordered sets"},
	{"MI B y", "XX B y", `"XX" is not a type of bound`},
	{"MI B y", "LO B y 1e30", "cannot reach"},
	{"MI B y", "UP B 4", "a line of BOUNDS has"},
	{"MI B y", "UP B y", `"y" is not a number`},
	{"z cap 1", "z top 1", `row "top" is not declared`},
	{"z cap 1", "z cap 1,5", `"1,5" is not a number`},
	{"z cap 1", "z cap NaN", "is not a number"},
	{"z cap 1", "z cap 1e999", "is not finite"},
	{"z cap 1", "z cap 1 cap 2", `line 17: column "z" has a second entry in row "cap"`},
	{"z cap 1", "z cap 1\n x gain 2", `line 18: column "x" has a second entry in row "gain"`},
	{"z cap 1", "z cap", "a line of COLUMNS has"},
	{"z cap 1", "cap 1", "a line of COLUMNS has"},
	{" G need", " G cap", "declared twice"},
	{"    MAX", "    BEST", "MIN or MAX"},
	{"gain -7", "gain inf", "not finite"},
	{"QUADOBJ", "QMATRIX", "QMATRIX is not symmetric"},
	{"QUADOBJ", "QMATRIX\n x y 2", "QMATRIX is not symmetric"},
	{"QUADOBJ", "QMATRIX\n y x 1\n x y 1", "a second entry"},
	{" y y -4", " x y 1", "both ways round"},
	{" y y -4", " x x 1", "a second entry"},
	{"QUADOBJ", "QCMATRIX cap", "quadratic constraints"},
	{"QUADOBJ", "SOS", "special ordered sets"},
	{"ENDATA\n", "", "truncated"},
	{"NAME demo", "1,2,3", "not a model file"},
}

func TestMPSRefusals(t *testing.T) { wantRefusals(t, free, mpsRefusals) }

func FuzzMPS(f *testing.F) {
	f.Add(fixed, false)
	fuzz(f, free, mpsRefusals)
}
