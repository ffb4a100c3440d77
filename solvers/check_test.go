package solvers

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/functions"
)

// ridgeSum is shift + scale·Σₖ φₖ(Σⱼ aₖⱼxⱼ/unitⱼ − bₖ), for a few smooth φ with known derivatives.
type ridgeSum struct {
	a            [][]float64
	b, unit      []float64
	scale, shift float64
}

func (s ridgeSum) term(k int, x []float64) (f, first, second float64) {
	u := -s.b[k]
	for j, a := range s.a[k] {
		u += a * x[j] / s.unit[j]
	}
	switch k % 4 {
	case 0:
		return u * u, 2 * u, 2
	case 1:
		return 1 - math.Cos(u), math.Sin(u), math.Cos(u)
	case 2:
		return math.Exp(u) - 1 - u, math.Exp(u) - 1, math.Exp(u)
	}
	bump := math.Exp(-u * u)
	return 1 - bump, 2 * u * bump, (2 - 4*u*u) * bump
}

func (s ridgeSum) problem() Problem {
	n := len(s.unit)
	p := Problem{
		Func: func(x []float64) (sum float64) {
			for k := range s.a {
				f, _, _ := s.term(k, x)
				sum += f
			}
			return s.shift + s.scale*sum
		},
		Grad: func(g, x []float64) {
			clear(g)
			for k, a := range s.a {
				_, d, _ := s.term(k, x)
				for j := range g {
					g[j] += s.scale * d * a[j] / s.unit[j]
				}
			}
		},
		Hess: func(h *mat.SymDense, x []float64) {
			h.Zero()
			for k, a := range s.a {
				_, _, d := s.term(k, x)
				h.SymRankOne(h, s.scale*d, mat.NewVecDense(n, floats.DivTo(make([]float64, n), a, s.unit)))
			}
		},
	}
	hess := p.Hess
	p.HessVec = func(dst, x, v []float64) {
		h := mat.NewSymDense(n, nil)
		hess(h, x)
		mat.NewVecDense(n, dst).MulVec(h, mat.NewVecDense(n, v))
	}
	return p
}

// randomRidgeSum returns a badly scaled function and a point. If special, the point has zeros, and may
// be the minimiser.
func randomRidgeSum(random *rand.Rand, special bool) (ridgeSum, []float64) {
	pick := func(from ...float64) float64 { return from[random.IntN(len(from))] }
	n := 1 + random.IntN(4)
	s := ridgeSum{scale: pick(1, 1e-18, 1e18)}
	s.shift = s.scale * pick(0, 0, 1, 1e6)
	x := make([]float64, n)
	for j := range x {
		s.unit = append(s.unit, pick(1, 1, 1e-9, 1e-3, 1e9))
		x[j] = s.unit[j] * (0.1 + random.Float64())
		// The steps end near max(|x|, 1), so a variable in vast units must show its size.
		if special && s.unit[j] <= 1 {
			x[j] *= pick(0, 1, -1, 1e-9, 1e4)
		}
	}
	offset := 1.0
	if special {
		offset, s.shift = pick(0, 1e-8, 1), s.scale*pick(0, 0, 1, 1e12, 1e18)
	}
	for range 1 + random.IntN(6) {
		a, b := make([]float64, n), offset*random.NormFloat64()/2
		for j := range a {
			a[j] = pick(-1, 1) * (0.5 + random.Float64())
			b += a[j] * x[j] / s.unit[j]
		}
		s.a, s.b = append(s.a, a), append(s.b, b)
	}
	return s, x
}

func TestCheckRaisesNoFalseAlarm(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 1000 {
		s, x := randomRidgeSum(random, trial%4 != 0)
		p := s.problem()
		if c, err := CheckDerivatives(t.Context(), p, x); err != nil || !c.OK {
			t.Errorf("trial %d: %v, %v at %v of %+v", trial, c, err, x, s)
		}
	}
}

func TestCheckNamesTheWrongEntry(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for trial := range 400 {
		s, x := randomRidgeSum(random, false)
		right, p := s.problem(), s.problem()
		i, j := random.IntN(len(x)), random.IntN(len(x))
		fault := 1e-3 * s.scale / s.unit[i]
		want := []string{fmt.Sprintf("Grad[%d]", i), fmt.Sprintf("Hess[%d,%d]", min(i, j), max(i, j)), fmt.Sprintf("HessVec[%d,%d]", i, j)}[trial%3]
		switch trial % 3 {
		case 0:
			p.Grad = func(g, x []float64) { right.Grad(g, x); g[i] += fault }
		case 1:
			p.Hess = func(h *mat.SymDense, x []float64) { right.Hess(h, x); h.SetSym(i, j, h.At(i, j)+fault/s.unit[j]) }
		case 2:
			p.HessVec = func(dst, x, v []float64) { right.HessVec(dst, x, v); dst[i] += fault / s.unit[j] * v[j] }
		}
		if c, err := CheckDerivatives(t.Context(), p, x); err != nil || !strings.HasPrefix(c.String(), want+" is wrong") {
			t.Errorf("trial %d: %v, %v; want %s at %v of %+v", trial, c, err, want, x, s)
		}
	}
}

