package secant

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
)

type pair struct{ s, y []float64 }

func normal(r *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = r.NormFloat64()
	}
	return v
}

// randomPairs have positive curvature, and come from no one quadratic.
func randomPairs(r *rand.Rand, n, count int) []pair {
	pairs := make([]pair, count)
	for k := range pairs {
		s, y := normal(r, n), make([]float64, n)
		for i := range y {
			y[i] = s[i] * (0.3 + float64(i%7) + r.Float64())
		}
		pairs[k] = pair{s, y}
	}
	return pairs
}

func times(b *mat.Dense, v []float64) []float64 {
	out := make([]float64, len(v))
	for i := range out {
		out[i] = floats.Dot(b.RawRowView(i), v)
	}
	return out
}

func startingMatrix(p pair) *mat.Dense {
	n := len(p.s)
	b := mat.NewDense(n, n, nil)
	for i := range n {
		b.Set(i, i, floats.Dot(p.y, p.y)/floats.Dot(p.s, p.y))
	}
	return b
}

// textbookUpdate replaces the Hessian b by (1−θ)·BFGS + θ·DFP.
func textbookUpdate(b *mat.Dense, p pair, theta float64) {
	bs := times(b, p.s)
	sy, sbs := floats.Dot(p.s, p.y), floats.Dot(p.s, bs)
	b.Apply(func(i, j int, v float64) float64 {
		yy := p.y[i] * p.y[j] / sy
		bfgs := v - bs[i]*bs[j]/sbs + yy
		dfp := v - (p.y[i]*bs[j]+bs[i]*p.y[j])/sy + (1+sbs/sy)*yy
		return (1-theta)*bfgs + theta*dfp
	}, b)
}

func wantOpposite(t *testing.T, what string, got, want []float64) {
	t.Helper()
	sum := floats.AddTo(make([]float64, len(got)), got, want)
	if e := floats.Norm(sum, 2) / floats.Norm(want, 2); !(e < 1e-10) {
		t.Errorf("%s: relative error %g", what, e)
	}
}

func TestBroydenInvertsTheTextbookUpdate(t *testing.T) {
	const n = 6
	r := rand.New(rand.NewPCG(1, 1))
	for _, theta := range []float64{0, 0.3, 1} {
		m, d := NewDense(backend.Default().BLAS(), n), make([]float64, n)
		pairs := randomPairs(r, n, 8)
		b := startingMatrix(pairs[0])
		for _, p := range pairs {
			m.Broyden(p.s, p.y, theta, floats.Dot(p.s, times(b, p.s)))
			textbookUpdate(b, p, theta)
			m.Step(d, p.y)
			wantOpposite(t, "secant equation", d, p.s)
			g := normal(r, n)
			m.Step(d, g)
			wantOpposite(t, "Bd = −g", times(b, d), g)
		}
	}
}

func TestSR1RecoversAnIndefiniteMatrix(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	a := mat.NewDense(3, 3, []float64{4, 1, 0, 1, -2, 1, 0, 1, 3})
	m, d := NewDense(backend.Default().BLAS(), 3), make([]float64, 3)
	for _, s := range [][]float64{{1, 0, 0}, normal(r, 3), normal(r, 3)} {
		m.SR1(s, times(a, s))
	}
	g := normal(r, 3)
	m.Step(d, g)
	wantOpposite(t, "Ad = −g", times(a, d), g)
}

func TestLimitedIsTheTwoLoopRecursion(t *testing.T) {
	const memory = 4
	r := rand.New(rand.NewPCG(3, 3))
	for _, n := range []int{1, 3, 2*chunk + 5} {
		m, d := NewLimited(backend.Default().BLAS(), n, memory), make([]float64, n)
		pairs := randomPairs(r, n, 11)
		for k, p := range pairs {
			m.Update(p.s, p.y)
			m.Update(p.s, make([]float64, n))
			if k%3 == 1 {
				continue
			}
			g := normal(r, n)
			m.Step(d, g)
			kept := pairs[max(0, k+1-memory) : k+1]
			wantOpposite(t, "step", d, applyInverse(kept, floats.Dot(p.s, p.y)/floats.Dot(p.y, p.y), g))
		}
	}
}

func applyInverse(pairs []pair, gamma float64, g []float64) []float64 {
	q := slices.Clone(g)
	if len(pairs) == 0 {
		floats.Scale(gamma, q)
		return q
	}
	p := pairs[len(pairs)-1]
	sy := floats.Dot(p.s, p.y)
	a := floats.Dot(p.s, q) / sy
	floats.AddScaled(q, -a, p.y)
	q = applyInverse(pairs[:len(pairs)-1], gamma, q)
	floats.AddScaled(q, a-floats.Dot(p.y, q)/sy, p.s)
	return q
}

func TestBoundedAgainstADenseModel(t *testing.T) {
	const n, memory = 12, 3
	r, be := rand.New(rand.NewPCG(4, 4)), backend.Default()
	for range 100 {
		lower, upper, x := make([]float64, n), make([]float64, n), make([]float64, n)
		for i := range x {
			lower[i] = []float64{0, -0.2 * r.Float64(), math.Inf(-1)}[r.IntN(3)]
			upper[i] = []float64{0, 0.2 * r.Float64(), 1, math.Inf(1)}[r.IntN(4)]
		}
		m := NewBounded(be.BLAS(), be.LAPACK(), memory, lower, upper)
		pairs, g, d := randomPairs(r, n, 5), normal(r, n), make([]float64, n)
		b := startingMatrix(pairs[4])
		for k, p := range pairs {
			m.Update(p.s, p.y)
			if k >= 2 {
				textbookUpdate(b, p, 0)
			}
		}
		if !m.Step(d, x, g) || !m.inside(x, d) || floats.Dot(g, d) >= 0 {
			t.Fatalf("step %v is no feasible descent", d)
		}
		m.factorMiddle()
		m.cauchyStep(x, g)
		if want := scanPath(m, b, x, g); !floats.EqualApprox(m.cauchy, want, 2e-3) {
			t.Fatalf("Cauchy step %v, want %v", m.cauchy, want)
		}
		free := m.partition(x)
		m.freeStep(d, g, free)
		for _, i := range m.order[:free] {
			if slope := g[i] + times(b, d)[i]; math.Abs(slope) > 1e-10 {
				t.Fatalf("the model has slope %g in free variable %d", slope, i)
			}
		}
	}
}

// scanPath creeps along the projected gradient until the model stops falling.
func scanPath(m *Bounded, b *mat.Dense, x, g []float64) []float64 {
	z, least := make([]float64, len(x)), 0.0
	for t := 2e-4; ; t += 2e-4 {
		for i := range z {
			z[i] = m.clamp(i, x, -t*g[i])
		}
		v := floats.Dot(g, z) + floats.Dot(z, times(b, z))/2
		if v >= least {
			return z
		}
		least = v
	}
}
