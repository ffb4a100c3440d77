package solvers

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/num/hyperdual"

	"github.com/ballast/ballast/solvers/internal/model"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/internal/verify"
	"github.com/ballast/ballast/trs"
)

const (
	epsilon      = vec.Epsilon
	denseLimit   = model.DenseLimit
	pollDistance = verify.ProbeDistance
)

var finite, maxAbs = vec.Finite, vec.MaxAbs

// jet is a number that carries exact first and second derivatives.
type jet struct{ hyperdual.Number }

func (a jet) add(b jet) jet       { return jet{hyperdual.Add(a.Number, b.Number)} }
func (a jet) sub(b jet) jet       { return jet{hyperdual.Sub(a.Number, b.Number)} }
func (a jet) mul(b jet) jet       { return jet{hyperdual.Mul(a.Number, b.Number)} }
func (a jet) times(c float64) jet { return jet{hyperdual.Scale(c, a.Number)} }
func (a jet) plus(c float64) jet  { a.Real += c; return a }
func (a jet) sq() jet             { return a.mul(a) }
func (a jet) abs() jet            { return a.times(math.Copysign(1, a.Real)) }
func (a jet) exp() jet            { e := math.Exp(a.Real); return a.chain(e, e, e) }
func (a jet) log() jet            { return a.chain(math.Log(a.Real), 1/a.Real, -1/a.Real/a.Real) }
func (a jet) cos() jet            { s, c := math.Sincos(a.Real); return a.chain(c, -s, -c) }

// chain applies a function, given its value and two derivatives at a.
func (a jet) chain(f, d1, d2 float64) jet {
	return jet{hyperdual.Number{Real: f, E1mag: d1 * a.E1mag, E2mag: d1 * a.E2mag, E1E2mag: d1*a.E1E2mag + d2*a.E1mag*a.E2mag}}
}

type jetFunc func(x []jet) jet

// problem returns f with all its derivatives.
func (f jetFunc) problem() Problem {
	at := func(x []float64, i int, v []float64) jet {
		z := make([]jet, len(x))
		for k := range z {
			if z[k].Real = x[k]; v != nil {
				z[k].E2mag = v[k]
			}
		}
		z[i].E1mag = 1
		return f(z)
	}
	return Problem{
		Func: func(x []float64) float64 { return at(x, 0, nil).Real },
		Grad: func(g, x []float64) {
			for i := range g {
				g[i] = at(x, i, nil).E1mag
			}
		},
		HessVec: func(dst, x, v []float64) {
			for i := range dst {
				dst[i] = at(x, i, v).E1E2mag
			}
		},
		Hess: func(h *mat.SymDense, x []float64) {
			for j := range x {
				unit := make([]float64, len(x))
				unit[j] = 1
				for i := range j + 1 {
					h.SetSym(i, j, at(x, i, unit).E1E2mag)
				}
			}
		},
	}
}

func jetRosenbrock(x []jet) jet { return x[1].sub(x[0].sq()).sq().times(100).add(x[0].plus(-1).sq()) }

// trustVariant is a way to run the trust region: which derivatives it gets, and its settings.
type trustVariant struct {
	name     string
	supplied string // some of g, H and v
	settings TrustRegionOptions
}

var trustVariants = []trustVariant{
	{"exact", "gH", TrustRegionOptions{}},
	{"gradient only", "g", TrustRegionOptions{}},
	{"differenced Hessian", "g", TrustRegionOptions{Model: ExactModel}},
	{"no derivatives", "", TrustRegionOptions{}},
	{"Hessian only", "H", TrustRegionOptions{}},
	{"products", "gv", TrustRegionOptions{}},
	{"cg", "gv", TrustRegionOptions{Step: trs.CG}},
	{"cg by differences", "g", TrustRegionOptions{Step: trs.CG}},
	{"lanczos", "gv", TrustRegionOptions{Step: trs.Lanczos}},
	{"eigen", "gH", TrustRegionOptions{Step: trs.Eigen}},
	{"dogleg", "gH", TrustRegionOptions{Step: trs.Dogleg}},
	{"regularized dogleg", "gH", TrustRegionOptions{Step: trs.RegularizedDogleg}},
	{"subspace", "gH", TrustRegionOptions{Step: trs.Subspace}},
	{"mixed", "gH", TrustRegionOptions{Step: trs.Mixed}},
	{"sr1", "g", TrustRegionOptions{Model: SR1Model}},
	{"bfgs", "g", TrustRegionOptions{Model: BFGSModel}},
	{"scaled", "gH", TrustRegionOptions{Scaled: true}},
	{"backtracking", "gH", TrustRegionOptions{Rule: RadiusByBacktracking}},
	{"line search", "gH", TrustRegionOptions{Rule: RadiusByLineSearch}},
}

