package trustregion

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers/internal/fixture"
	"github.com/ballast/ballast/solvers/internal/model"
	"github.com/ballast/ballast/solvers/internal/objective"
	"github.com/ballast/ballast/trs"
)

func newLoop(t *testing.T, p fixture.Point, s Settings) *Loop {
	t.Helper()
	it := p.Iterate(t)
	m, err := model.NewMatrix(it, trs.Exact, model.Euclidean)
	if err != nil {
		t.Fatal(err)
	}
	loop, err := New(it, m, s)
	if err != nil {
		t.Fatal(err)
	}
	return loop
}

// Each f has the slope −1 at 0, and is given the curvature 1/2 whatever it has. So in the radius 1 the step is 1 and
// promises a fall of 3/4. For a·x² − x the ratio is then (1 − a)·4/3, and the minimiser 1/(2a).
func TestOneStep(t *testing.T) {
	const undefinedAtOne = "-x + 0.001*(log(0.9-x) + x/0.9)"
	for name, c := range map[string]struct {
		f         string
		settings  Settings
		x, radius float64
	}{
		"ratio 1":                {"0.25*x^2 - x", Settings{}, 1, 4},
		"ratio 0.8":              {"0.4*x^2 - x", Settings{}, 1, 2},
		"ratio 0.6":              {"0.55*x^2 - x", Settings{}, 1, 1},
		"ratio 0.4":              {"0.7*x^2 - x", Settings{}, 1, 0.9},
		"ratio 0.2":              {"0.85*x^2 - x", Settings{}, 1, 0.5},
		"f stays":                {"x^2 - x", Settings{}, 0, 0.5},
		"f rises":                {"1.25*x^2 - x", Settings{}, 0, 0.4},
		"f soars":                {"100*x^2 - x", Settings{}, 0, 0.1},
		"f is undefined":         {undefinedAtOne, Settings{}, 0, 0.25},
		"ratio 0.8, lost in f":   {"1e20 + 0.4*x^2 - x", Settings{}, 1, 2},
		"a rise, lost in f":      {"1e20 + 1.25*x^2 - x", Settings{}, 0, 0.5},
		"backtracking":           {"1.25*x^2 - x", Settings{Rule: ByBacktracking}, 0.4, 0.4},
		"backtracking twice":     {"25*x^2 - x", Settings{Rule: ByBacktracking}, 0.02, 0.02},
		"sliding":                {undefinedAtOne, Settings{Slide: true}, 0.25, 2},
		"the second section":     {"0.8*x^2 - x", Settings{Rule: ByLineSearch}, math.Phi - 1, math.Phi - 1},
		"sections that all fall": {"0.25*x^2 - x", Settings{Rule: ByLineSearch}, 1, 4},
	} {
		c.settings.Radius = 1
		loop := newLoop(t, fixture.Point{F: c.f, X: []float64{0}, Edit: func(f *objective.Functions) {
			f.Hess = func(h *mat.SymDense, _ []float64) { h.SetSym(0, 0, 0.5) }
		}}, c.settings)
		if loop.AtRest() {
			t.Fatalf("%s: at rest", name)
		}
		loop.Step()
		if !floats.EqualApprox([]float64{loop.X[0], loop.Radius}, []float64{c.x, c.radius}, 1e-6) {
			t.Errorf("%s: at %v with the radius %v, want %v and %v", name, loop.X[0], loop.Radius, c.x, c.radius)
		}
	}
}

func TestTheFirstRadiusIsFreeOfTheUnitsOfF(t *testing.T) {
	for f, want := range map[string]float64{
		"(x-3)^2 + 9*(y-24)^2":  1.01 * 20, // lets Newton's step through
		"(x-3)^2 - y^2":         0.5,       // a tenth of the start
		"(x-203)^2 - (y-4)^2":   20,        // a tenth of the Cauchy step
		"(x-1e9)^2 + 9*(y-4)^2": 500,       // which counts up to a thousand times the start
	} {
		for _, unit := range []float64{1e-30, 1, 1e30} {
			loop := newLoop(t, fixture.Point{F: fmt.Sprintf("%g*(%s)", unit, f), X: []float64{3, 4}}, Settings{})
			if !(math.Abs(loop.Radius/want-1) < 1e-9) {
				t.Errorf("%g times %s: the radius is %v, want %v", unit, f, loop.Radius, want)
			}
		}
	}
}

// The curve is Lagrange's parabola through three points, with the length of the chords as its parameter.
func TestALeapFollowsTheParabolaThroughTheLastPoints(t *testing.T) {
	older, old, x := []float64{92, 83}, []float64{95, 87}, []float64{107, 92}
	const a, b, length = -18.0, -13.0, 6.0
	loop := newLoop(t, fixture.Point{F: "x^2 + y^2", X: x}, Settings{})
	v := &loop.valley
	v.older, v.old, v.known, v.length = older, old, 2, length
	got, want := make([]float64, 2), make([]float64, 2)
	floats.AddScaled(want, (length-b)*length/((a-b)*a), older)
	floats.AddScaled(want, (length-a)*length/((b-a)*b), old)
	floats.AddScaled(want, (length-a)*(length-b)/(a*b)-1, x)
	loop.predict(got)
	if !floats.EqualApprox(got, want, 1e-13) {
		t.Errorf("the leap is %v, want %v", got, want)
	}
}

func TestALeapThatDoesNotPayIsTakenBack(t *testing.T) {
	loop := newLoop(t, fixture.Point{F: "(x-1)^2 + (y-2)^2", X: []float64{1, 2}}, Settings{Radius: 1})
	loop.valley.length, loop.valley.old = 0.25, []float64{0, 2}
	loop.leap()
	if !(loop.F > loop.StartF) {
		t.Fatalf("the leap led to %v, which is no higher", loop.X)
	}
	loop.valley.patience = 0
	loop.AtRest()
	if !floats.Equal(loop.X, loop.Start) || loop.Radius != 1 || loop.valley.length != 0.25/4 {
		t.Errorf("at %v with the radius %v, and the next leap is %v", loop.X, loop.Radius, loop.valley.length)
	}
}

// This valley takes about 1,600 steps without leaps, and under 200 with them.
func TestLeapsShortenTheWayAlongANarrowValley(t *testing.T) {
	loop, steps := newLoop(t, fixture.Point{F: "(1-x)^2 + 1e8*(y-x^2)^2", X: []float64{-1.2, 1.44}}, Settings{}), 0
	for ; steps < 5000 && !loop.AtRest(); steps++ {
		loop.Step()
	}
	if steps > 500 || !floats.EqualApprox(loop.X, []float64{1, 1}, 1e-6) {
		t.Errorf("at %v after %d steps", loop.X, steps)
	}
}
