package solvers

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/functions"

	"github.com/ballast/ballast/internal/cutest"
	"github.com/ballast/ballast/internal/testenv"
)

// Small problems on which a short Newton step, or the lack of one, says nothing.
func TestClaimsUnderConstraints(t *testing.T) {
	inf, circle := math.Inf(1), equal("x^2+y^2", 1)
	for name, c := range map[string]struct {
		written
		least       float64
		multipliers bool
	}{
		"a circle that touches a bound":  {subjectTo("x+3*y", at(0.5, 0.2), circle).within(at(-inf, -1), at(inf, 1)), -math.Sqrt(10), true},
		"the same, towards the maximum":  {subjectTo("x+3*y", at(0.3, 0.9), circle).within(at(-inf, -1), at(inf, 1)), -math.Sqrt(10), true},
		"a parabola that touches one":    {subjectTo("exp(x)*(3*x^2+y^2+2*x*y+3*y+2)", at(0.5, 0.2), equal("x^2+y", 1)).upToOne(-1), 5 / math.E, true},
		"a minimiser at 1e-13":           {subjectTo("(1e13*x-1)^4+(y-2)^2", at(1, 1), atMost("x+y", 100)), 0, true},
		"a start at the tip of a cone":   {subjectTo("(x-1)^2+(y-2)^2", at(0, 0), atMost("sqrt(x^2+y^2)", 1)), 6 - 2*math.Sqrt(5), true},
		"a curvature that has no bound":  {subjectTo("abs(x-5)^1.5", at(1), atLeast("x^4", 16)), 0, true},
		"a kink":                         {subjectTo("abs(x-1)", at(3), atMost("x", 100)), 0, true},
		"complementarity":                {subjectTo("(x+1)^2+(y+2)^2", at(3, 3), equal("x*y", 0)).within(at(0, 0), nil), 5, true},
		"Hock and Schittkowski 13":       {subjectTo("(x-2)^2+y^2", at(-2, -2), atLeast("(1-x)^3-y", 0)).within(at(0, 0), nil), 1, false},
		"one feasible point":             {subjectTo("100*(y-x^2)^2+(1-x)^2", at(-1.2, 1), equal("1e10*(x^2+y^2)", 0)), 1, false},
		"an f that is 0 where they hold": {subjectTo("(x-y)^2", at(3, 1), equal("x-y", 0)), 0, true},
	} {
		for _, level := range levels {
			res := mustMinimize(t, atLevel(c.problem(t), level), c.x0, Options{})
			if res.Status != Converged || math.Abs(res.F-c.least) > 1e-7 || math.IsNaN(res.Constraints[0].Multiplier) == c.multipliers {
				t.Errorf("%s, with %s: %v at %v, f = %v (%v), %+v", name, level, res.Status, res.X, res.F, res.Reason, res.Constraints)
			}
		}
	}
}

func TestAPoleIsNoMinimum(t *testing.T) {
	subjectTo("1000/(x-y)-y/10", at(9, 11), equal("x+y", 20)).eachSupply(t, func(way string, res Result) {
		if found := res.Status == Converged && math.Abs(res.F-13.142136) < 1e-6; !found && res.Status != Stalled && res.Status != Unbounded {
			t.Errorf("%s: %v at %v (%v)", way, res.Status, res.X, res.Reason)
		}
	})
}

func TestALargeConstantHidesTheMinimiserUnderAnInertRowToo(t *testing.T) {
	p := Problem{Func: func(x []float64) float64 { return functions.ExtendedRosenbrock{}.Func(x) + 1e15 }}
	for _, v := range variations {
		if res := v.solve(t, p, at(-1.2, 1), Options{}); res.Status != Flat {
			t.Errorf("%s: %v at %v (%v)", v.name, res.Status, res.X, res.Reason)
		}
	}
}

// x₀ ≥ 1 and xᵢ ≥ 10xᵢ₋₁ are feasible, though a fit to them makes next to no progress.
func TestAnIllConditionedChainOfRowsIsFeasible(t *testing.T) {
	for _, n := range []int{10, 16} {
		p := Problem{Func: func(x []float64) float64 { return x[0] }, Rows: mat.NewDense(n, n, nil), RowLower: make([]float64, n)}
		p.RowLower[0] = 1
		for i := range n {
			p.Rows.(*mat.Dense).Set(i, max(i-1, 0), -10)
			p.Rows.(*mat.Dense).Set(i, i, 1)
		}
		for _, start := range at(0, 1) {
			if res := mustMinimize(t, p, slices.Repeat(at(start), n), Options{}); res.Status != Converged || math.Abs(res.F-1) > 1e-9 {
				t.Errorf("n = %d, from %v: %v at %v (%v)", n, start, res.Status, res.X, res.Reason)
			}
		}
	}
}

func TestRowsThatAreNearlyParallelDoNotMakeFUnbounded(t *testing.T) {
	p := Problem{Func: func(x []float64) float64 { return x[1] }, Grad: func(g, _ []float64) { g[0], g[1] = 0, 1 }}
	p.Rows, p.RowLower = mat.NewDense(2, 2, at(1, -1, -1, 1+1e-10)), at(1, 0)
	res := mustMinimize(t, p, at(1, 1), Options{})
	if found := res.Status == Converged && math.Abs(res.F/1e10-1) < 1e-4; !found && res.Status != Stalled {
		t.Errorf("%v at %v (%v)", res.Status, res.X, res.Reason)
	}
}

