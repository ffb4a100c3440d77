package manifold

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/solvers/internal/fixture"
	"github.com/ballast/ballast/solvers/internal/verify"
)

type (
	point = fixture.Point
	rows  = []fixture.Row
)

var inf = math.Inf(1)

func at(x ...float64) []float64 { return x }

func equal(c string, v float64) fixture.Row { return fixture.Row{Lower: v, C: c, Upper: v} }
func positive(c string) fixture.Row         { return fixture.Row{C: c, Upper: inf} }

func chartAt(t *testing.T, p point) *chart {
	program := p.Program(t)
	return newChart(program, program.Current)
}

// On the unit circle near (0.6, 0.8), y = √(1 − x²).
func TestAChartOfTheCircle(t *testing.T) {
	c := chartAt(t, point{F: "x+3*y", X: at(0.6, 0.8), Rows: rows{equal("x^2+y^2", 1)}})
	if !slices.Equal(c.basic, []int{1}) || c.degenerate || c.lower[1] != c.upper[1] {
		t.Fatalf("got %+v", c.basis)
	}
	h := make([]float64, 1)
	c.curvature(h, []int{0})
	if want := at(1-3*0.6/0.8, -3/(0.8*0.8*0.8)); !floats.EqualApprox(at(c.origin.slopes[0], h[0]), want, 1e-14) {
		t.Errorf("φ′ = %v and φ″ = %v; want %v", c.origin.slopes[0], h[0], want)
	}
	if !c.reach(at(0.28, 0.8)) || !floats.EqualApprox(c.point.X, at(0.28, 0.96), 1e-14) {
		t.Errorf("x = 0.28 gives %v", c.point.X)
	}
	if c.reach(at(1.01, 0.8)) {
		t.Errorf("x = 1.01 gives %v", c.point.X)
	}
}

func TestARowOnOneVariableGivesTheChartOfItsBound(t *testing.T) {
	c := chartAt(t, point{F: "5*x+y^2", X: at(2, 0), Rows: rows{{Lower: -30, C: "-3*x", Upper: -6}}})
	if c.lower[0] != 2 || math.Abs(c.upper[0]-10) > 1e-14 || math.Abs(c.origin.slopes[0]-5) > 1e-14 || !c.pressed(0) {
		t.Errorf("bounds %v and %v, slopes %v", c.lower, c.upper, c.origin.slopes)
	}
}

func TestTheBasisLeavesOutWhatIsDependent(t *testing.T) {
	for name, c := range map[string]struct {
		point
		rows, obstructed []int
	}{
		"a repeated row":          {point{F: "x", X: at(1, 2), Rows: rows{equal("x+y", 3), equal("2*x+2*y", 6)}}, []int{0}, nil},
		"lines that barely cross": {point{F: "x", X: at(1, 1), Rows: rows{equal("x-y", 0), equal("x-1.000001*y+0.000001", 0)}}, []int{0, 1}, nil},
		"circles that touch":      {point{F: "y", X: at(1, 1e-7), Start: at(1, 1), Rows: rows{equal("x^2+y^2", 1), equal("(x-3)^2+y^2", 4)}}, []int{0}, []int{1}},
		"a vanishing gradient":    {point{F: "x+y", X: at(1e-12, 0), Start: at(1, 1), Rows: rows{equal("x*y", 0)}}, nil, []int{1}},
	} {
		chart := chartAt(t, c.point)
		if _, obstructed := chart.sortCoordinates(); !slices.Equal(chart.rows, c.rows) || !slices.Equal(obstructed, c.obstructed) {
			t.Errorf("%s: the basis has the rows %v, and %v are obstructed", name, chart.rows, obstructed)
		}
	}
}

func TestProjection(t *testing.T) {
	for name, c := range map[string]struct {
		point
		target, want []float64
		within       float64
	}{
		"on a circle":     {point{F: "x", X: at(1, 0), Rows: rows{equal("x^2+y^2", 1)}}, at(0.9, 1.2), at(0.6, 0.8), 1e-14},
		"into a corner":   {point{F: "x", X: at(1, 1), Lower: at(-inf, 0), Rows: rows{positive("x-y")}}, at(-1, -1), at(0, 0), 0},
		"to a cusp":       {point{F: "x", X: at(0, 0), Lower: at(-inf, 0), Rows: rows{positive("(1-x)^3-y")}}, at(1.1, 0), at(1, 0), 1e-8},
		"on a double row": {point{F: "x", X: at(1, 1), Rows: rows{equal("x^2", 0), equal("x^3", 0)}}, at(0.1, 2), at(0, 2), 1e-9},
	} {
		s := newProjector(c.Program(t))
		if !s.project(c.target, 0, inf) || !(floats.Distance(s.point.X, c.want, inf) <= c.within) {
			t.Errorf("%s: got %v, want %v", name, s.point.X, c.want)
		}
	}
	apart := point{F: "x", X: at(1), Rows: rows{equal("x^2", -1)}}
	if s := newProjector(apart.Program(t)); s.project(at(1), 0, inf) {
		t.Errorf("x² = −1 at %v", s.point.X)
	}
}

