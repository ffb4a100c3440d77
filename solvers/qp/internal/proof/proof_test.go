package proof

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/program"
	"github.com/ballast/ballast/solvers/qp/internal/units"
)

var inf = math.Inf(1)

// example is a program by its dense rows. The sides are those of the rows; the variables are free unless
// bounds gives them a lower and an upper side each.
type example struct {
	g, c, a, lower, upper []float64
	bounds                [][2]float64
}

func (e example) checker() (*Checker, *program.Data) {
	n := len(e.c)
	d := &program.Data{Space: vec.NewSpace(backend.Default(), n), C: e.c}
	d.SetRows(dense.RowMajor(len(e.a)/n, n, e.a, n))
	d.SetHessian(dense.RowMajor(len(e.g)/n, len(e.g)/n, e.g, n))
	d.Lower = slices.Concat(e.lower, slices.Repeat([]float64{-inf}, n))
	d.Upper = slices.Concat(e.upper, slices.Repeat([]float64{inf}, n))
	for j, pair := range e.bounds {
		d.Lower[d.M+j], d.Upper[d.M+j] = pair[0], pair[1]
	}
	u, c := new(units.Units), &Checker{Tolerance: 1e-9}
	u.Reset(d)
	c.Reset(d, u)
	return c, d
}

// doubling has the rows x₀ and xᵢ − 2xᵢ₋₁, and no sides yet.
func doubling(n int) example {
	e := example{c: make([]float64, n), a: make([]float64, n*n)}
	e.lower, e.upper = slices.Repeat([]float64{-inf}, n), slices.Repeat([]float64{inf}, n)
	for i := range n {
		e.a[i*n+i] = 1
		if i > 0 {
			e.a[i*n+i-1] = -2
		}
	}
	return e
}

func powers(n int, first, factor float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = first * math.Pow(factor, float64(i))
	}
	return x
}

func TestInfeasible(t *testing.T) {
	type v = []float64
	const n = 70
	chain := doubling(n)
	chain.lower = make(v, n)
	chain.lower[0] = 1
	capped := chain
	capped.bounds = slices.Repeat([][2]float64{{-inf, 1e6}}, n)
	pair := func(slope, side float64) example {
		return example{c: v{0, 0}, a: v{1, -1, 1, -slope}, lower: v{1, -inf}, upper: v{inf, side}}
	}
	for name, c := range map[string]struct {
		example
		y    v
		want bool
	}{
		"parallel rows":              {pair(1, 0), v{-3, 3}, true},
		"the wrong signs":            {pair(1, 0), v{3, -3}, false},
		"rows that touch":            {pair(1, 1), v{-1, 1}, false},
		"a gap that is rounding":     {pair(1, 1-1e-15), v{-1, 1}, false},
		"rows that meet far away":    {pair(1+1e-10, 0), v{-1, 1}, false},
		"no weights":                 {pair(1, 0), v{0, 0}, false},
		"NaN":                        {pair(1, 0), v{-1, math.NaN()}, false},
		"a chain whose end is free":  {chain, powers(n, -1, 0.5), false},
		"a chain whose end is bound": {capped, powers(n, -1, 0.5), true},
	} {
		checker, d := c.checker()
		y := slices.Concat(c.y, d.Vector())
		if got := checker.Infeasible(y); got != c.want {
			t.Errorf("%s: got %v", name, got)
		}
		left := slices.Clone(y[d.M:])
		d.AddTransposed(left, y)
		if c.want && !(vec.MaxAbs(left) == 0 && math.Abs(d.Norm(y)-1) < 1e-15) {
			t.Errorf("%s: the certificate %v leaves %v", name, y, left)
		}
	}
}

func TestDescends(t *testing.T) {
	type v = []float64
	const n = 70
	chain := doubling(n)
	chain.upper, chain.c[n-1] = make(v, n), -1
	wedge := func(g, c v) example {
		return example{g: g, c: c, a: v{1, -1}, lower: v{-inf}, upper: v{1}, bounds: [][2]float64{{0, inf}, {0, inf}}}
	}
	for name, c := range map[string]struct {
		example
		ray  v
		want bool
	}{
		"along a row":               {wedge(nil, v{-1, 0}), v{2, 2}, true},
		"through a row":             {wedge(nil, v{-1, 0}), v{1 + 1e-10, 1}, false},
		"through the bounds":        {wedge(nil, v{1, 0}), v{-1, -1}, false},
		"level":                     {wedge(nil, v{-1, 1}), v{1, 1}, false},
		"flat":                      {wedge(v{1, -1, -1, 1}, v{-1, 0}), v{1, 1}, true},
		"barely curved":             {wedge(v{1, -1, -1, 1 + 1e-10}, v{-1, 0}), v{1, 1}, false},
		"through a chain's far end": {chain, powers(n, 1, 2), false},
	} {
		checker, _ := c.checker()
		if got := checker.Descends(c.ray); got != c.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

// The minimiser of (x₀² + x₁²)/2 − 3x₀ − 3x₁ with x₀ + x₁ ≤ 3 and x₁ ≤ 1 is (2, 1), where both have the multiplier 1.
func TestMeasure(t *testing.T) {
	type v = []float64
	for _, unit := range []float64{1e-100, 1, 1e100} {
		e := example{
			g: v{unit, 0, 0, unit}, c: v{-3 * unit, -3 * unit}, a: v{1, 1}, lower: v{-inf}, upper: v{3},
			bounds: [][2]float64{{-inf, inf}, {-inf, 1}},
		}
		for name, c := range map[string]struct {
			x    v
			y    float64
			want bool
		}{
			"the minimiser":                {v{2, 1}, 1, true},
			"with rounding":                {v{2 + 1e-15, 1 + 1e-15}, 1, true},
			"a wrong multiplier":           {v{2, 1}, 1 + 1e-7, false},
			"a multiplier on a slack row":  {v{1, 1}, 2, false},
			"a violated row":               {v{3, 1}, 0, false},
			"a multiplier on no side":      {v{4, 1}, -1, false},
			"a bound that is not quite on": {v{2 + 1e-12, 1 - 1e-12}, 1, false},
			"NaN":                          {v{math.NaN(), 1}, 1, false},
		} {
			checker, d := e.checker()
			var p program.Point
			p.Reset(d)
			copy(p.X, c.x)
			p.Y[0] = c.y * unit
			checker.Measure(&p, true)
			if checker.Accepts(&p) != c.want || c.want && !floats.EqualApprox(v{p.X[1], p.Y[1], p.Y[2] / unit}, v{1, 0, 1}, 1e-14) {
				t.Errorf("%s in units of %g: the residual is %g at %v with %v", name, unit, p.Residual, p.X, p.Y)
			}
		}
	}
}
