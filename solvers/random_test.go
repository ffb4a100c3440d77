package solvers

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestDefaultNeverConvergesOnAnAsymptote(t *testing.T) {
	cases := map[string]func(x, y jet) jet{
		"skew, down to underflow": func(x, y jet) jet { return x.add(y).exp().add(x.sub(y).sq()) },
		"skew and lowered":        func(x, y jet) jet { return x.add(y.times(0.3)).exp().add(x.sub(y.times(2)).plus(1).sq()).plus(-5) },
		"separable logistic":      func(x, y jet) jet { return x.add(y).exp().plus(1).log().add(x.sub(y.times(2)).exp().plus(1).log()) },
	}
	for name, f := range cases {
		for _, seed := range []uint64{0, 1, 2, 10, 19, 75, 423, 1075, 1451} {
			x0 := normalVector(rand.New(rand.NewPCG(seed, 7)), 2)
			floats.Scale([...]float64{0.1, 1, 3, 10}[seed%4], x0)
			for _, set := range []string{"", "g", "gH"} {
				if res := mustMinimize(t, (trustVariant{supplied: set}).supply(planar(f)), x0, Options{}); res.Status == Converged {
					t.Errorf("%s with f%s from %v: converged at %v (%v)", name, set, x0, res.X, res.Reason)
				}
			}
		}
	}
}

// randomBowl is dᵀHd/2 + cᵀd for d = x − centre, where H has a random basis and the given condition number.
// It reads c at each call.
func randomBowl(rng *rand.Rand, condition float64, centre, c []float64) Problem {
	n := len(centre)
	var qr mat.QR
	var root mat.Dense
	qr.Factorize(mat.NewDense(n, n, normalVector(rng, n*n)))
	qr.QTo(&root)
	for i := range n {
		floats.Scale(math.Pow(condition, -float64(i)/float64(n-1)/2), root.RawRowView(i))
	}
	d := make([]float64, n)
	return Problem{
		Func: func(x []float64) (f float64) {
			floats.SubTo(d, x, centre)
			for i := range n {
				r := floats.Dot(root.RawRowView(i), d)
				f += r * r / 2
			}
			return f + floats.Dot(c, d)
		},
		Grad: func(g, x []float64) {
			floats.SubTo(d, x, centre)
			copy(g, c)
			for i := range n {
				floats.AddScaled(g, floats.Dot(root.RawRowView(i), d), root.RawRowView(i))
			}
		},
		Hess: func(h *mat.SymDense, _ []float64) { h.SymOuterK(1, root.T()) },
	}
}

// Some bounds bind, some touch the minimiser without binding, and some are met only on the way.
func TestIllConditionedBowlsInBoxes(t *testing.T) {
	for seed := range uint64(600) {
		rng := rand.New(rand.NewPCG(seed, 1))
		n := [...]int{2, 2, 8, 12}[seed%4]
		want, c := normalVector(rng, n), make([]float64, n)
		p := randomBowl(rng, 1e10, want, c)
		for i, x := range want {
			p.Lower, p.Upper = append(p.Lower, x-1), append(p.Upper, x+2)
			if kind := rng.IntN(5); kind < 2 {
				p.Lower[i], c[i] = x, float64(kind)*rng.Float64()
			}
		}
		x0 := normalVector(rng, n)
		for _, set := range []string{"g", "gH"} {
			res := mustMinimize(t, trustVariant{supplied: set}.supply(p), x0, Options{MaxIterations: 200})
			wantConvergedAt(t, fmt.Sprintf("seed %d with f%s", seed, set), res, 1e-4, want...)
		}
	}
}

// f is 0 at the minimiser and its gradient is not, so all of its rounding comes from that of Ax = b.
func TestIllConditionedBowlsOnPlanes(t *testing.T) {
	const n = 12
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 2))
		want, row := normalVector(rng, n), normalVector(rng, n)
		clear(want[:n/2])
		p := randomBowl(rng, 1e9, want, row)
		p.A, p.B = mat.NewDense(1, n, row), []float64{floats.Dot(row, want)}
		wantConvergedAt(t, fmt.Sprint("seed ", seed), mustMinimize(t, p, normalVector(rng, n), Options{}), 1e-5, want...)
	}
}

