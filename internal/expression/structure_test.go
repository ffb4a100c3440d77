package expression

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// bindToX binds a formula in a, b, c and the column x.
func bindToX(t *testing.T, text string, x []float64) *Tape {
	t.Helper()
	f, err := Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	tape, err := f.Bind(Scope{Variables: []string{"a", "b", "c"}, Columns: map[string][]float64{"x": x}, Rows: len(x)})
	if err != nil {
		t.Fatal(err)
	}
	return tape
}

func TestLinear(t *testing.T) {
	for text, want := range map[string][]int{
		"a*exp(-b*x)+c":       {0, 2},
		"a+(b-a)/(1+x/c)":     {0, 1},
		"a*b*x-c":             {0, 2},
		"(a+b*x)/(1+c*x)":     {0, 1},
		"a*a+x/b+c^2":         nil,
		"if(x<c,a,-b*x)":      {0, 1},
		"a*(x<a)+b*x+sqrt(c)": {1},
	} {
		if got := bindToX(t, text, []float64{1}).Linear(func(int) bool { return false }); !slices.Equal(got, want) {
			t.Errorf("%s: got %v; want %v", text, got, want)
		}
	}
	if got := bindToX(t, "a*b*x+c", []float64{1}).Linear(func(j int) bool { return j == 0 }); !slices.Equal(got, []int{1, 2}) {
		t.Errorf("with a fixed: got %v", got)
	}
}

func TestTurn(t *testing.T) {
	for text, want := range map[string]float64{
		"a*sin(b*x+c)": 2 * math.Pi, "cos(x-c)^2+tan(-c)": 2 * math.Pi, "sin(b*(x-c))": 0, "sin(x+c)+c": 0, "exp(x+c)": 0, "a*x": 0,
		"a*cosd(b*x-c)": 360, "sin(radians(c)+x)": 360, "sind(c)+sin(c)": 0, "sind(radians(c))": 0, "sin(radians(c)+c)": 0, "radians(c)": 0,
	} {
		if got := bindToX(t, text, []float64{1}).Turn(2); got != want {
			t.Errorf("%s: got %v", text, got)
		}
	}
}

func TestDrawsFollowTheScaleAndOriginOfAColumn(t *testing.T) {
	const text, scale, origin = "x-a*exp(-(x-b)^2/c^2)", 1e-6, 2e-3
	x := floats.Span(make([]float64, 50), 0, 10)
	moved := floats.ScaleTo(make([]float64, 50), scale, x)
	floats.AddConst(origin, moved)
	plain, other := NewGuesser(bindToX(t, text, x), x), NewGuesser(bindToX(t, text, moved), x)
	for seed := range uint64(100) {
		p, q := []float64{7, math.NaN(), math.NaN()}, []float64{7, math.NaN(), math.NaN()}
		plain.Draw(p, rand.New(rand.NewPCG(seed, 0)))
		other.Draw(q, rand.New(rand.NewPCG(seed, 0)))
		if !floats.EqualApprox(p, []float64{7, (q[1] - origin) / scale, q[2] / scale}, 1e-8) {
			t.Errorf("seed %d: %v became %v", seed, p, q)
		}
	}
}

func TestWeakFrequencyIsFoundBesideAStrongOne(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	x, y := make([]float64, 60), make([]float64, 60)
	for i := range x {
		x[i] = 2000 + 20*random.Float64()
		y[i] = 10*math.Sin(2*x[i]) + math.Cos(9*x[i]) + 0.1*x[i]
	}
	got := likelyFrequencies(x, y, 100)
	if math.Abs(got[0]-2) > 0.05 || !slices.ContainsFunc(got[:4], func(w float64) bool { return math.Abs(w-9) < 0.05 }) {
		t.Errorf("got %v", got)
	}
}
