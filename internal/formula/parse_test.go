package formula

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func compile(t testing.TB, text string, variables ...string) *Tape {
	t.Helper()
	f, err := Parse(text)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	tape, err := f.Bind(Scope{Variables: variables, Rows: 1})
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return tape
}

func TestSyntax(t *testing.T) {
	for text, want := range map[string]float64{ // at x = 3
		"-x^2": -9, "-x**2": -9, "(-x)^2": 9, "2^-x": 0.125, "2^-x*8": 1, "2^-x^2": 1.0 / 512, "2^3^2": 512,
		"-2^2": -4, "1/2": 0.5, "8/4/2": 1, "8-4-2": 2, "2*-x": -6, "--x": 3, "+x": 3, "1-+x": -2, "1+2*x^2": 19,
		"1.": 1, ".5": 0.5, "1.e1": 10, "1e-3": 0.001, "1D3": 1000, "1d+3": 1000, "010": 10,
		"123456789012345678901234567890": 123456789012345678901234567890, "9223372036854775807+1": 1 << 63,
		"exp[x-3]*[1+1]": 2, "4*arctan[1]": math.Pi, "EXP(0)": 1, "pi": math.Pi, "π": math.Pi, "sqrt (x+1)": 2,
		"−x × 2 ÷ 4": -1.5, "x\n\t+\u00a01": 4, "max(x, 4) + min(x, 4) + pow(2, x)": 15, `"x" + 'x'`: 6,
		strings.Repeat("(", maxDepth) + "x" + strings.Repeat(")", maxDepth): 3,
		strings.Repeat("x^1+", 20_000) + "0":                                60_000,
	} {
		if got := compile(t, text, "x").Value([]float64{3}); got != want {
			t.Errorf("%.40s = %v, want %v", text, got, want)
		}
	}
}

func TestAnyNameMayBeUsed(t *testing.T) {
	for _, name := range []string{"in", "not", "let", "if", "nil", "true", "count", "exp", "pi", "e", "θ₁", "_a", "Flow (l/s)", `5" pipe`} {
		if got := compile(t, "2*"+Quote(name)+" - 1", name).Value([]float64{4}); got != 7 {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestRefusals(t *testing.T) {
	for text, want := range map[string]string{
		" ":        "empty",
		"2x":       `character 2, at "x": an operator is missing`,
		"θ + * 2":  `character 5, at "* 2": a number or a name is missing`,
		"x +":      "at the end",
		"(x":       "character 1, at \"(x\": this ( is not closed",
		"x)":       "no bracket to match",
		"exp[x)":   "no bracket to match",
		"1,5*x":    "decimal mark",
		"x = 1":    "this = is not expected",
		"x(1+2)":   `unknown function "x"`,
		"exp()":    "missing",
		"log(x,2)": "one argument, not 2",
		"max(x)":   "two arguments, not 1",
		"1e999":    "too large",
		"x²":       "x^2",
		`"x`:       "closing quote",
		"x // 2":   "missing",
		"x % 2":    "not arithmetic",
		"x > 2":    "not arithmetic",
		"x.y":      "not arithmetic",
		"x; 1":     "not arithmetic",
		"1..2":     "operator is missing",
		"0x10":     "operator is missing",
		"x + z":    `character 5, at "z": unknown name "z"; only x`,
		"e^x":      "exp(x)",
		"sin * x":  "brackets",

		strings.Repeat("(", 40_000) + "x" + strings.Repeat(")", 40_000): "nested too deeply",
		strings.Repeat("-", 300) + "x":                                  "nested too deeply",
		strings.Repeat("x^", 300) + "x":                                 "nested too deeply",
		strings.Repeat("x+", maxLength) + "x":                           "too long",
	} {
		f, err := Parse(text)
		if err == nil {
			_, err = f.Bind(Scope{Variables: []string{"x"}, Rows: 1, Known: "only x"})
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want %q", text, err, want)
		}
	}
}

func TestEquation(t *testing.T) {
	left, right, err := ParseEquation(" log[y] = a -\n b*x*a")
	if err != nil {
		t.Fatal(err)
	}
	if names := left.Minus(right).Names(); left.String() != "log[y]" || right.String() != "a - b*x*a" || !slices.Equal(names, []string{"y", "a", "b", "x"}) {
		t.Errorf("got %q, %q and %q", left, right, names)
	}
	for text, want := range map[string]string{"a*x": "= is missing", "y = a = b": "character 7", "y == a": "character 4", "= a": "character 1", "(y = a)": "not closed"} {
		if _, _, err := ParseEquation(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

// FuzzParse requires one line of error that is ours and not the parser's, or else a tape that runs, and
// whose value brackets around the whole formula do not change.
func FuzzParse(f *testing.F) {
	for _, seed := range []string{"-x^2", "b1*(1-exp[-b2*x])", "max(`a b`, 1D3)/.5", "2^-x**y", "not in", "((", "a(b)(c)", "\xff“"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		parsed, err := Parse(text)
		if err != nil {
			if message := err.Error(); strings.Contains(message, "\n") || strings.HasPrefix(message, "the formula cannot be parsed") {
				t.Fatal(message)
			}
			return
		}
		names := append(parsed.Names(), "")
		x := slices.Repeat([]float64{0.75}, len(names))
		tape := compile(t, text, names...)
		tape.Gradient(make([]float64, len(x)), x)
		tape.Hessian(mat.NewSymDense(len(x), nil), x)
		if _, err := Parse("(" + text + ")"); err != nil && strings.Contains(err.Error(), "the limit is") {
			return
		}
		if got, want := compile(t, "("+text+")", names...).Value(x), tape.Value(x); math.Float64bits(got) != math.Float64bits(want) {
			t.Fatalf("%v in brackets, %v without", got, want)
		}
	})
}
