package modelfile

import (
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers/qp"
)

const lp = `\ a comment
Maximize
 gain: x - 2 y + [ - 2 x ^ 2 + 2 x * y - 4 y ^2 ] / 2 + 7
Subject To
 cap: 6 <= 2 x + z <= 10
 need: 6 >= 3 y >= 1
 up: 2 <= 1.5 x <= 3
 down: 2 <= y <= 3
 exact: y = 4
Bounds
 x <= 8
 y free
 z = 0.5
End
`

func TestSpellingsOfOneLPModel(t *testing.T) {
	for name, text := range map[string]string{
		"plain":            lp,
		"tabs":             edited(lp, "Subject To", "Subject\tTo", " ", "\t"),
		"no spaces":        edited(lp, "Subject To", "st", "y free", "y free", " ", ""),
		"a token a line":   edited(lp, "Subject To", "s.t.", "\\ a comment", "", " ", "\n"),
		"all indented":     strings.ReplaceAll(lp, "\n", "\n   "),
		"shared lines":     edited(lp, "Maximize\n", "MAX", "To\n", "to", "10\n", "10", "Bounds\n", "BOUND", "8\n", "8"),
		"colons":           edited(lp, "Maximize", "maximise:", "Subject To", "such that:", "cap:", "cap :"),
		"other relations":  edited(lp, "6 <=", "6 <", "<= 10", "=< 10", "6 >=", "6 >", ">= 1", "=> 1", "= 4", "== 4"),
		"other numbers":    edited(lp, "- 2 y", "+ -.2E+1y", "2 x + z", "2. * x - - 1e0 z", "y - 4 y", "y−4 y", "x <= 8", "x <= +8"),
		"repeated terms":   edited(lp, "gain: x", "gain: 3 x + 1 - 2 x - 1", "2 x + z", "x + z + x", "2 x * y", "3 x * y - y * x", "exact: y", "exact: y + z - z"),
		"constants":        edited(lp, "y = 4", "1 + y - 3 = 2", "2 <= y <= 3", "3 <= y + 1 <= 4"),
		"sides first":      edited(lp, "y = 4", "4 = y", "x <= 8", "8 >= x", "z = 0.5", "0.5 <= z\n z <= .5"),
		"infinite bounds":  edited(lp, "y free", "-Inf <= y <= +infinity"),
		"1e30 for no side": edited(lp, "y free", "y >= -1e+30"),
		"two brackets":     edited(lp, "[ - 2 x ^ 2 + 2 x * y", "[ ]/2 - [2 x*x]/2.0 + [2 x*y"),
		"empty sections":   edited(lp, "End", "bin\ngen\nsemi\nSemi-Continuous\nSOS\nend\n\\ the last comment"),
		"comments":         edited(lp, " + z", " \\ tonnes: 5 <= z\n\\* more *\\\n + z", "End\n", "End\\"),
	} {
		wantModel(t, name, text, demo(), "")
	}
	wantModel(t, "no /2", edited(lp, "- 2 x ^ 2 + 2 x * y - 4 y ^2 ] / 2", "- x^2 + x*y - 2 y^2]"), demo(), "not halved")
	want := demo()
	want.Problem.Upper[0] = -8
	wantModel(t, "a negative upper bound", edited(lp, "x <= 8", "x <= -8"), want, "its lower one is 0")
	want = demo()
	want.RowNames = []string{"R1", "R2", "R3", "R4", "R5"}
	wantModel(t, "no labels", edited(lp, "gain:", "", "cap:", "", "need:", "", "up:", "", "down:", "", "exact:", ""), want, "")
}

func TestNamesInLP(t *testing.T) {
	for _, name := range []string{
		"ship[New-York,-1]", "ship(a+b,c:d)#0", "w[1][2]", "~r_1", "MN/CR", "_C1", "e9", "E", "inflow", "größe", "a.b'c{1}", "$1",
		"bin", "end", "gen", "st", "min", "free", "semi", "subject", "bounds",
	} {
		want := demo()
		want.ColumnNames[1], want.RowNames[4] = name, name
		wantModel(t, name, edited(lp, " y", " "+name, "exact", name), want, "")
	}
	for _, label := range []string{"17", "2nd-row", ".5", "a+b"} {
		want := demo()
		want.RowNames[1] = label
		wantModel(t, label, edited(lp, "need", label), want, "")
	}
}

