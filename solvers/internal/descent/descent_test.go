package descent

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/internal/testmat"
	"github.com/ballast/ballast/solvers/internal/fixture"
	"github.com/ballast/ballast/solvers/internal/linesearch"
)

type v = []float64

func aimed(t *testing.T, p fixture.Point, d v) *ray {
	t.Helper()
	l := new(newRay(p.Iterate(t)))
	copy(l.d, d)
	if !l.aim() {
		t.Fatalf("%v does not lead down %s", d, p.F)
	}
	return l
}

// x reaches its bound at t = 2, and z cannot leave its own.
func TestARayBendsAtABound(t *testing.T) {
	l := aimed(t, fixture.Point{F: "(x-5)^2 + (y-3)^2 + x*z", X: v{1, 1, 0}, Lower: v{0, 0, 0}, Upper: v{3}}, v{1, 0.5, -1})
	if l.search.Slope != -10 || l.search.Smooth != 2 {
		t.Errorf("the slope is %v, and the ray bends at %v", l.search.Slope, l.search.Smooth)
	}
	for _, c := range []struct{ t, change, slope float64 }{{1, -8.75, -7.5}, {2, -15, -5}, {3, -15.75, -0.5}, {6, -15, 1}} {
		if change, slope := l.Value(c.t), l.Slope(c.t); change != c.change || slope != c.slope {
			t.Errorf("%+v: the change is %v, and the slope %v", c, change, slope)
		}
	}
	s, y := make(v, 3), make(v, 3)
	if !l.differences(s, y) || !slices.Equal(s, v{2, 3, 0}) || !slices.Equal(y, v{4, 6, 0}) {
		t.Errorf("the move is %v, and the change in the gradient %v", s, y)
	}
}

func TestARayTakesAChangeThatFHidesFromTheSlopes(t *testing.T) {
	l := aimed(t, fixture.Point{F: "1e20 + (x-3)^2", X: v{1}}, v{1})
	for _, step := range (v{0.5, 2, 5}) {
		if got, want := l.Value(step), step*(step-4); got != want {
			t.Errorf("at %v the change is %v, want %v", step, got, want)
		}
	}
}

func TestTheAllowanceReachesTheHighestOfTheLastValues(t *testing.T) {
	const window = 4
	l := aimed(t, fixture.Point{F: "x^2", X: v{1}}, v{-1})
	p, values, random := newProgress(l.it, window), v{0}, testmat.NewSource(t, 1)
	for step := range 50 {
		l.change = float64(random.IntN(9) - 5)
		now := values[step] + l.change
		values = append(values, now)
		p.note(l, TwoPoint)
		if want := slices.Max(values[max(len(values)-window, 0):]) - now; p.allowance() != want {
			t.Fatalf("after %v the allowance is %v, want %v", values, p.allowance(), want)
		}
	}
}

func TestProgressEndsWhenFDoesNotBearTheSlopesOut(t *testing.T) {
	l := aimed(t, fixture.Point{F: "x^2", X: v{1}}, v{-1})
	p := newProgress(l.it, 0)
	l.search, l.change = linesearch.Search{Noise: 1}, -1 // and f stays as it is
	for step := 1; step <= 9; step++ {
		p.note(l, Wolfe)
		if p.stuck() != (step > 8) {
			t.Errorf("after %d times the noise, stuck is %t", step, p.stuck())
		}
	}
}

// fixed always proposes one step, and keeps what the loop tells it.
type fixed struct {
	step    v
	learnt  move
	forgets int
}

func (m *fixed) propose(d v) bool { return copy(d, m.step) > 0 }
func (m *fixed) learn(last *move) { m.learnt = *last }
func (m *fixed) forget()          { m.forgets++ }

func TestTheLoopFollowsItsDirectorOnlyDownhill(t *testing.T) {
	for name, c := range map[string]struct {
		step, x  v
		proposed bool
		forgets  int
	}{
		"downhill": {v{-0.25, 0}, v{0, 1}, true, 0},
		"uphill":   {v{1, 0}, v{0, 0}, false, 1},
		"NaN":      {v{math.NaN(), -1}, v{0, 0}, false, 1},
		"none":     {nil, v{0, 0}, false, 0},
	} {
		m := &fixed{step: c.step}
		l := newLoop(fixture.Point{F: "x^2 + y^2", X: v{2, 1}}.Iterate(t), m, exactSearch, Settings{})
		l.Step()
		if !floats.EqualApprox(l.X, c.x, 1e-12) || m.learnt.proposed != c.proposed || m.forgets != c.forgets {
			t.Errorf("%s: at %v, with %+v", name, l.X, m)
		}
		s := floats.SubTo(make(v, 2), l.X, l.Start)
		want := v{s[0], s[1], 2 * s[0], 2 * s[1], 4*s[0] + 2*s[1]}
		if got := slices.Concat(m.learnt.s, m.learnt.y, v{m.learnt.t * m.learnt.slope}); !floats.EqualApprox(got, want, 1e-12) {
			t.Errorf("%s: s, y and gᵀs are %v, want %v", name, got, want)
		}
	}
}

func TestInexactNewtonSteps(t *testing.T) {
	for f, want := range map[string]v{
		"x^2 + x*y + 4*y^2": {-1, 1},         // two steps solve for two variables
		"x^2 + 1.01*y^2":    {-0.995, 1.005}, // one leaves less than a tenth of the gradient
		"-x^2 - y^2":        {1, -1},         // downhill, by the magnitude of the curvature
	} {
		l, err := NewtonCG(fixture.Point{F: f, X: v{1, -1}}.Iterate(t), Settings{})
		if err != nil {
			t.Fatal(err)
		}
		if d := make(v, 2); !l.director.propose(d) || !floats.EqualApprox(d, want, 1e-4) {
			t.Errorf("%s: the step is %v, want %v", f, d, want)
		}
	}
}
