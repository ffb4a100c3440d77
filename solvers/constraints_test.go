package solvers

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/testenv"
	"github.com/ballast/ballast/solvers/internal/fixture"
)

// written is a problem in x, y, z and w, as formulas.
type written struct {
	f            string
	rows         []writtenRow
	x0           []float64
	lower, upper []float64
}

type writtenRow struct {
	lower float64
	c     string
	upper float64
}

func equal(c string, v float64) writtenRow   { return writtenRow{v, c, v} }
func atMost(c string, v float64) writtenRow  { return writtenRow{math.Inf(-1), c, v} }
func atLeast(c string, v float64) writtenRow { return writtenRow{v, c, math.Inf(1)} }

func subjectTo(f string, x0 []float64, rows ...writtenRow) written {
	return written{f: f, x0: x0, rows: rows}
}

func (w written) within(lower, upper []float64) written {
	w.lower, w.upper = lower, upper
	return w
}

func at(x ...float64) []float64 { return x }

// problem has exact derivatives, and fails the test if a function is called outside the bounds.
func (w written) problem(t testing.TB) Problem {
	n := len(w.x0)
	checked := func(x []float64) []float64 {
		for j, v := range x {
			if w.lower != nil && v < w.lower[j] || w.upper != nil && v > w.upper[j] {
				t.Fatalf("%s is evaluated at %v", w.f, x)
			}
		}
		return x
	}
	var rows []fixture.Row
	for _, row := range w.rows {
		rows = append(rows, fixture.Row{Lower: row.lower, C: row.c, Upper: row.upper})
	}
	f, d := fixture.Compile(t, w.f, n), fixture.Describe(t, rows, n)
	c := &Constraints{
		Lower: d.Lower, Upper: d.Upper,
		Func:     func(values, x []float64) { d.Func(values, checked(x)) },
		Jacobian: func(j *mat.Dense, x []float64) { d.Jacobian(j, checked(x)) },
		Hess:     func(hess *mat.SymDense, x, y []float64) { d.Hess(hess, checked(x), y) },
	}
	value := func(x []float64) float64 { return f.Value(checked(x)) }
	return Problem{Func: value, Grad: f.Gradient, Hess: f.Hessian, Lower: w.lower, Upper: w.upper, Constraints: c}
}

// eachSupply solves w with each mixture of derivatives: g and H are those of f, and J and C those of the rows.
func (w written) eachSupply(t *testing.T, check func(way string, res Result)) {
	t.Helper()
	for _, set := range []string{"gHJC", "gJ", "", "gHJ", "gJC", "gH", "JC"} {
		p := w.problem(t)
		if !strings.Contains(set, "g") {
			p.Grad = nil
		}
		if !strings.Contains(set, "H") {
			p.Hess = nil
		}
		if !strings.Contains(set, "J") {
			p.Constraints.Jacobian = nil
		}
		if !strings.Contains(set, "C") {
			p.Constraints.Hess = nil
		}
		check(fmt.Sprintf("%s under %v from %v, with %q", w.f, w.rows, w.x0, set), mustMinimize(t, p, w.x0, Options{}))
	}
}

// variants returns w, then w with its equalities given twice, and with each row and f in other units.
func (w written) variants() []written {
	twice := w
	twice.rows = slices.Concat(w.rows, slices.DeleteFunc(slices.Clone(w.rows), func(r writtenRow) bool { return r.lower != r.upper }))
	all := []written{w, twice}
	for _, unit := range []float64{1e8, 1e-8} {
		for i, r := range w.rows {
			v := w
			v.rows = slices.Clone(w.rows)
			v.rows[i] = writtenRow{unit * r.lower, fmt.Sprintf("%g*(%s)", unit, r.c), unit * r.upper}
			all = append(all, v)
		}
		v := w
		v.f = fmt.Sprintf("%g*(%s)", unit, w.f)
		all = append(all, v)
	}
	return all
}

var hs71 = subjectTo("x*w*(x+y+z) + z", at(1, 5, 5, 1), atLeast("x*y*z*w", 25), equal("x^2+y^2+z^2+w^2", 40)).within(at(1, 1, 1, 1), at(5, 5, 5, 5))

