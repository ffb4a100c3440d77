package verify

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers/internal/fixture"
	"github.com/ballast/ballast/solvers/internal/model"
	"github.com/ballast/ballast/solvers/internal/objective"
)

type point = fixture.Point

func at(x ...float64) []float64 { return x }

func testerAt(t *testing.T, p point) *Tester {
	t.Helper()
	it := p.Iterate(t)
	m, err := model.NewExact(it)
	if err != nil {
		t.Fatal(err)
	}
	return New(it, m)
}

func valuesAlone(f *objective.Functions) { f.Grad, f.Hess = nil, nil }

func scaleHessian(factor float64) func(*objective.Functions) {
	return func(f *objective.Functions) {
		hess := f.Hess
		f.Hess = func(h *mat.SymDense, x []float64) {
			hess(h, x)
			h.ScaleSym(factor, h)
		}
	}
}

func shiftGradient(by ...float64) func(*objective.Functions) {
	return func(f *objective.Functions) {
		grad := f.Grad
		f.Grad = func(g, x []float64) {
			grad(g, x)
			floats.Add(g, by)
		}
	}
}

// Each stage gets the model's evidence alone, a point that it must act on, and one that it must pass.
func TestEachStage(t *testing.T) {
	bowl, orthant := point{F: "1+(x-1)^2+(y-2)^2", X: at(1, 2)}, at(0, 0, 0)
	for name, c := range map[string]struct {
		stage  func(*Tester) Verdict
		acts   point
		want   Outcome
		passes point
	}{
		"readModel":           {(*Tester).readModel, point{F: bowl.F, X: bowl.X, Edit: scaleHessian(math.NaN())}, Stalled, bowl},
		"roundToZero":         {(*Tester).roundToZero, point{F: "x^2", X: at(1e-20), Start: at(1)}, Better, point{F: "(x-1e-20)^2", X: at(1e-20), Start: at(1)}},
		"tryNewtonStep":       {(*Tester).tryNewtonStep, point{F: bowl.F, X: at(1.1, 2)}, Better, bowl},
		"a wrong Hessian":     {(*Tester).probeSmoothness, point{F: bowl.F, X: bowl.X, Edit: scaleHessian(3)}, WrongHessian, bowl},
		"a wrong gradient":    {(*Tester).probeSmoothness, point{F: bowl.F, X: at(1.01, 2), Edit: shiftGradient(-0.02, 0)}, Better, bowl},
		"a kink":              {(*Tester).probeSmoothness, point{F: "abs(x-1)+abs(y-2)", X: at(1, 2)}, Rough, point{F: "(x-1)^4+(y-2)^4", X: at(1, 2)}},
		"a V in one variable": {(*Tester).probeSmoothness, point{F: "abs(x-1)", X: at(1)}, Minimiser, point{F: "(x-1)^2", X: at(1)}},
		"a pole":              {(*Tester).probeSmoothness, point{F: "1/(x-10)", X: at(10 + 1e-12)}, Better, bowl},
		"descend":             {(*Tester).descend, point{F: "(x-1)^2-(y-2)^2", X: at(1, 2)}, Better, bowl},
		"a wrong slope at a bound": {
			(*Tester).probeBounds, point{F: "-x", X: at(0), Lower: at(0), Edit: shiftGradient(2)}, Better, point{F: "x", X: at(0), Lower: at(0)},
		},
		"a ridge out of a corner": {
			(*Tester).probeBounds, point{F: "3*abs(x-y)+x+y", X: at(0, 0), Lower: at(0, 0), Edit: valuesAlone}, Rough,
			point{F: "x+y", X: at(0, 0), Lower: at(0, 0), Edit: valuesAlone},
		},
		"searchFaces": {
			(*Tester).searchFaces, point{F: "x^2+y^2-3*x*y+9*x*z+9*y*z", X: orthant, Lower: orthant}, Better,
			point{F: "x^2+y^2-x*y+9*x*z+9*y*z", X: orthant, Lower: orthant},
		},
		"an inflection":       {(*Tester).probeFlatAxes, point{F: "(x-1)^3+(y-2)^2", X: at(1, 2)}, Better, point{F: "(x-1)^4+(y-2)^2", X: at(1, 2)}},
		"an asymptote":        {(*Tester).probeFlatAxes, point{F: "1+exp(x)+(y-2)^2", X: at(-50, 2)}, Flat, point{F: "1+0*x+(y-2)^2", X: at(-50, 2)}},
		"probeSoftDirections": {(*Tester).probeSoftDirections, point{F: "(x-y)^2+(x+y-2)^3", X: at(1, 1)}, Better, point{F: "(x-y)^2+(x+y-2)^4", X: at(1, 1)}},
		"checkStationary":     {(*Tester).checkStationary, point{F: "(x-y)^2", X: at(1, 1.1)}, Stalled, point{F: "(x-y)^2", X: at(1, 1)}},
		"checkRunaway": {
			(*Tester).checkRunaway, point{F: "(x-y)^2+1/x", X: at(1e15, 1e15), Start: at(1, 1)}, Stalled, point{F: "(x-1e6)^2+y^2", X: at(1e6, 0), Start: at(1, 1)},
		},
		"checkResolution": {
			(*Tester).checkResolution, point{F: "1e15+(x-1)^2", X: at(1), Edit: valuesAlone}, Unresolved, point{F: "1e15+(x-1)^2", X: at(1)},
		},
		"checkScale":   {(*Tester).checkScale, point{F: "(1e20*x-1)^2", X: at(3e-20), Start: at(1)}, FinerScale, bowl},
		"takeLastStep": {(*Tester).takeLastStep, point{F: bowl.F, X: at(1+1e-8, 2), Edit: scaleHessian(10)}, WrongHessian, point{}},
	} {
		t.Run(name, func(t *testing.T) {
			for want, p := range map[Outcome]point{c.want: c.acts, 0: c.passes} {
				if p.X == nil {
					continue
				}
				tester := testerAt(t, p)
				tester.begin()
				tester.readModel()
				v := tester.run(c.stage)
				if v.Outcome != want || v.Outcome == Better && !(v.F < tester.it.F) {
					t.Errorf("%s at %v: got %+v, want the outcome %v", p.F, p.X, v, want)
				}
			}
		})
	}
}

