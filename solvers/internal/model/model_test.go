package model_test

import (
	"cmp"
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/solvers/internal/fixture"
	"github.com/ballast/ballast/solvers/internal/iterate"
	"github.com/ballast/ballast/solvers/internal/model"
	"github.com/ballast/ballast/solvers/internal/objective"
	"github.com/ballast/ballast/trs"
)

// bowl has the Hessian [4 1; 1 2] and its minimiser at (1, 2), where it is 0.
const bowl = "2*(x-1)^2 + (x-1)*(y-2) + (y-2)^2"

func at(x ...float64) []float64 { return x }

func newMatrix(t *testing.T, it *iterate.Iterate) *model.Matrix {
	m, err := model.NewMatrix(it, trs.Exact, model.Euclidean)
	if err = cmp.Or(err, m.Update()); err != nil {
		t.Fatal(err)
	}
	return m
}

func TestEverySourceOfCurvatureGivesNewtonsStep(t *testing.T) {
	for name, edit := range map[string]func(*objective.Functions){
		"Hessian": nil, "gradients": func(f *objective.Functions) { f.Hess = nil }, "values": func(f *objective.Functions) { f.Hess, f.Grad = nil, nil },
	} {
		it := fixture.Point{F: bowl, X: at(3, 1), Edit: edit}.Iterate(t)
		step := it.Vector()
		p, err := newMatrix(t, it).Solve(step, nil, 10)
		if err != nil || !p.Newton || !floats.EqualApprox(append(step, p.Value), at(-2, 1, -7), 1e-6) {
			t.Errorf("%s: %v, %+v, %v", name, step, p, err)
		}
	}
}

func TestProductsAgreeWithTheMatrix(t *testing.T) {
	it := fixture.Point{F: bowl, X: at(3, 1), Edit: func(f *objective.Functions) { f.Hess = nil }}.Iterate(t)
	m, err := model.NewProducts(it, trs.Lanczos)
	if err != nil {
		t.Fatal(err)
	}
	if got := m.Curvature(at(1, -3)); math.Abs(got-16) > 1e-5 {
		t.Errorf("got %v", got)
	}
}

// With x ≥ 2, the least point has y = 1.5.
func TestAStepperFindsTheMinimiserWithinBounds(t *testing.T) {
	it := fixture.Point{F: bowl, X: at(3, 1), Lower: at(2, 0)}.Iterate(t)
	s := model.NewStepper(it, newMatrix(t, it))
	if p, ok := s.Propose(10); !ok || !p.Newton || !floats.EqualApprox(s.Step, at(-1, 0.5), 1e-14) {
		t.Errorf("got %v, %+v", s.Step, p)
	}
	if p, ok := s.Propose(0.1); !ok || p.Interior || math.Abs(floats.Norm(s.Step, 2)-0.1) > 1e-6 {
		t.Errorf("in a small radius: %v, %+v", s.Step, p)
	}
}

func TestSecantModelsLearnTheLastPair(t *testing.T) {
	for _, update := range []model.Update{model.SR1, model.BFGS} {
		it := fixture.Point{F: bowl, X: at(3, 1)}.Iterate(t)
		m, got := model.NewSecant(newMatrix(t, it), update), it.Vector()
		if err := m.Update(); err != nil {
			t.Fatal(err)
		}
		for _, pair := range [][2][]float64{{{1, 0}, {4, 1}}, {{1, -1}, {3, -1}}} {
			m.Learn(pair[0], 0, floats.AddTo(it.Vector(), it.G, pair[1]), 1)
			if m.Multiply(got, pair[0]); !floats.EqualApprox(got, pair[1], 1e-13) {
				t.Errorf("update %v: Bs = %v, want %v", update, got, pair[1])
			}
		}
	}
}

func TestSoftDirections(t *testing.T) {
	for f, want := range map[string]int{"(x-2*y)^2+z^2": 1, "x^2+y^2+z^2": 0} {
		it := fixture.Point{F: f, X: at(2, 1, 0)}.Iterate(t)
		count := 0
		for d := range newMatrix(t, it).SoftDirections(1e-7, make([]bool, 3), it.Vector()) {
			if count++; math.Abs(d[0]/d[1]-2) > 1e-12 || d[2] != 0 {
				t.Errorf("%s: got %v", f, d)
			}
		}
		if count != want {
			t.Errorf("%s: %d directions", f, count)
		}
	}
}

func TestAHessianThatCannotFitIsRefused(t *testing.T) {
	var tooLarge *model.TooLarge
	if err := model.CheckMemory(1<<24, 2); !errors.As(err, &tooLarge) {
		t.Errorf("got %v", err)
	}
}
