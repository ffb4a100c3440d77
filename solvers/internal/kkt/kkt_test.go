package kkt_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/solvers/internal/fixture"
	"github.com/ballast/ballast/solvers/internal/kkt"
)

var inf = math.Inf(1)

func at(x ...float64) []float64 { return x }

// From any guess at the active constraints, one step solves a quadratic program.
func TestNewtonsStepSolvesAQuadraticProgram(t *testing.T) {
	rows := []fixture.Row{{Lower: -inf, C: "x+y", Upper: 2}, {Lower: -5, C: "x-z", Upper: inf}}
	for name, guess := range map[string][]kkt.Side{
		"right":     {0, 0, kkt.Lower, kkt.Upper, 0},
		"too small": {0, 0, 0, 0, 0},
		"too large": {0, 0, kkt.Lower, kkt.Upper, kkt.Lower},
	} {
		p := fixture.Point{F: "(x-2)^2+(y-1)^2+(z+1)^2", X: at(1, 0.5, 1), Lower: at(-inf, -inf, 0), Rows: rows}.Program(t)
		s, end := kkt.NewNewton(p), p.NewPoint()
		copy(s.Sides, guess)
		if !s.Solve(p.Current, 5) {
			t.Fatalf("%s: no step", name)
		}
		s.Place(end, s.Step)
		if !floats.EqualApprox(end.X, at(1.5, 0.5, 0), 1e-14) || !floats.EqualApprox(s.Y, at(0, 0, -2, 1, 0), 1e-14) {
			t.Errorf("%s: x = %v, y = %v", name, end.X, s.Y)
		}
	}
}

func TestNewtonsStepLeadsAwayFromAMaximiser(t *testing.T) {
	p := fixture.Point{F: "-x^2", X: at(0.1, 1), Rows: []fixture.Row{{Lower: 1, C: "y", Upper: 1}}}.Program(t)
	if s := kkt.NewNewton(p); !s.Solve(p.Current, 0) || math.Abs(s.Step[0]-0.1) > 1e-14 {
		t.Errorf("the step is %v", s.Step)
	}
}

func TestDependentRows(t *testing.T) {
	for side, solvable := range map[float64]bool{4: true, 7: false} {
		p := fixture.Point{F: "x^2+y^2", X: at(2, 0), Rows: []fixture.Row{{Lower: 2, C: "x+y", Upper: 2}, {Lower: side, C: "2*x+2*y", Upper: side}}}.Program(t)
		s := kkt.NewNewton(p)
		if s.Solve(p.Current, 0) != solvable || s.Dimension() != 1 || solvable && !floats.EqualApprox(s.Step[:2], at(-1, 1), 1e-14) {
			t.Errorf("with the side %v: the step is %v in %d dimensions", side, s.Step, s.Dimension())
		}
	}
}

func TestTheHessianOfTheLagrangian(t *testing.T) {
	for _, differenced := range []bool{false, true} {
		p := fixture.Point{F: "x^2*y", X: at(1, 2), Rows: []fixture.Row{{Lower: 0, C: "x*y+y^3", Upper: 0}}}.Program(t)
		if differenced {
			p.DropHessians()
		}
		p.Current.Y[2] = 10
		if h := p.Hessian(p.Current); !floats.EqualApprox(at(h[0], h[1], h[3]), at(4, 12, 120), 1e-6) || p.Exact() == differenced {
			t.Errorf("differenced %v: got %v", differenced, h)
		}
	}
}

// A variable that has shrunk keeps its extent, so the tolerance is looser than the row's own rounding.
func TestFeasibleAndExactlySo(t *testing.T) {
	for x, want := range map[float64][2]bool{1e-13: {true, true}, 0: {true, false}, -1e-6: {false, false}} {
		p := fixture.Point{F: "x", X: at(x), Start: at(1), Rows: []fixture.Row{{Lower: 1, C: "1e13*x", Upper: inf}}}.Program(t)
		if got := [2]bool{p.Feasible(p.Current), p.HoldsExactly(p.Current)}; got != want {
			t.Errorf("at %v: got %v", x, got)
		}
	}
}

func TestTheBestPointIsTheLowestFeasibleOne(t *testing.T) {
	p := fixture.Point{F: "x", X: at(-3), Rows: []fixture.Row{{Lower: 1, C: "x", Upper: inf}}}.Program(t)
	for _, visit := range [][2]float64{{-1, -1}, {-2, -1}, {5, 5}, {0, 5}, {2, 2}, {3, 2}} {
		p.MoveTo(visit[:1], visit[0], nil)
		if !p.Follow() || p.Current.C[0] != visit[0] || p.Best.X[0] != visit[1] {
			t.Errorf("after %v the best point is %v", visit[0], p.Best.X)
		}
	}
}
