package direct

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/solvers/internal/fixture"
	"github.com/ballast/ballast/solvers/internal/iterate"
	"github.com/ballast/ballast/solvers/internal/objective"
)

type v = []float64

// watched returns the point, and the list of those at which f is called from then on, one after another.
func watched(t *testing.T, p fixture.Point) (*iterate.Iterate, *v) {
	calls := new(v)
	p.Edit = func(f *objective.Functions) {
		value := f.Value
		f.Value = func(x v) (float64, error) {
			*calls = append(*calls, x...)
			return value(x)
		}
	}
	it := p.Iterate(t)
	*calls = nil
	return it, calls
}

func TestCompassDoublesAfterThreeMovesAndHalvesAfterNone(t *testing.T) {
	it, calls := watched(t, fixture.Point{F: "(x-7.4)^2", X: v{0}, Upper: v{12}})
	m := Compass(it, Settings{FirstStep: 1})
	for range 10 {
		m.Step()
	}
	want := v{
		1, 2, 3, 5, 9, // the step doubles at 3, 5 and 9
		12, 1, // the bound cuts it short
		12, 5,
		11, 7,
		5, // and not 9, which it has just left
		6, 8,
	}
	if !slices.Equal(*calls, want) {
		t.Errorf("f was called at %v, want %v", *calls, want)
	}
}

func TestALocalSearchRestsAtItsResolutionAndResumesAfresh(t *testing.T) {
	it, calls := watched(t, fixture.Point{F: "(x-2)^2", X: v{2}})
	m := Pattern(it, Settings{})
	for step := 0; step < 100 && !m.AtRest(); step++ {
		m.Step()
	}
	if last, resolution := math.Abs((*calls)[len(*calls)-1]-2), 2*it.Tolerance.Step; !(resolution/2 < last && last <= resolution) {
		t.Errorf("the last step was %g, and the resolution is %g", last, resolution)
	}
	*calls = nil
	m.Resume(v{0})
	rests := m.AtRest()
	m.Step()
	if rests || !slices.Equal(*calls, v{2.5, 1.5}) {
		t.Errorf("on resuming, at rest is %t, and f was called at %v", rests, *calls)
	}
}

// From the origin along (1, 2), f is 5t² − 10t + 10, which is least at (1, 2).
func TestALineIsSearchedBothWaysWithinTheBounds(t *testing.T) {
	for name, c := range map[string]struct{ direction, upper, want v }{
		"forwards":             {v{0.1, 0.2}, nil, v{1, 2}},
		"backwards":            {v{-30, -60}, nil, v{1, 2}},
		"from a tiny step":     {v{1e-20, 2e-20}, nil, v{1, 2}},
		"to a bound":           {v{0.1, 0.2}, v{9, 1}, v{0.5, 1}},
		"backwards to a bound": {v{-0.1, -0.2}, v{0.25}, v{0.25, 0.5}},
		"nowhere":              {v{0, 0}, nil, v{0, 0}},
	} {
		it := fixture.Point{F: "(x-3)^2 + (y-1)^2", X: v{0, 0}, Upper: c.upper}.Iterate(t)
		newValueLine(&base{Iterate: it}, 1e-7).descend(c.direction)
		if !floats.EqualApprox(it.X, c.want, 1e-6) {
			t.Errorf("%s: at %v, want %v", name, it.X, c.want)
		}
	}
}

func TestARandomWalkStepsOnTheEllipseOfItsVariables(t *testing.T) {
	it, calls := watched(t, fixture.Point{F: "(x-4)^2 + (y-400)^2", X: v{4, 400}})
	m := RandomWalk(it, Settings{Seed: 1})
	for _, radius := range (v{1, 0.5, 0.25}) {
		*calls = nil
		m.Step()
		quadrants := map[[2]bool]bool{}
		for x := range slices.Chunk(*calls, 2) {
			quadrants[[2]bool{x[0] > 4, x[1] > 400}] = true
			if got := math.Hypot(x[0]-4, (x[1]-400)/100); !(math.Abs(got-radius) < 1e-12) {
				t.Errorf("%v is at the radius %v, want %v", x, got, radius)
			}
		}
		if len(quadrants) < 4 {
			t.Errorf("the steps %v miss a quadrant", *calls)
		}
	}
}

func TestAGridNarrowsToTheCellsThatTouchItsBestPoint(t *testing.T) {
	it, calls := watched(t, fixture.Point{F: "(x-6.9)^2", X: v{0}, Lower: v{0}, Upper: v{8}})
	m, err := Grid(it, Settings{Points: 9, Refinements: 2})
	if err != nil {
		t.Fatal(err)
	}
	for step := 0; step < 10 && !m.AtRest(); step++ {
		m.Step()
	}
	want := slices.Concat(floats.Span(make(v, 9), 0, 8), floats.Span(make(v, 9), 6, 8), floats.Span(make(v, 9), 6.75, 7.25))
	if !slices.Equal(*calls, want) || it.X[0] != 6.875 {
		t.Errorf("at %v after calls at %v, want 6.875 and %v", it.X, *calls, want)
	}
}

func TestGridSize(t *testing.T) {
	for _, c := range []struct{ given, n, side, count int }{
		{0, 1, 10001, 10001}, {0, 2, 101, 10201}, {0, 3, 21, 9261}, {0, 4, 11, 14641}, {0, 14, 3, 4782969},
		{5, 0, 5, 1}, {2, 30, 2, 1 << 30},
		{0, 15, 0, 0}, {2, 31, 0, 0}, {1, 1, 0, 0}, // these are refused
	} {
		if side, count, err := gridSize(c.given, c.n); side != c.side || count != c.count || (err != nil) != (c.count == 0) {
			t.Errorf("%+v: got %d, %d, %v", c, side, count, err)
		}
	}
}
