package barrier

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers/internal/feasible"
	"github.com/ballast/ballast/solvers/internal/fixture"
	"github.com/ballast/ballast/solvers/internal/objective"
	"github.com/ballast/ballast/solvers/internal/vec"
)

var inf = math.Inf(1)

func at(x ...float64) []float64 { return x }

// The rows are an equality, an inequality that stays in the system, and one that is eliminated.
func TestTheSystemAgreesWithADenseSolve(t *testing.T) {
	rows := []fixture.Row{{C: "x+y+z"}, {C: "x-2*z"}, {C: "3*y+z"}}
	p := fixture.Point{F: "x", X: at(1, 2, 3), Rows: rows}.Program(t)
	s, w := newSystem(p), at(2, 1, 0, 0, 3, -1, 0, 0, 4)
	copy(s.diagonal, at(0.5, 0, 7, 0, 1e-6, 50))
	if !s.factor(p.Current, w, 0, 1) || len(s.eliminated) != 1 {
		t.Fatalf("kept %v, eliminated %v", s.kept, s.eliminated)
	}
	whole := mat.NewDense(6, 6, at(
		2.5, 1, 0, 1, 1, 0,
		1, 3, -1, 1, 0, 3,
		0, -1, 11, 1, -2, 1,
		1, 1, 1, 0, 0, 0,
		1, 0, -2, 0, -1e-6, 0,
		0, 3, 1, 0, 0, -50))
	v := at(1, -2, 3, 4, 5, -6)
	var want mat.VecDense
	if err := want.SolveVec(whole, mat.NewVecDense(6, v)); err != nil {
		t.Fatal(err)
	}
	if s.solve(v); !floats.EqualApprox(v, want.RawVector().Data, 1e-9) {
		t.Errorf("got %v, want %v", v, want.RawVector().Data)
	}
}

func TestTheInertiaIsThatAlongTheRows(t *testing.T) {
	for row, definite := range map[string]bool{"y": true, "x": false} {
		p := fixture.Point{F: "x", X: at(1, 1), Rows: []fixture.Row{{C: row}}}.Program(t)
		if got := newSystem(p).factor(p.Current, at(1, 0, 0, -1), 0, 1); got != definite {
			t.Errorf("x² − y² with %s held: got %v", row, got)
		}
	}
}

func TestTheFilter(t *testing.T) {
	f := newFilter()
	f.begin(1)
	f.add(merit{violation: 1, value: 5})
	for m, want := range map[merit]bool{{0.5, 9}: true, {2, 4}: true, {1, 5}: false, {2, 6}: false, {2 * firstCeiling, -9}: false} {
		if f.admits(m) != want {
			t.Errorf("%+v: want %v", m, want)
		}
	}
}

// rest runs the method until it rests, and returns the iterations.
func rest(t *testing.T, m *Method) (iterations int) {
	for ; !m.AtRest(); iterations++ {
		if iterations > 200 {
			t.Fatalf("no rest; at %v", m.p.X)
		}
		m.Step()
	}
	return iterations
}

// Problem 71 of Hock and Schittkowski, with its published solution.
func TestTheFinishMeetsTheActiveConstraintsExactly(t *testing.T) {
	for name, edit := range map[string]func(*objective.Functions){"Hessians": nil, "gradients": func(f *objective.Functions) { f.Hess = nil }} {
		p := fixture.Point{
			F: "x*w*(x+y+z)+z", X: at(1.1, 4.9, 4.9, 1.1), Lower: at(1, 1, 1, 1), Upper: at(5, 5, 5, 5), Edit: edit,
			Rows: []fixture.Row{{Lower: 25, C: "x*y*z*w", Upper: inf}, {Lower: 40, C: "x^2+y^2+z^2+w^2", Upper: 40}},
		}.Program(t)
		m := New(p)
		iterations := rest(t, m)
		if !m.finished || iterations > 10 || p.X[0] != 1 || !p.HoldsExactly(p.Current) || !floats.EqualApprox(p.X, at(1, 4.7429996, 3.8211500, 1.3794083), 1e-7) {
			t.Errorf("with %s: at %v after %d iterations", name, p.X, iterations)
		}
	}
}

func TestAPathWithoutAnInteriorSoonEnds(t *testing.T) {
	p := fixture.Point{F: "(x+1)^2+(y+2)^2", X: at(3, 3), Lower: at(0, 0), Rows: []fixture.Row{{C: "x*y"}}}.Program(t)
	if iterations := rest(t, New(p)); iterations > 50 || vec.MaxAbs(p.X) > 1e-2 {
		t.Errorf("at %v after %d iterations", p.X, iterations)
	}
}

func TestAStartEntersItsBounds(t *testing.T) {
	it := fixture.Point{F: "x+y+z", X: at(1, 1, 1)}.Iterate(t)
	x := at(-5, 0.5, 7)
	if err := (Interior{feasible.NewBox(at(0, 0, 2), at(1, 1, 2))}).Enter(it.Objective, x); err != nil || !slices.Equal(x, at(firstPush, 0.5, 2)) {
		t.Errorf("got %v, %v", x, err)
	}
}
