package multistart

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ballast/ballast/solvers/internal/vec"
)

type v = []float64

var inf, nan = math.Inf(1), math.NaN()

func TestMinimaAreGatheredByValueAndRankedByMerit(t *testing.T) {
	m := &Minima{lowestStart: inf}
	for run, c := range []struct {
		end    Point
		better bool
	}{
		{Point{X: v{1}, F: -9, Violation: 0.5}, true},
		{Point{X: v{2}, F: 3}, true},         // feasible, though higher
		{Point{X: v{3}, F: 3 - 1e-9}, false}, // the same value elsewhere
		{Point{X: v{2}, F: 3 - 1e-4}, false}, // the same place, with noise
		{Point{X: v{4}, F: 3 - 1e-4}, true},
		{Point{X: v{5}, F: 1e-20}, true},
		{Point{X: v{6}, F: 1e-30}, false}, // both are 0, beside the fall from the start
		{Point{X: v{7}, F: 2}, false},
		{Point{X: v{8}, F: -inf}, true},
		{Point{X: v{9}, F: -inf}, false},
	} {
		if better := m.add(Point{F: 10}, c.end); better != c.better {
			t.Errorf("run %d: better is %t", run, better)
		}
	}
	var places v
	var runs []int
	for _, known := range m.Distinct {
		places, runs = append(places, known.X[0]), append(runs, known.Runs)
	}
	if m.Runs != 10 || !slices.Equal(places, v{8, 5, 7, 4, 2, 1}) || !slices.Equal(runs, []int{2, 2, 1, 1, 3, 1}) {
		t.Errorf("of %d runs, %v ended at %v", m.Runs, runs, places)
	}
}

func TestTheChoiceAmongEqualMinima(t *testing.T) {
	for name, c := range map[string]struct {
		given      float64
		ends       v
		failed     int // so many of the first did not converge
		want, ties v
	}{
		"one that converged":     {5, v{5, -7}, 1, v{-7}, nil},
		"nearest to the given":   {-2, v{3, 3, 3, 3, -3}, 0, v{-3}, v{3}},
		"not a stray alias":      {nan, v{40, -2, -2, -2, -2}, 0, v{-2}, v{40}},
		"positive":               {nan, v{-2, -2, -2, -2, 2}, 0, v{2}, v{-2}},
		"the first, if all else": {nan, v{3, 1, 1.0001, 2, 4}, 0, v{3}, v{1, 2}},
	} {
		m := &Minima{given: v{c.given}, drawn: []int{0}}
		for k, x := range c.ends {
			m.Merge(Point{X: v{x}, F: 1, Converged: k >= c.failed}, 1)
		}
		var ties v
		for _, tie := range m.Distinct[0].Ties(2) {
			ties = append(ties, tie.X...)
		}
		if got := m.Distinct[0].X; !slices.Equal(got, c.want) || !slices.Equal(ties, c.ties) {
			t.Errorf("%s: chose %v with the ties %v, want %v and %v", name, got, ties, c.want, c.ties)
		}
	}
}

// level returns a search of a constant function. Each run ends where it starts, at the value that it is told.
func level(given v, value func(run int) float64) (s *Search, starts *[]v) {
	starts = new([]v)
	return &Search{
		Given: given, Decades: 1, Seed: 1,
		Evaluate: func(x v) Point { return Point{X: x, F: 1} },
		Halted:   func() bool { return false },
		Descend: func(start Point) (Point, bool) {
			*starts = append(*starts, start.X)
			return Point{X: start.X, F: value(len(*starts))}, true
		},
	}, starts
}

func TestASearchEndsWhenItsPatienceDoes(t *testing.T) {
	const patience = 8 + 12*2
	for name, c := range map[string]struct{ gains, starts, want int }{
		"the first run is best": {1, 0, patience},
		"the tenth is":          {10, 0, 9 + patience},
		"each is better":        {1000, 0, maxRounds * patience},
		"the number is given":   {1, 50, 50},
	} {
		s, _ := level(v{nan, nan}, func(run int) float64 { return -float64(min(run, c.gains)) })
		s.Starts = c.starts
		if got := s.Run().Runs; got != c.want {
			t.Errorf("%s: %d runs, want %d", name, got, c.want)
		}
	}
}

func TestStartsSpreadOverTheBoundsAndNeverLeaveThem(t *testing.T) {
	bounds := vec.Bounds{Lower: v{-inf, 0, -inf, 1e9, -math.MaxFloat64, 3}, Upper: v{inf, inf, -5, 1e9 + 1, math.MaxFloat64, 3}}
	s, starts := level(v{2, -1, nan, nan, nan, 7}, func(int) float64 { return 0 })
	s.Bounds, s.Starts = bounds, 200
	s.Run()
	if first := (*starts)[0]; first[0] != 2 || first[1] != 0 {
		t.Errorf("the first start %v is not the nearest to the given values", first)
	}
	for j, lower := range bounds.Lower {
		seen := map[float64]bool{}
		for _, x := range *starts {
			seen[x[j]] = true
			if !(vec.Finite(x[j]) && lower <= x[j] && x[j] <= bounds.Upper[j]) {
				t.Fatalf("variable %d starts at %v", j, x[j])
			}
		}
		if !bounds.Fixed(j) && len(seen) < 40 {
			t.Errorf("variable %d had %d values", j, len(seen))
		}
	}
}

func TestDrawsAtWhichFIsUndefinedAreSetAside(t *testing.T) {
	s, starts := level(v{nan}, func(int) float64 { return 0 })
	s.Draw = func(x v, _ *rand.Rand) { x[0] = -1 }
	s.Evaluate = func(x v) Point { return Point{X: x, F: 1 / max(x[0], 0)} }
	s.Starts = 5
	s.Run()
	if len(*starts) != 5 || slices.ContainsFunc(*starts, func(x v) bool { return x[0] <= 0 }) {
		t.Errorf("the starts are %v", *starts)
	}
}