// TestLPAsProgramsWriteIt has one model in the manner of each program: maximise 3a + 2b with a + b ≤ 4,
// a row with no terms, a ≤ 2.5 and b free.
func TestLPAsProgramsWriteIt(t *testing.T) {
	want := &Model{
		Problem: qp.Problem{
			C: []float64{-3, -2}, Rows: mat.NewDense(2, 2, []float64{1, 1, 0, 0}), RowLower: []float64{-inf, -1}, RowUpper: []float64{4, inf},
			Lower: []float64{0, -inf}, Upper: []float64{2.5, inf},
		},
		Maximize: true, RowNames: []string{"c", "none"}, ColumnNames: []string{"a", "b"},
	}
	for program, text := range map[string]string{
		"glpsol": "\\* Problem: p *\\\n\nMaximize\n obj: + 3 a + 2 b\n\nSubject To\n c: + a + b <= 4\n none: 0 a >= -1\n\nBounds\n 0 <= a <= 2.5\n b free\n\nEnd\n",
		"PuLP":   "\\* p *\\\nMaximize\nOBJ: 3 a + 2 b\nSubject To\nc: a + b <= 4\nnone:0 >= -1\nBounds\n a <= 2.5\n b free\nEnd\n",
		"Gurobi": "\\ Model p\nMaximize\n  3 a\n   + 2 b\nSubject To\n c: a + b\n   <= 4\n none: >= -1\nBounds\n a <= 2.5\n b free\nEnd\n",
		"HiGHS":  "\\ p\nmax\n obj: +3 a +2\n b \nst\n c: +1 a +1 b <= +4\n none: >= -1\nbounds\n a <= 2.5\n -inf <= b <= +inf\nbin\ngen\nsemi\nend\n",
		"Pyomo":  "\\* p *\\\n\nmax \nobj:\n+3 a\n+2 b\n\ns.t.\n\nc:\n+1 a\n+1 b\n<= 4\n\nnone:\n+0 a\n>= -1\n\nbounds\n   0 <= a <= 2.5\n   -inf <= b <= +inf\nend\n",
	} {
		wantModel(t, program, text, want, "")
	}
	for _, objective := range []string{"", " obj:", " obj: 0", " 0 a"} {
		if m := parsed(t, "Minimize\n"+objective+"\nSubject To\n a >= 1\nEnd", Options{}); !slices.Equal(m.Problem.C, []float64{0}) || len(m.RowNames) != 1 {
			t.Errorf("the objective %q: got %s", objective, spelled(m))
		}
	}
	m := parsed(t, "Minimize\n obj: + a\n\\* constant term = -7.5 *\\\n\nSubject To\nEnd\n", Options{})
	if m.Constant != 0 || m.ConstantDoubt != -7.5 || len(m.Notes) != 1 {
		t.Errorf("GLPK's constant: got %v and %+v", m.Constant, m.ConstantDoubt)
	}
}

func TestLikelySlipsInLPGetANote(t *testing.T) {
	for _, name := range []string{"x/2", "y;", "x,y", "x²", "×x", "·y", "–y", "y≥2"} {
		m := parsed(t, edited(lp, "+ 7", "+ 3 "+name), Options{})
		if len(m.Notes) != 1 || !strings.Contains(m.Notes[0], quote(name)+" is read as the name of one variable") {
			t.Errorf("%s: got the notes %q", name, m.Notes)
		}
	}
	for _, name := range []string{"ship[x,y,z]", "w(x,y)", "x_y", "MN/CR"} {
		if m := parsed(t, edited(lp, "+ 7", "+ 3 "+name), Options{}); m.Notes != nil {
			t.Errorf("%s: got the notes %q", name, m.Notes)
		}
	}
	for _, text := range []string{edited(lp, "x <= 8", "X <= 8"), edited(lp, "End", "General\n X\nEnd")} {
		if m := parsed(t, text, Options{Relax: true}); len(m.Notes) == 0 || !strings.Contains(m.Notes[0], `"X" is in neither`) {
			t.Errorf("a misspelt variable: got the notes %q", m.Notes)
		}
	}
	wantModel(t, "a row after End", lp+" late: x >= 5\n", demo(), "line 15: what follows End is left out")
}