// entropy is Σ x(log x − log centre − 1), which is least at the centre and NaN unless x > 0.
func entropy(centre []float64) Problem {
	return Problem{
		Func: func(x []float64) (f float64) {
			for i, v := range x {
				f += v * (math.Log(v/centre[i]) - 1)
			}
			return f
		},
		Grad: func(g, x []float64) {
			for i, v := range x {
				g[i] = math.Log(v / centre[i])
			}
		},
		HessVec: func(dst, x, v []float64) { floats.DivTo(dst, v, x) },
	}
}

func TestTruncatedCGFollowsABarrier(t *testing.T) {
	const n = denseLimit + 50
	for seed := range uint64(4) {
		want := normalVector(rand.New(rand.NewPCG(seed, 3)), n)
		for i, v := range want {
			want[i] = math.Exp(3*v - 1)
		}
		res := mustMinimize(t, entropy(want), slices.Repeat([]float64{1}, n), Options{MaxIterations: 300})
		wantConvergedAt(t, fmt.Sprint("seed ", seed), res, 1e-8*maxAbs(want), want...)
	}
}

func TestMinimiserBetweenTwoEdgesOfTheDomain(t *testing.T) {
	want := []float64{0.5, 1e-6, 2e-6, 1e-6, 0.3, 2e-6, 0.2}
	p := Problem{Func: entropy(want).Func, A: mat.NewDense(1, 7, slices.Repeat([]float64{1}, 7)), B: []float64{floats.Sum(want)}}
	wantConvergedAt(t, "entropy", mustMinimize(t, p, slices.Repeat([]float64{1.0 / 7}, 7), Options{}), 1e-6, want...)
}

func TestLargeDefaultLeavesLBFGSWhenItCrawls(t *testing.T) {
	const n = denseLimit + 1
	rng := rand.New(rand.NewPCG(1, 4))
	want := normalVector(rng, n)
	p := randomBowl(rng, 1e8, want, make([]float64, n))
	p.Hess = nil
	res := mustMinimize(t, p, make([]float64, n), Options{})
	if wantConvergedAt(t, "bowl", res, 1e-7, want...); res.Method != TrustRegion {
		t.Errorf("the method is %v", res.Method)
	}
	if res = mustMinimize(t, p, make([]float64, n), Options{MaxIterations: 2011}); res.Status != IterationLimit || res.Iterations != 2011 {
		t.Errorf("%v after %d iterations", res.Status, res.Iterations)
	}
}

// All points but one lie on the plane that parts the classes, or none does. Either way the likelihood rises for ever.
func TestSeparableLogisticRegressionHasNoMinimiser(t *testing.T) {
	for seed := range uint64(120) {
		rng := rand.New(rand.NewPCG(seed, 5))
		n := 3 + int(seed%3)
		normal, points := normalVector(rng, n), make([][]float64, 20)
		for i := range points {
			points[i] = normalVector(rng, n)
			if side := floats.Dot(points[i], normal); seed%2 == 0 && i > 0 {
				floats.AddScaled(points[i], -side/floats.Dot(normal, normal), normal)
			} else if side > 0 {
				floats.Scale(-1, points[i])
			}
		}
		p := Problem{
			Func: func(x []float64) (f float64) {
				for _, a := range points {
					z := floats.Dot(a, x)
					f += max(z, 0) + math.Log1p(math.Exp(-math.Abs(z)))
				}
				return f
			},
			Grad: func(g, x []float64) {
				clear(g)
				for _, a := range points {
					floats.AddScaled(g, 1/(1+math.Exp(-floats.Dot(a, x))), a)
				}
			},
		}
		if res := mustMinimize(t, p, normalVector(rng, n), Options{}); res.Status == Converged {
			t.Errorf("seed %d: converged at %v (%v)", seed, res.X, res.Reason)
		}
	}
}