func TestCheckOnHardFunctions(t *testing.T) {
	sign := func(x float64) float64 { return math.Copysign(1, x) }
	for _, c := range []struct {
		name string
		f, g func(float64) float64
		x    float64
		ok   bool
	}{
		{"single precision", func(x float64) float64 { return float64(float32(math.Exp(x))) }, math.Exp, 0.7, true},
		{"single precision, wrong", func(x float64) float64 { return float64(float32(math.Exp(x))) }, math.Sinh, 0.7, false},
		{"noise", func(x float64) float64 { return math.Sin(x) + 1e-8*math.Sin(1e17*x) }, math.Cos, 0.7, true},
		{"noise, wrong", func(x float64) float64 { return math.Sin(x) + 1e-8*math.Sin(1e17*x) }, math.Sin, 0.7, false},
		{"fast wave far out", math.Sin, math.Cos, 1e8, true},
		{"kink", math.Abs, sign, 0, true},
		{"beside a kink", math.Abs, sign, 1e-9, true},
		{"beside a wall", math.Log, func(x float64) float64 { return 1 / x }, 1e-100, true},
		{"vast", math.Log, func(x float64) float64 { return 1 / x }, 1e300, true},
		{"forgotten", func(x float64) float64 { return 1e10 + x }, func(float64) float64 { return 0 }, 1, false},
		{"narrow peak, forgotten", func(x float64) float64 { return math.Exp(-(x - 500) * (x - 500)) }, func(float64) float64 { return 0 }, 500.5, false},
		{"constant", func(float64) float64 { return 0 }, math.Exp, 1, false},
		{"NaN", math.Exp, func(float64) float64 { return math.NaN() }, 1, false},
	} {
		p := Problem{Func: func(x []float64) float64 { return c.f(x[0]) }, Grad: func(g, x []float64) { g[0] = c.g(x[0]) }}
		if got, err := CheckDerivatives(t.Context(), p, []float64{c.x}); err != nil || got.OK != c.ok {
			t.Errorf("%s: %v, %v", c.name, got, err)
		}
	}
}

func TestCheckSeesAnOutputThatIsNotCleared(t *testing.T) {
	p := Problem{Func: func(x []float64) float64 { return x[0] * x[0] }, Grad: func(g, x []float64) { g[0] += 2 * x[0] }}
	if c, err := CheckDerivatives(t.Context(), p, []float64{1}); err != nil || c.OK {
		t.Errorf("%v, %v", c, err)
	}
}

func TestCheckKeepsWithinBounds(t *testing.T) {
	wood, x := functions.Wood{}, []float64{-3, -1, 2, 0.5}
	p := Problem{Grad: wood.Grad, Hess: wood.Hess, Lower: []float64{-3, -2, 2, 0.4999}, Upper: []float64{0, -1, 2, 0.501}}
	p.Func = func(x []float64) float64 {
		for i, v := range x {
			if v < p.Lower[i] || v > p.Upper[i] {
				t.Fatalf("evaluated at %v", x)
			}
		}
		return wood.Func(x)
	}
	if c, err := CheckDerivatives(t.Context(), p, x); err != nil || !c.OK {
		t.Errorf("%v, %v", c, err)
	}
}

func TestCheckJacobian(t *testing.T) {
	// A narrow peak on a large background, with one value missing.
	x, weights := []float64{1e-3, 500.2, 1e3}, []float64{1, 1, 0, 1, 1, 1, 1, 1, 1}
	peak := func(i int, x []float64) (u, height float64) {
		u = float64(496+i) - x[1]
		return u, math.Exp(-u*u) + 0/weights[i]
	}
	p := LeastSquaresProblem{Size: len(weights), Weights: weights, Func: func(r, x []float64) {
		for i := range r {
			_, height := peak(i, x)
			r[i] = x[0]*height + x[2] - 1000
		}
	}}
	for _, factor := range []float64{2, 2.01, 0} {
		p.Jacobian = func(jac *mat.Dense, x []float64) {
			for i := range p.Size {
				u, height := peak(i, x)
				jac.SetRow(i, []float64{height, factor * u * x[0] * height, 1})
			}
		}
		c, err := CheckJacobian(t.Context(), p, x)
		if err != nil || c.OK != (factor == 2) || !c.OK && (c.Callback != "Jacobian" || c.Column != 1) {
			t.Errorf("factor %v: %v, %v", factor, c, err)
		}
	}
	p.Weights = nil
	if _, err := CheckJacobian(t.Context(), p, x); err == nil || !strings.Contains(err.Error(), "r[2] is NaN") {
		t.Errorf("with a NaN residual: %v", err)
	}
}

func TestCheckRefuses(t *testing.T) {
	root := Problem{Func: func(x []float64) float64 { return math.Sqrt(x[0]) }, Grad: func(g, _ []float64) { g[0] = 1 }}
	with := func(lower, upper float64) Problem {
		return Problem{Func: root.Func, Grad: root.Grad, Lower: []float64{lower}, Upper: []float64{upper}}
	}
	for words, c := range map[string]struct {
		p Problem
		x float64
	}{
		"Func is nil": {Problem{}, 1}, "no Grad": {Problem{Func: root.Func}, 1}, "f is NaN": {root, -1},
		"not finite": {root, 0}, "outside": {with(2, 3), 1}, "no room": {with(1, 1), 1},
	} {
		if _, err := CheckDerivatives(t.Context(), c.p, []float64{c.x}); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want an error with %q", err, words)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := CheckDerivatives(ctx, root, []float64{1}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}
