package trs

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// planted is a subproblem whose spectrum is known: H = Q·diag(d)·Qᵀ and g = Q·c.
type planted struct {
	h      *mat.SymDense
	g      []float64
	d, c   []float64
	radius float64
}

// plant rotates a diagonal problem by random reflections, in plain loops.
func plant(rng *rand.Rand, d, c []float64, radius float64) planted {
	n := len(d)
	h, g := mat.NewSymDense(n, nil), slices.Clone(c)
	for i, v := range d {
		h.SetSym(i, i, v)
	}
	for range min(n, 6) {
		v := unitVector(rng, n)
		w := multiply(h, v)
		floats.AddScaled(w, -floats.Dot(v, w), v)
		for i := range n {
			for j := i; j < n; j++ {
				h.SetSym(i, j, h.At(i, j)-2*(v[i]*w[j]+w[i]*v[j]))
			}
		}
		floats.AddScaled(g, -2*floats.Dot(v, g), v)
	}
	return planted{h, g, d, c, radius}
}

// plantSmall keeps every eigenvector away from the axes, and sums H over them. With a null vector near an
// axis, the rounding of H and g would decide which of the tied minimisers comes back.
func plantSmall(rng *rand.Rand, d, c []float64, radius float64) planted {
	n := len(d)
	q := mat.NewDense(n, n, nil)
	for slices.ContainsFunc(q.RawMatrix().Data, func(v float64) bool { return math.Abs(v) < 0.25 }) {
		v := unitVector(rng, n)
		for k := range n {
			floats.ScaleTo(q.RawRowView(k), -2*v[k], v)[k]++
		}
	}
	h, g := mat.NewSymDense(n, nil), make([]float64, n)
	for k := range n {
		floats.AddScaled(g, c[k], q.RawRowView(k))
		for i := range n {
			for j := i; j < n; j++ {
				h.SetSym(i, j, h.At(i, j)+d[k]*q.At(k, i)*q.At(k, j))
			}
		}
	}
	return planted{h, g, d, c, radius}
}

var (
	spectra   = []string{"definite", "indefinite", "singular", "low-rank", "graded", "graded-indefinite", "repeated", "clustered", "barely-negative"}
	gradients = []string{"generic", "hard", "nearly-hard", "in-range", "zero"}
)

func eigenvalue(rng *rand.Rand, kind string, i, n int) float64 {
	u := rng.Float64()
	switch {
	case kind == "indefinite":
		return 2*u - 1
	case kind == "singular" && i == 0, kind == "low-rank" && i < n-1-n/4:
		return 0
	case kind == "graded":
		return math.Pow(10, -18*u)
	case kind == "graded-indefinite":
		return math.Copysign(math.Pow(10, -14*u), rng.Float64()-0.3)
	case kind == "repeated" && i <= n/3:
		return -0.5
	case kind == "clustered" && i <= n/2:
		return -0.5 + math.Pow(10, -16*u)
	case kind == "barely-negative" && i == 0:
		return -math.Pow(10, -18*u)
	}
	return 0.01 + u
}

func randomProblem(rng *rand.Rand, n int, spectrum, gradient string) planted {
	d, c := make([]float64, n), unitVector(rng, n)
	for i := range d {
		d[i] = eigenvalue(rng, spectrum, i, n)
	}
	least := slices.Min(d)
	for i := range c {
		switch {
		case gradient == "zero", gradient == "hard" && d[i] == least:
			c[i] = 0
		case gradient == "nearly-hard" && d[i] == least:
			c[i] *= math.Pow(10, -16*rng.Float64())
		case gradient == "in-range":
			c[i] *= d[i] - min(least, 0)
		}
	}
	decades := []float64{1, 3, 8, 30}[rng.IntN(4)]
	return plant(rng, d, c, math.Pow(10, decades*(2*rng.Float64()-0.7)))
}

// optimum is the greatest value of the dual function, found by bisection on its slope.
func (p planted) optimum() float64 {
	pole := max(0, -slices.Min(p.d))
	dual := func(t float64) (value, squares float64) {
		for i, d := range p.d {
			if y := p.c[i] / (d + pole + t); p.c[i] != 0 {
				value, squares = value-y*p.c[i]/2, squares+y*y
			}
		}
		return value - (pole+t)*p.radius*p.radius/2, squares
	}
	lo, hi := 1e-150, 1e150
	for range 80 {
		mid := math.Sqrt(lo * hi)
		if _, squares := dual(mid); squares > p.radius*p.radius {
			lo = mid
		} else {
			hi = mid
		}
	}
	value, _ := dual(hi)
	return value
}

// verify checks r against the optimality conditions and the planted optimum.
func (p planted) verify(r Result) error {
	least, norm := slices.Min(p.d), floats.Norm(p.d, math.Inf(1))
	if err := verifyStationary(p.h, p.g, p.radius, norm, r); err != nil {
		return err
	}
	if least+r.Lambda < -1e-12*norm {
		return fmt.Errorf("H + λI has the eigenvalue %g", least+r.Lambda)
	}
	if want := p.optimum(); math.Abs(r.Value-want) > 1e-12*p.radius*(norm*p.radius+floats.Norm(p.g, 2))+1e-80 {
		return fmt.Errorf("value %.17g, want %.17g", r.Value, want)
	}
	return nil
}

// verifyStationary checks all but semidefiniteness. hNorm must not exceed ‖H‖₂.
func verifyStationary(h mat.Symmetric, g []float64, radius, hNorm float64, r Result) error {
	norm, hs := floats.Norm(r.Step, 2), multiply(h, r.Step)
	value := floats.Dot(g, r.Step) + floats.Dot(hs, r.Step)/2
	floats.AddScaled(hs, r.Lambda, r.Step)
	floats.Add(hs, g)
	residual, scale := floats.Norm(hs, 2), (hNorm+r.Lambda)*norm+floats.Norm(g, 2)
	switch {
	case !(residual <= 1e-10*scale), !(r.Residual <= 1e-10):
		return fmt.Errorf("residual %g, reported as %g", residual/scale, r.Residual)
	case !(r.Lambda >= 0), r.Case == Interior && r.Lambda != 0:
		return fmt.Errorf("λ = %g in the case %v", r.Lambda, r.Case)
	case r.Norm > radius, math.Abs(norm-r.Norm) > 1e-14*norm:
		return fmt.Errorf("norm %.17g, reported as %.17g, radius %.17g", norm, r.Norm, radius)
	case r.Case != Interior && norm < radius*(1-1e-14):
		return fmt.Errorf("norm %.17g in the case %v, radius %.17g", norm, r.Case, radius)
	case !(r.Value <= 0), math.Abs(value-r.Value) > 1e-11*scale*norm:
		return fmt.Errorf("value %.17g, reported as %.17g", value, r.Value)
	}
	return nil
}

func multiply(h mat.Symmetric, x []float64) []float64 {
	y := make([]float64, len(x))
	for i := range y {
		for j, v := range x {
			y[i] += h.At(i, j) * v
		}
	}
	return y
}

func unitVector(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	floats.Scale(1/floats.Norm(x, 2), x)
	return x
}

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 7)) }
