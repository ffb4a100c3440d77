package expression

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
		"np.exp(x-3) + math.sqrt (4) + numpy.log(1)": 3, "np.pi": math.Pi, "math.e": math.E, "Math.PI": math.Pi, "np.power(x, 2)": 9,
		"scipy.special.gamma(x+2)": 24, "lgamma(1) + gammaln(2)": 0, "np.maximum(x, 4)": 4, "x.^2 .* x ./ 9": 3,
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
	for _, name := range []string{"in", "not", "else", "and", "or", "np", "math", "gamma", "np.pi", "let", "if", "nil", "true", "count", "exp", "pi", "e", "θ₁", "_a", "Flow (l/s)", `5" pipe`} {
		if got := compile(t, "2*"+Quote(name)+" - 1", name).Value([]float64{4}); got != 7 {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestRefusals(t *testing.T) {
	for text, want := range map[string]string{
		" ":               "empty",
		"2x":              `character 2, at "x": an operator is missing; for a product write 2*x`,
		"θ + * 2":         `character 5, at "* 2": a number or a name is missing`,
		"3 exp(x)":        "write 3*exp(…)",
		"2(x+1)":          "write 2*(…)",
		"(x+1)x":          "write (…)*x",
		"flow rate":       `write flow*rate, and put a name with spaces in quotes, as "flow rate"`,
		"a(x+1)":          "write a*(…)",
		"x[0]":            "write x0 for x[0]",
		"p(1)*x":          "write p1 for p(1)",
		"x[i]":            "write a column's name alone",
		"x[:,0]":          "write a column's name alone",
		"df['x']":         "write x alone",
		"df$x":            "write the column x alone",
		"Sepal.Length":    `in quotes, as "Sepal.Length"`,
		"torch.exp(x)":    "the function is exp(…)",
		"np.x":            "not arithmetic",
		"np.system(x)":    `unknown function "system"`,
		"x ~ 1":           "this ~ is not expected",
		"x < 1 ? 2":       "this ? lacks its :",
		"(1 if x) else 2": "this if lacks its else",
		"x ? 1 else 2":    "not part of a conditional",
		"x ?: 1":          "missing",
		"if(x, 1)":        "three arguments, not 2",
		"if(x = 1, 2, 3)": "write ==",
		"sin x":           "write sin(x)",
		"x +":             "at the end",
		"(x":              "character 1, at \"(x\": this ( is not closed",
		"x)":              "no bracket to match",
		"exp[x)":          "no bracket to match",
		"1,5*x":           "decimal mark",
		"x = 1":           "this = is not expected",
		"x(1+2)":          `unknown function "x"`,
		"exp()":           "missing",
		"log(x,2)":        "one argument, not 2; for another base write log(x, base=10)",
		"log(base=2,x)":   "without their names",
		"exp(x,base=2)":   "without their names",
		"log(x,base=)":    "is missing",
		"pnorm(x,1,2)":    "write pnorm((x - centre)/width)",
		"clip(x,1)":       "three arguments, not 2",
		"max(x)":          "two arguments, not 1",
		"1e999":           "too large",
		"x²":              "x^2",
		`"x`:              "closing quote",
		"x // 2":          "missing",
		"x % 2":           "not arithmetic",
		"x > 2":           "not arithmetic",
		"x.y":             "not arithmetic",
		"x; 1":            "not arithmetic",
		"1..2":            "operator is missing",
		"0x10":            "operator is missing",
		"x + z":           `character 5, at "z": unknown name "z"; only x`,
		"e^x":             "exp(x)",
		"sin * x":         "brackets",

		strings.Repeat("(", 40_000) + "x" + strings.Repeat(")", 40_000): "nested too deeply",
		strings.Repeat("-", 300) + "x":                                  "nested too deeply",
		strings.Repeat("x^", 300) + "x":                                 "nested too deeply",
		strings.Repeat("x?x:", 300) + "x":                               "nested too deeply",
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
	if left, right, err := ParseEquation("y~a*x"); err != nil || left.String() != "y" || right.String() != "a*x" {
		t.Errorf("got %q, %q and %v", left, right, err)
	}
	left, right, err := ParseEquation(" log[y] = a -\n b*x*a")
	if err != nil {
		t.Fatal(err)
	}
	if names := left.Minus(right).Names(); left.String() != "log[y]" || right.String() != "a - b*x*a" || !slices.Equal(names, []string{"y", "a", "b", "x"}) {
		t.Errorf("got %q, %q and %q", left, right, names)
	}
	for text, want := range map[string]string{"a*x": "= is missing", "y = a = b": "character 7", "y == a": "= is missing", "y ~ a ~ b": "character 7", "y = a < x": "only true or false", "f(x) = a*x": "as in y = a*x", "= a": "character 1", "(y = a)": "not closed"} {
		if _, _, err := ParseEquation(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

// FuzzParse requires one line of error that is ours and not the parser's, or else a tape that runs, and
// whose value brackets around the whole formula do not change.
func FuzzParse(f *testing.F) {
	for _, seed := range []string{"-x^2", "b1*(1-exp[-b2*x])", "max(`a b`, 1D3)/.5", "2^-x**y", "not in", "a `\n`", "0<x<=1?a:np.gamma(b)", "a if x&y or z else if(x!=1,p[0],2)", "((", "a(b)(c)", "\xff“"} {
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
		if parsed.root.isCondition {
			text = "1*(" + text + ")"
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