func TestConstrainedMinimisers(t *testing.T) {
	for name, c := range map[string]struct {
		written
		want [][]float64 // any of these
	}{
		"powers":                            {subjectTo("-(0.05*x^0.64 + 0.4*y^0.36)", at(2500, 500), equal("x+y", 5000)).within(at(0, 0), at(5000, 5000)), [][]float64{{3901.691544, 1098.308456}}},
		"ends":                              {subjectTo("x*y", at(0, 0), equal("x+y", 5)).within(at(0, 0), at(100, 5)), [][]float64{{0, 5}, {5, 0}}},
		"from the maximum between the ends": {subjectTo("x*y", at(2.5, 2.5), equal("x+y", 5)).within(at(0, 0), at(5, 5)), [][]float64{{0, 5}, {5, 0}}},
		"from a zero Jacobian":              {subjectTo("x+y", at(0, 0), equal("x^2+y^2", 2)), [][]float64{{-1, -1}}},
		"from the maximum":                  {subjectTo("x+y", at(1, 1), equal("x^2+y^2", 2)), [][]float64{{-1, -1}}},
		"from a zero Jacobian and gradient": {subjectTo("x^2+2*y^2", at(0, 0), equal("x^2+y^2", 1)), [][]float64{{1, 0}, {-1, 0}}},
		"zero multipliers":                  {subjectTo("x^2+y^2", at(0, 0.5), atMost("x+y", 3)).within(at(0, 0), at(1, 1)), [][]float64{{0, 0}}},
		"Hock and Schittkowski 71":          {hs71, [][]float64{{1, 4.74299964, 3.82114998, 1.37940829}}},
		"more equalities than variables":    {subjectTo("x", at(3, 1), equal("x^2+y^2", 25), equal("x*y", 12), equal("x-y", 1)), [][]float64{{4, 3}}},
		"an equality as two inequalities":   {subjectTo("x^2+y^2", at(3, 1), atMost("x+y", 2), atLeast("x+y", 2)), [][]float64{{1, 1}}},
		"a fixed variable":                  {subjectTo("x+y", at(3, 1), atMost("x^2+y^2", 25)).within(at(3, -9), at(3, 9)), [][]float64{{3, -4}}},
		"a ring":                            {subjectTo("(x-0.1)^2+y^2", at(3, 1), writtenRow{1, "x^2+y^2", 4}), [][]float64{{1, 0}}},
		"undefined beyond an edge":          {subjectTo("x*log(x)+y*log(y)", at(3, 0.1), equal("x+y", 0.2)), [][]float64{{0.1, 0.1}}},
		"an indefinite corner":              {subjectTo("x*y + x^4 + y^4", at(1, 2), atLeast("x", 0), atLeast("y", 0)), [][]float64{{0, 0}}},
		"an infinite slope at a bound":      {subjectTo("sqrt(x)+(y-1)^2", at(1, 2), atMost("x+y", 5)).within(at(0, -9), nil), [][]float64{{0, 1}}},
		"Wächter and Biegler":               {subjectTo("x", at(-2, 3, 1), equal("x^2-y", 1), equal("x-z", 0.5)).within(at(math.Inf(-1), 0, 0), nil), [][]float64{{1, 0, 0.5}}},
	} {
		t.Run(name, func(t *testing.T) {
			tolerance := 1e-6
			if name == "an indefinite corner" {
				tolerance = 1e-3 // it is quartic along the axes
			}
			for _, w := range c.variants() {
				w.eachSupply(t, func(way string, res Result) {
					near := func(want []float64) bool { return floats.EqualApprox(res.X, want, tolerance) }
					k := slices.IndexFunc(c.want, near)
					if res.Status != Converged || k < 0 || res.Method != InteriorPoint || res.HessianSetAside {
						t.Errorf("%s: %v at %v (%v)", way, res.Status, res.X, res.Reason)
						return
					}
					for j, want := range c.want[k] {
						if w.lower != nil && want == w.lower[j] && res.X[j] != want {
							t.Errorf("%s: x[%d] = %v is not on its bound", way, j, res.X[j])
						}
					}
				})
			}
		})
	}
}