func TestAProofNamesEveryRowThatItNeeds(t *testing.T) {
	p := planar(func(x, y jet) jet { return x.sq().add(y.sq()) })
	p.Rows, p.RowLower, p.Lower = mat.NewDense(3, 2, at(1, 0, 0, 1, -1, 0)), at(1, 0, 0), at(1, 0)
	if res := mustMinimize(t, p, at(1, 1), Options{}); res.Status != Infeasible || !strings.Contains(res.Reason.Test, "prove: Rows[0], Rows[2] cannot") {
		t.Errorf("%v (%v)", res.Status, res.Reason)
	}
}

func TestGradientToleranceTakesEffectUnderRows(t *testing.T) {
	quartic := subjectTo("(x-1)^4+(y-2)^4+(z-9)^2", at(4, 7, 0), atMost("z", 3))
	for _, level := range levels {
		p := atLevel(quartic.problem(t), level)
		tight, loose := mustMinimize(t, p, quartic.x0, Options{}), mustMinimize(t, p, quartic.x0, Options{GradientTolerance: 1e-2})
		if loose.Status != Converged || loose.GradientNorm > 1e-2 || loose.GradientNorm < 1e-5 || loose.FuncEvaluations >= tight.FuncEvaluations {
			t.Errorf("with %s: %+v, and without the tolerance %+v", level, loose, tight.Counts)
		}
	}
}

func TestASearchThatIsCutShortReportsItsViolation(t *testing.T) {
	w := subjectTo("x+y", at(3, 4), equal("x^2+y^2", 1))
	for limit := 1; limit < 100; limit += 3 {
		res, err := Minimize(t.Context(), w.problem(t), w.x0, Options{Multistart: &Multistart{}, MaxEvaluations: limit})
		violation := math.Abs(floats.Dot(res.X, res.X) - 1)
		if err != nil || res.Status != EvaluationLimit || res.F != floats.Sum(res.X) || math.Abs(res.Violation-violation) > 1e-9 {
			t.Errorf("after %d calls: f = %v and a violation of %v at %v; %v", limit, res.F, res.Violation, res.X, err)
		}
	}
}

func TestASearchReportsTheStartThatWonAndItsTies(t *testing.T) {
	w := subjectTo("x*y", at(math.NaN(), math.NaN()), atMost("x^2+y^2", 4), equal("x+y", 1))
	res, err := Minimize(t.Context(), w.problem(t), w.x0, Options{Multistart: &Multistart{}})
	if err != nil || len(res.Multistart.Ties) != 1 || !floats.EqualApprox(res.Multistart.Ties[0].X, at(res.X[1], res.X[0]), 1e-8) {
		t.Fatalf("got %+v, %v", res.Multistart, err)
	}
	if again := mustMinimize(t, w.problem(t), res.Multistart.Start, Options{}); !slices.Equal(again.X, res.X) {
		t.Errorf("from the start that won: %v, not %v", again.X, res.X)
	}
}

// Each problem takes one variation, with Hessians or with gradients. A thorough run gives it them all.
func TestVariationsOfCUTEstMakeNoFalseClaim(t *testing.T) {
	if testing.Short() {
		t.Skip("it solves 700 problems")
	}
	rounds := 1
	if os.Getenv("BALLAST_TEST_THOROUGH") != "" {
		rounds = len(variations) - 1
	}
	for _, set := range []string{"constrained", "minimize"} {
		problems, err := cutest.Read(filepath.Join(testenv.Data(t, "cutest"), set+".jsonl.gz"))
		if err != nil {
			t.Fatal(err)
		}
		converged := 0
		for k := range rounds * len(problems) {
			i, round := k/rounds, k%rounds
			c, v, level := &problems[i], variations[1+(i+round)%(len(variations)-1)], levels[i/len(variations)%2]
			p := Problem{Func: c.Objective.Value, Grad: c.Objective.Gradient, Hess: c.Objective.Hessian, Lower: c.Lower, Upper: c.Upper}
			if c.RowLower != nil {
				p.Constraints = &Constraints{Lower: c.RowLower, Upper: c.RowUpper, Func: c.Residuals, Jacobian: c.Jacobian, Hess: c.RowHessian}
			}
			r := v.restate(atLevel(p, level), c.Start)
			res, _ := Minimize(t.Context(), r.Problem, r.x0, Options{MaxIterations: 300}) // a start that is refused makes no claim
			if res.Status != Converged {
				continue
			}
			converged++
			if !c.Solves(r.back(res.X)) {
				t.Errorf("%s %s, with %s: falsely converged at f = %v (%v)", c.Name, v.name, level, res.F, res.Reason)
			}
		}
		if runs := rounds * len(problems); converged < runs*85/100 {
			t.Errorf("%s: %d of %d runs converged", set, converged, runs)
		}
	}
}