func TestRelaxedLP(t *testing.T) {
	wantRelaxed(t, edited(lp, "End", "Generals\n y x\nEnd"), 0, 0, 8, "dropped from 2 of the 3")
	wantRelaxed(t, edited(lp, "End", "Binaries\ny\nEnd"), 1, 0, 1, "integrality")
	wantRelaxed(t, edited(lp, " y", " end", "End", "Binaries\nend\nEnd"), 1, 0, 1, "integrality")
	wantRelaxed(t, edited(lp, "End", "Binary z\nEnd"), 2, 0.5, 0.5, "integrality")
	wantRelaxed(t, edited(lp, "End", "Semi-continuous\n z\nEnd"), 2, 0, 0.5, "semi-continuity")
}

var lpRefusals = []refusal{
	{"End", "General\n z\nEnd", `line 15: column "z" is integer`},
	{"End", "SOS\n s1: S1:: x:1 y:2\nEnd", "special ordered sets"},
	{"End", "General Constraints\n g: z = MAX ( x , y )\nEnd", "general constraints"},
	{"End\n", "", "truncated: the file ends at line 13"},
	{"= 0.5\nEnd\n", "=", "truncated"},
	{"Maximize", "Optimize", "line 2: expected Minimize or Maximize"},
	{"Maximize", "Minimize multi-objectives", "several objectives"},
	{"Maximize\n gain: x", "max: 3x;", "lp_solve"},
	{"\\ a comment", "/* a comment */", "lp_solve"},
	{"Subject To\n", "", `line 4: expected a sign, or a section such as Subject To, but found "cap"`},
	{"x - 2 y", "x 2 y", `line 3: expected a sign`},
	{"x - 2 y", "x - 2 010106", "cannot start with a digit"},
	{"x - 2 y", "x^2", "square brackets"},
	{"x - 2 y", "2 (x - y)", "no parentheses"},
	{"x - 2 y", "x - 1/3", "fractions"},
	{"x - 2 y", "1,5 x", `"1,5" is not a number`},
	{"x - 2 y", "1.2.3 x", "is not a number"},
	{"x - 2 y", "1e999 x", "is not finite"},
	{"x - 2 y", "1e308 x + 1e308 x", "is not finite"},
	{"x ^ 2", "x ^ 3", "the power 2"},
	{"x ^ 2", "x", "in square brackets"},
	{"+ 2 x * y", "2 x * y", "a sign or ]"},
	{"] / 2", "] / 3", "2 after ]/"},
	{"y = 4", "y + [ x ^ 2 ] <= 4", "line 9: quadratic constraints"},
	{"y = 4", "z = 1 -> y = 4", "indicator constraints"},
	{"y = 4", "y = x", "line 9: expected a number after the relation"},
	{"y = 4", "y >= 2 x <= 5", "line 9: expected the end of the line"},
	{"y = 4", "y + = 4", "expected a variable"},
	{"y = 4", "y", "expected a sign, <=, >= or ="},
	{"y = 4", "y >= inf", "cannot reach"},
	{"2 <= y <= 3", "2 <= y >= 3", "both be <="},
	{"x <= 8", "x <= -1e30", "cannot reach"},
	{"x <= 8", "x + y <= 8", "line 11: expected <=, >=, = or free"},
	{"x <= 8", "2 x <= 8", "expected a variable"},
}

func TestLPRefusals(t *testing.T) { wantRefusals(t, lp, lpRefusals) }

func FuzzLP(f *testing.F) { fuzz(f, lp, lpRefusals) }