func TestNoFalseConvergenceUnderConstraints(t *testing.T) {
	for _, w := range []written{
		subjectTo("x^3+y^2", at(0, 0, 0), equal("z-x-y", 0)),
		subjectTo("y", at(0, 0), equal("y-x^3", 0)),
		subjectTo("x^3", at(1, 1), equal("y-x", 0)),
		subjectTo("y", at(1, 1), atLeast("y-x^3", 0)),
		subjectTo("y", at(0, 0), atLeast("y+x^4", 0)),
		subjectTo("x*y*z", at(0, 0, 0, 0), equal("w", 0)),
		subjectTo("x*(x^2-3*y^2)", at(0, 0, 1), equal("z^2", 1)),
		subjectTo("-x*y", at(0, 0), atLeast("x", 0), atLeast("y", 0)),
		subjectTo("x^2+y^2-3*x*y+9*x*z+9*y*z", at(0, 0, 0), atLeast("x", 0), atLeast("y", 0), atLeast("z", 0)),
		subjectTo("y", at(1, 1), atLeast("x*y", 1)).within(at(0, 0), nil),
		subjectTo("1+exp(-x)+y^2", at(0, 1), atLeast("x+y", 0)),
		subjectTo("1+exp(-x)", at(0, 1), equal("x-y", 0)),
		subjectTo("-log(x)", at(1, 1), equal("x-y", 0)),
		subjectTo("-log(1+x^2)+(y-x^2)", at(0.9, 2), atLeast("y-x^2", 0)), // the curvatures of f and of the row cancel
		subjectTo("-1e-9*sqrt(1+x^2)+(y-x^2)", at(0.9, 2), atLeast("y-x^2", 0)),
		subjectTo("1e-18*(x+y)", at(1, 2), atMost("x-y", 0)),
	} {
		w.eachSupply(t, func(way string, res Result) {
			if res.Status == Converged || res.Status == Infeasible {
				t.Errorf("%s: %v at %v (%v)", way, res.Status, res.X, res.Reason)
			}
		})
	}
	subjectTo("-x-y", at(1, 2), atLeast("y-x", 0)).eachSupply(t, func(way string, res Result) {
		if res.Status != Unbounded {
			t.Errorf("%s: %v at %v (%v)", way, res.Status, res.X, res.Reason)
		}
	})
}

func TestMinimisersThatAreNotIsolated(t *testing.T) {
	for want, w := range map[float64]written{
		0:     subjectTo("0*x", at(3, 1), equal("x^2+y^2", 1), atLeast("x-y", 0)),
		1:     subjectTo("x+y", at(3, 1), atLeast("x+y", 1)).within(at(0, 0), nil),
		1e-99: subjectTo("x^4", at(3, 1), equal("y-x", 0)),
		3e9:   subjectTo("x+y", at(0, 0), atLeast("x+y", 3e9)).within(at(0, 0), nil),
		4:     subjectTo("x^2+y^2", at(3, 1), atLeast("x^2+y^2", 4)),
		2:     subjectTo("x", at(3, 1), atLeast("x", 2), atLeast("y", 0)),
	} {
		w.eachSupply(t, func(way string, res Result) {
			if res.Status != Converged || max(math.Abs(res.F-want), res.Violation) > 1e-9*max(want, 1) {
				t.Errorf("%s: %v at %v (%v)", way, res.Status, res.X, res.Reason)
			}
		})
	}
}

func TestAPlateauIsNoMinimumUnderConstraints(t *testing.T) {
	for _, w := range subjectTo("-exp(-(x-30)^2-y^2)", at(0, 0.5), atMost("x+y", 100)).variants() {
		w.eachSupply(t, func(way string, res Result) {
			if found := res.Status == Converged && floats.EqualApprox(res.X, at(30, 0), 1e-6); !found && res.Status != Flat {
				t.Errorf("%s: %v at %v (%v)", way, res.Status, res.X, res.Reason)
			}
		})
	}
}