func TestAMinimiserGetsNewtonsLastStep(t *testing.T) {
	tester := testerAt(t, point{F: "1+(x-1)^2+(y-2)^2", X: at(1+1e-9, 2)})
	if v := tester.Test(); v.Outcome != Minimiser || !floats.EqualApprox(v.X, at(1, 2), 1e-15) {
		t.Errorf("got %+v", v)
	}
}

func TestThePointIsLeftAsItIs(t *testing.T) {
	for _, p := range []point{{F: "x^2-y^2", X: at(0, 0)}, {F: "(1e20*x-1)^2", X: at(3e-20), Start: at(1)}, {F: "abs(x)+abs(y)", X: at(0, 0)}} {
		tester := testerAt(t, p)
		it := tester.it
		f, g, noise := it.F, slices.Clone(it.G), it.NoiseLevel()
		tester.Test()
		if !slices.Equal(it.X, p.X) || it.F != f || !slices.Equal(it.G, g) || it.NoiseLevel() != noise || it.Moves != 0 {
			t.Errorf("%s: the test has changed %+v", p.F, it)
		}
	}
}

func TestGrowthTellsAnUnboundedFunctionFromAnAsymptote(t *testing.T) {
	for f, want := range map[string]Outcome{"-x": Unbounded, "-log(x)": Unbounded, "1/x": Runaway} {
		it := point{F: f, X: at(1)}.Iterate(t)
		growth, v := NewGrowth(it), undecided
		for x := at(1); !v.Decided(); {
			x[0] *= 10
			it.MoveTo(x, it.Value(x), nil)
			v = growth.Check(it)
		}
		if v.Outcome != want || it.X[0] < divergence {
			t.Errorf("%s: %+v at %v", f, v, it.X)
		}
	}
}

func TestACoarsePassStandsOnlyWhereItWasGiven(t *testing.T) {
	it, stalled := point{F: "x^2", X: at(1e-17), Start: at(1)}.Iterate(t), Because(Stalled, "rounding")
	var pass CoarsePass
	pass.Note(it, Verdict{Outcome: FinerScale})
	if got := pass.Reconsider(it, stalled); got.Outcome != Stalled {
		t.Errorf("without a pass: %+v", got)
	}
	pass.Note(it, Verdict{Outcome: FinerScale, Passed: true, Reason: Reason{Test: "short"}})
	if got := pass.Reconsider(it, stalled); got.Outcome != Minimiser || got.Reason.Test != "short" {
		t.Errorf("at the point: %+v", got)
	}
	it.MoveTo(at(1e-3), 1e-6, nil)
	if got := pass.Reconsider(it, stalled); got.Outcome != Stalled {
		t.Errorf("elsewhere: %+v", got)
	}
}

func TestAReasonNamesItsVariable(t *testing.T) {
	if got := RunsOff(3).Explain(nil).Test; !strings.HasPrefix(got, "x[3] runs off") {
		t.Errorf("got %q", got)
	}
}