func TestVerdicts(t *testing.T) {
	circle, none := rows{equal("x^2+y^2", 1)}, math.NaN()
	for name, c := range map[string]struct {
		point
		want        verify.Outcome
		multipliers []float64
	}{
		"the minimiser on a circle":    {point{F: "3*x+4*y", X: at(-0.6, -0.8), Rows: circle}, verify.Minimiser, at(0, 0, 2.5)},
		"the maximiser":                {point{F: "3*x+4*y", X: at(0.6, 0.8), Rows: circle}, verify.Better, nil},
		"where it touches a bound":     {point{F: "x+3*y", X: at(1e-9, 1), Upper: at(inf, 1), Start: at(1, 1), Rows: circle}, verify.Better, nil},
		"a little off it":              {point{F: "3*x+4*y", X: at(-0.6, -0.80000001), Rows: circle}, verify.Better, nil},
		"far off it":                   {point{F: "3*x+4*y", X: at(3, 4), Rows: circle}, verify.Stalled, nil},
		"level on it":                  {point{F: "(x^2+y^2-1)^2", X: at(1, 0), Rows: circle}, verify.Minimiser, at(0, 0, 0)},
		"complementarity":              {point{F: "x+2*y", X: at(0, 0), Lower: at(0, 0), Rows: rows{equal("x*y", 0)}}, verify.Minimiser, at(-1, -2, 0)},
		"a fall along the other axis":  {point{F: "x^2+(y-1)^2", X: at(0, 0), Rows: rows{equal("x*y", 0)}}, verify.Better, nil},
		"the tip of a cusp":            {point{F: "(x-2)^2+y^2", X: at(1, 0), Lower: at(0, 0), Rows: rows{positive("(1-x)^3-y")}}, verify.Minimiser, at(none, none, none)},
		"the tip, with a fall inside":  {point{F: "x", X: at(1, 0), Lower: at(0, 0), Rows: rows{positive("(1-x)^3-y")}}, verify.Better, nil},
		"curves that just miss":        {point{F: "y^2-x", X: at(0, 0), Start: at(1, 1), Rows: rows{equal("y", 0), equal("y-x^2", 1e-11)}}, verify.Stalled, nil},
		"a vertex with a row to spare": {point{F: "y", X: at(0, 0), Rows: rows{positive("x+y"), positive("2*x+y"), positive("y-x")}}, verify.Minimiser, nil},
	} {
		p := c.Program(t)
		tester := New(p)
		v := tester.Test()
		if v.Outcome != c.want {
			t.Errorf("%s: got %+v", name, v)
		}
		if v.Outcome != verify.Minimiser {
			continue
		}
		y := p.Current.Y
		tester.Multipliers(y)
		same := func(a, b float64) bool { return math.Abs(a-b) < 1e-12 || math.IsNaN(a) && math.IsNaN(b) }
		if c.multipliers != nil && !slices.EqualFunc(y, c.multipliers, same) || c.multipliers == nil && !(p.Stationarity(p.Current) < 1e-12 && floats.Max(y) <= 0) {
			t.Errorf("%s: the multipliers are %v", name, y)
		}
	}
}

func TestAWayDownIsOneThatTheFeasibleSetFollows(t *testing.T) {
	wedge := rows{positive("y-x+1e-6*(x-1)"), positive("x-y+1e-6*(x-1)")}
	for name, c := range map[string]struct {
		point
		want bool
	}{
		"into a narrow wedge":  {point{F: "y-1.0001*x", X: at(1, 1), Rows: wedge}, true},
		"the wedge's best end": {point{F: "y-0.9999*x", X: at(1, 1), Rows: wedge}, false},
		"beyond a cusp":        {point{F: "(x-2)^2+y^2", X: at(1, 0), Lower: at(0, 0), Rows: rows{positive("(1-x)^3-y")}}, false},
		"off a squared circle": {point{F: "x", X: at(-1, 0), Rows: rows{equal("(x^2+y^2-1)^2", 0)}}, false},
	} {
		p := c.Program(t)
		if got := newSurvey(newProjector(p), p.Current).hasWayDown(); got != c.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

// The point is short of the cusp by a hundred times the tolerance, and Newton's step there is short all the same.
func TestAConstantInFHidesNoFallToACusp(t *testing.T) {
	for constant, want := range map[string]verify.Outcome{"0": verify.Better, "1e8": verify.Better, "1e10": verify.Stalled, "1e12": verify.Stalled} {
		p := point{F: "(x-2)^2+y^2+" + constant, X: at(1-1e-6, 0), Lower: at(0, 0), Rows: rows{positive("(1-x)^3-y")}}
		if v := New(p.Program(t)).Test(); v.Outcome != want {
			t.Errorf("with the constant %s: got %+v", constant, v)
		}
	}
}