func TestInfeasible(t *testing.T) {
	linear := planar(func(x, y jet) jet { return y.times(4).sub(x) })
	linear.Rows, linear.RowLower = mat.NewDense(3, 2, []float64{-1, 1, 0, 1, 1, -1}), at(1, -1e3, 0)
	res := mustMinimize(t, linear, at(1, 5), Options{})
	if res.Status != Infeasible || !strings.Contains(res.Reason.Test, "prove: Rows[0], Rows[2] cannot") || math.Abs(res.Violation-0.5) > 1e-9 || !res.Rows[0].Violated || res.Rows[1].Violated {
		t.Errorf("got %+v", res)
	}
	linear.Rows, linear.RowLower = nil, nil
	linear.A, linear.B, linear.Lower, linear.Upper = mat.NewDense(1, 2, at(1, 1)), at(3), at(0, 0), at(1, 1)
	if res = mustMinimize(t, linear, at(0, 0), Options{}); res.Status != Infeasible || !strings.Contains(res.Reason.Test, "prove: A[0]") || !slices.Equal(res.X, at(1, 1)) {
		t.Errorf("got %+v", res)
	}
	for _, w := range slices.Concat(
		subjectTo("-x+4*y", at(1, 5), atLeast("y-x", 1), atLeast("x-y", 0)).variants(),
		subjectTo("x", at(1, 5), atMost("x^2+y^2", 1), atMost("(x-4)^2+y^2", 1)).variants(),
	) {
		w.eachSupply(t, func(way string, res Result) {
			if res.Status != Infeasible || !strings.Contains(res.Reason.Test, "may exist") || !strings.Contains(res.Reason.Test, "Constraints[0], Constraints[1]") {
				t.Errorf("%s: %v at %v (%v)", way, res.Status, res.X, res.Reason)
			}
		})
	}
}

// A convex problem is solved exactly where the optimality conditions hold, which plain loops can check.
func TestRandomMixturesSatisfyTheOptimalityConditions(t *testing.T) {
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 12))
		n := 2 + random.IntN(12)
		inside, target := normalVector(random, n), normalVector(random, n)
		floats.Scale(4, target)
		p := Problem{
			Func:  func(x []float64) float64 { return math.Pow(floats.Distance(x, target, 2), 2) / 2 },
			Grad:  func(g, x []float64) { floats.SubTo(g, x, target) },
			Lower: slices.Clone(inside), Upper: slices.Clone(inside),
		}
		floats.AddConst(-0.5, p.Lower)
		floats.AddConst(2, p.Upper)
		equalities, inequalities := 1+random.IntN(n/2), 1+random.IntN(3*n)
		a, rows := mat.NewDense(equalities, n, normalVector(random, equalities*n)), mat.NewDense(inequalities, n, normalVector(random, inequalities*n))
		p.A, p.Rows = a, rows
		for i := range equalities {
			p.B = append(p.B, floats.Dot(a.RawRowView(i), inside))
		}
		for i := range inequalities {
			p.RowUpper = append(p.RowUpper, floats.Dot(rows.RawRowView(i), inside)+random.Float64())
		}
		p.Constraints = &Constraints{Upper: at(floats.Dot(inside, inside) + 1), Func: func(c, x []float64) { c[0] = floats.Dot(x, x) }}
		res := mustMinimize(t, p, normalVector(random, n), Options{})
		if res.Status != Converged || res.Violation > 1e-10 {
			t.Fatalf("seed %d: %+v", seed, res)
		}
		g := slices.Clone(res.BoundMultipliers)
		for j, y := range g {
			if y < 0 && res.X[j] != p.Lower[j] || y > 0 && res.X[j] != p.Upper[j] {
				t.Errorf("seed %d: x[%d] = %v has the multiplier %v", seed, j, res.X[j], y)
			}
			g[j] += res.X[j] - target[j] + 2*res.Constraints[0].Multiplier*res.X[j]
		}
		for i, y := range res.Multipliers {
			floats.AddScaled(g, y, a.RawRowView(i))
		}
		upper := slices.Concat(p.RowUpper, p.Constraints.Upper)
		for i, r := range slices.Concat(res.Rows, res.Constraints) {
			if gap := upper[i] - r.Value; r.Multiplier < 0 || r.Multiplier > 0 && !r.Active || r.Active != (gap < 1e-9) {
				t.Errorf("seed %d: row %d is %+v, for the side %v", seed, i, r, upper[i])
			}
			if i < inequalities {
				floats.AddScaled(g, r.Multiplier, rows.RawRowView(i))
			}
		}
		if floats.Norm(g, 2) > 1e-6 {
			t.Errorf("seed %d: the gradient of the Lagrangian is %v", seed, g)
		}
	}
}