func (v trustVariant) has(derivative byte) bool {
	return slices.Contains([]byte(v.supplied), derivative)
}

// supply returns p with only the variant's derivatives.
func (v trustVariant) supply(p Problem) Problem {
	if !v.has('g') {
		p.Grad = nil
	}
	if !v.has('H') {
		p.Hess = nil
	}
	if !v.has('v') {
		p.HessVec = nil
	}
	return p
}

func (v trustVariant) minimize(t *testing.T, p Problem, x0 ...float64) Result {
	t.Helper()
	return mustMinimize(t, v.supply(p), x0, Options{Method: TrustRegion, TrustRegion: v.settings})
}

func eachTrustVariant(t *testing.T, test func(t *testing.T, v trustVariant)) {
	for _, v := range trustVariants {
		t.Run(v.name, func(t *testing.T) { test(t, v) })
	}
}

// mustMinimize also checks that the start is left alone, and that F belongs to X.
func mustMinimize(t testing.TB, p Problem, x0 []float64, opts Options) Result {
	t.Helper()
	start := slices.Clone(x0)
	res, err := Minimize(context.Background(), p, x0, opts)
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(start, x0) {
		t.Errorf("the start changed to %v", x0)
	}
	if res.Status != Infeasible && p.Func(res.X) != res.F {
		t.Errorf("F = %v, but f(X) = %v", res.F, p.Func(res.X))
	}
	return res
}

func wantConvergedAt(t testing.TB, what string, res Result, tolerance float64, want ...float64) {
	t.Helper()
	if res.Status != Converged || !(floats.Distance(res.X, want, math.Inf(1)) <= tolerance) {
		t.Errorf("%s: %v at %v after %d iterations (%v); want %v", what, res.Status, res.X, res.Iterations, res.Reason, want)
	}
}

// quarticBowl is xᵀHx/2 + cᵀx + Σx⁴/4 for a random H with the given shift. Its functions do not allocate.
func quarticBowl(rng *rand.Rand, n int, shift float64) Problem {
	h, c := mat.NewSymDense(n, nil), make([]float64, n)
	for i := range n {
		c[i] = rng.NormFloat64()
		for j := i; j < n; j++ {
			h.SetSym(i, j, rng.NormFloat64()/math.Sqrt(float64(n)))
		}
		h.SetSym(i, i, h.At(i, i)+shift)
	}
	row := func(i int, v []float64) (sum float64) {
		for j, e := range v {
			sum += h.At(i, j) * e
		}
		return sum
	}
	return Problem{
		Func: func(x []float64) (f float64) {
			for i, e := range x {
				f += e * (row(i, x)/2 + c[i] + e*e*e/4)
			}
			return f
		},
		Grad: func(g, x []float64) {
			for i, e := range x {
				g[i] = row(i, x) + c[i] + e*e*e
			}
		},
		Hess: func(dst *mat.SymDense, x []float64) {
			dst.CopySym(h)
			for i, e := range x {
				dst.SetSym(i, i, h.At(i, i)+3*e*e)
			}
		},
		HessVec: func(dst, x, v []float64) {
			for i, e := range x {
				dst[i] = row(i, v) + 3*e*e*v[i]
			}
		},
	}
}

func normalVector(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}