func TestUnitsOfTheVariablesDoNotMatterUnderConstraints(t *testing.T) {
	for _, u := range []float64{1e-9, 1e-3, 1e6, 1e12} {
		w := subjectTo(fmt.Sprintf("(x/%g-2)^2+(y-1)^2", u), at(3*u, 3), atMost(fmt.Sprintf("(x/%g)^2-y", u), 0), atMost(fmt.Sprintf("x/%g+y", u), 2))
		w.eachSupply(t, func(way string, res Result) {
			if res.Status != Converged || !floats.EqualApprox(at(res.X[0]/u, res.X[1]), at(1, 1), 1e-8) {
				t.Errorf("%s: %v at %v (%v)", way, res.Status, res.X, res.Reason)
			}
		})
	}
}

func TestWrongDerivativesUnderConstraints(t *testing.T) {
	circle := subjectTo("x+2*y+x^2", at(1, 1), equal("x^2+y^2", 2))
	want := mustMinimize(t, circle.problem(t), circle.x0, Options{}).X
	for name, spoil := range map[string]func(p *Problem){
		"gradient": func(p *Problem) {
			grad := p.Grad
			p.Grad = func(g, x []float64) { grad(g, x); g[0] += 0.01 }
		},
		"Jacobian": func(p *Problem) {
			jacobian := p.Constraints.Jacobian
			p.Constraints.Jacobian = func(j *mat.Dense, x []float64) { jacobian(j, x); j.Set(0, 0, 1.01*j.At(0, 0)) }
		},
		"Hessian": func(p *Problem) {
			hess := p.Constraints.Hess
			p.Constraints.Hess = func(h *mat.SymDense, x, y []float64) { hess(h, x, y); h.ScaleSym(-1, h) }
		},
		"huge Hessian": func(p *Problem) {
			p.Hess = func(h *mat.SymDense, _ []float64) { h.SetSym(0, 0, 1e12); h.SetSym(1, 1, 1e12) }
		},
	} {
		p := circle.problem(t)
		spoil(&p)
		res := mustMinimize(t, p, circle.x0, Options{})
		if right := floats.EqualApprox(res.X, want, 1e-6); res.Status == Converged && !right || strings.Contains(name, "Hessian") && !right {
			t.Errorf("%s: %v at %v (%v); want %v", name, res.Status, res.X, res.Reason, want)
		}
	}
}

func TestConstrainedRunsEndWhenTold(t *testing.T) {
	failure := errors.New("no more")
	whole := hs71.problem(t)
	for limit := 1; limit < mustMinimize(t, whole, hs71.x0, Options{}).FuncEvaluations; limit++ {
		if res := mustMinimize(t, whole, hs71.x0, Options{MaxEvaluations: limit}); res.Status != EvaluationLimit || res.FuncEvaluations != limit || res.F != whole.Func(res.X) {
			t.Errorf("%d calls: %+v", limit, res)
		}
		p, calls := hs71.problem(t), 0
		p.Func, p.Grad = nil, nil
		p.FuncGrad = func(g, x []float64) (float64, error) {
			if calls++; calls > limit {
				return 0, failure
			}
			whole.Grad(g, x)
			return whole.Func(x), nil
		}
		if res, err := Minimize(t.Context(), p, hs71.x0, Options{}); res.Status != Failed || !errors.Is(err, failure) || calls != limit+1 || res.F != whole.Func(res.X) {
			t.Errorf("failing after %d calls: %+v, %v", limit, res, err)
		}
	}
	// The search for the least violation is among the places where the context may end.
	apart := subjectTo("x", at(1, 5), atMost("x^2+y^2", 1), atMost("(x-4)^2+y^2", 1))
	for limit := 1; limit < mustMinimize(t, apart.problem(t), apart.x0, Options{}).ConstraintCalls.Func; limit += 3 {
		ctx, cancel := context.WithCancel(t.Context())
		p, calls := apart.problem(t), 0
		rows := p.Constraints.Func
		p.Constraints.Func = func(c, x []float64) {
			if calls++; calls == limit {
				cancel()
			}
			rows(c, x)
		}
		if res, err := Minimize(ctx, p, apart.x0, Options{}); res.Status != Canceled || !errors.Is(err, context.Canceled) || calls != limit || res.F != res.X[0] || math.IsNaN(res.Violation) {
			t.Errorf("canceled after %d calls, made %d: %+v, %v", limit, calls, res, err)
		}
		cancel()
	}
}

func TestConstrainedResultSurvivesJSON(t *testing.T) {
	p := hs71.problem(t)
	p.Rows, p.RowUpper = mat.NewDense(1, 4, at(1, 1, 1, 1)), at(20)
	res := mustMinimize(t, p, hs71.x0, Options{})
	res.Constraints[0].Multiplier, res.Violation = math.Inf(-1), 0.5
	var back Result
	data, err := json.Marshal(res)
	if err = errors.Join(err, json.Unmarshal(data, &back)); err != nil || !reflect.DeepEqual(back, res) || len(res.Rows) != 1 || res.ConstraintCalls.Hess == 0 {
		t.Errorf("%+v came back as %+v, %v", res, back, err)
	}
}

func TestMultistartUnderConstraints(t *testing.T) {
	w := subjectTo("x + y/10", at(2, 1), equal("(x^2-4)^2+y^2", 1))
	res := mustMinimize(t, w.problem(t), w.x0, Options{Multistart: &Multistart{}})
	if res.Status != Converged || res.X[0] > -2 || len(res.Multistart.Others) != 1 || res.ConstraintCalls.Func < res.Multistart.Starts {
		t.Errorf("got %+v, %+v", res, res.Multistart)
	}
}

func TestBadConstraintsAreNamed(t *testing.T) {
	row := mat.NewDense(1, 4, nil)
	for want, spoil := range map[string]func(*Problem, *Options){
		"Constraints.Func is nil":             func(p *Problem, _ *Options) { p.Constraints.Func = nil },
		"both empty":                          func(p *Problem, _ *Options) { p.Constraints.Lower, p.Constraints.Upper = nil, nil },
		"Constraints.Upper has length 1":      func(p *Problem, _ *Options) { p.Constraints.Upper = at(1) },
		"between Constraints.Lower[1] = 41":   func(p *Problem, _ *Options) { p.Constraints.Lower[1] = 41 },
		"Constraints.Lower[0] is NaN":         func(p *Problem, _ *Options) { p.Constraints.Lower[0] = math.NaN() },
		"without Constraints.Jacobian":        func(p *Problem, _ *Options) { p.Constraints.Jacobian = nil },
		"without Problem.Rows":                func(p *Problem, _ *Options) { p.RowLower = at(1) },
		"Rows has 2 columns":                  func(p *Problem, _ *Options) { p.Rows = mat.NewDense(1, 2, nil) },
		"Rows is empty":                       func(p *Problem, _ *Options) { p.Rows = &mat.Dense{} },
		"Rows[0,1] is NaN":                    func(p *Problem, _ *Options) { p.Rows = mat.NewDense(1, 4, at(0, math.NaN(), 0, 0)) },
		"RowLower has length 2":               func(p *Problem, _ *Options) { p.Rows, p.RowLower = row, at(1, 2) },
		"for 0 entries of B":                  func(p *Problem, _ *Options) { p.A = row },
		"Constraints; these can: interior-po": func(_ *Problem, o *Options) { o.Method = TrustRegion },
		"cannot honour Options.TrustRegion":   func(_ *Problem, o *Options) { o.TrustRegion.Radius = 1 },
		"Constraints[1] is NaN at the start":  func(p *Problem, _ *Options) { p.Constraints.Func = func(c, _ []float64) { c[1] = math.NaN() } },
		"Constraints[1] by x[2] is +Inf at the start": func(p *Problem, _ *Options) {
			p.Constraints.Jacobian = func(j *mat.Dense, _ []float64) { j.Set(1, 2, math.Inf(1)) }
		},
	} {
		p, o, kind := hs71.problem(t), Options{}, ErrInvalid
		if spoil(&p, &o); strings.HasSuffix(want, "start") {
			kind = ErrNotFinite
		}
		if _, err := Minimize(t.Context(), p, hs71.x0, o); !errors.Is(err, kind) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want %q", err, want)
		}
	}
}

func TestConstrainedIterationsAllocateNothing(t *testing.T) {
	checkConstrainedAllocations(t, at(9, 2, 3, 4, 1, 2))
	// The system now takes several panels to factor.
	checkConstrainedAllocations(t, append(at(9, 2, 3, 4, 1, 2), floats.Span(make([]float64, 114), -0.1, 0.1)...))
}

func checkConstrainedAllocations(t *testing.T, x0 []float64) {
	t.Helper()
	n := len(x0)
	p := Problem{Func: func(x []float64) float64 { return math.Exp(floats.Sum(x)) + x[0] }, Lower: slices.Repeat(at(-50), n)}
	p.Constraints = &Constraints{Lower: at(1, 0), Upper: at(1, math.Inf(1)), Func: func(c, x []float64) { c[0], c[1] = floats.Dot(x, x), x[1]-x[2] }}
	allocations := func(iterations int) int {
		return testenv.Allocations(func() {
			if res := mustMinimize(t, p, x0, Options{MaxIterations: iterations}); res.Iterations != iterations {
				t.Fatalf("ended after %d iterations", res.Iterations)
			}
		})
	}
	if few, many := allocations(1), allocations(12); many > few {
		t.Errorf("%v allocations in 1 iteration, and %v in 12", few, many)
	}
}

// Beside a pole the derivatives are so large that errors in proportion to them would hide any fall.
func TestAPoleAtTheEdgeOfTheFeasibleSetIsNoMinimum(t *testing.T) {
	for _, f := range []string{"log(x)", "-1/x", "-1/x^2", "log(x)+x", "log(x)+1e9", "-log(1-log(x))"} {
		for _, w := range []written{
			subjectTo(f, at(1), atLeast("x", 0)),
			subjectTo(f, at(1), atLeast("x^3+x", 0)),
			subjectTo(f, at(1, 1), equal("x-y", 0), atLeast("y", 0)),
			subjectTo(f, at(1, 1), equal("x-y", 0)).within(at(math.Inf(-1), 0), nil),
			subjectTo(f, at(1, 0.5), atLeast("x-y^2", 0)),
			subjectTo(f, at(0.5, 0.5), equal("x+y", 1), atMost("y", 1)),
			subjectTo(f, at(0.6, 0.8), equal("x^2+y^2", 1), atLeast("x", 0)),
		} {
			w.eachSupply(t, func(way string, res Result) {
				if res.Status == Converged {
					t.Errorf("%s: converged at %v (%v)", way, res.X, res.Reason)
				}
			})
		}
	}
}

func TestAConstraintMayStopShortOfAPole(t *testing.T) {
	for _, least := range []float64{1e-4, 1e-9, 1e-12} {
		for _, w := range []written{
			subjectTo("log(x)", at(1), atLeast("x", least)),
			subjectTo("log(x)", at(1, 1), equal("x-y", 0), atLeast("y", least)),
		} {
			res := mustMinimize(t, w.problem(t), w.x0, Options{})
			if res.Status != Converged || !(math.Abs(res.X[0]/least-1) < 1e-8) {
				t.Errorf("%v: %v at %v (%v)", w.rows, res.Status, res.X, res.Reason)
			}
		}
	}
}
