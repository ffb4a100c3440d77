package trs

import (
	"errors"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/testenv"
)

func newSolver(t testing.TB, opts Options) *Solver {
	s, err := NewSolver(opts)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// solveNew sets whichever of h and g is not nil, and solves.
func solveNew(t testing.TB, s *Solver, h mat.Symmetric, g []float64, radius float64) Result {
	var hErr, gErr error
	if !isNil(h) {
		hErr = s.SetHessian(h)
	}
	if g != nil {
		gErr = s.SetGradient(g)
	}
	r, err := s.Solve(radius)
	if err := errors.Join(hErr, gErr, err); err != nil {
		t.Fatal(err)
	}
	return r
}

// One Solver meets changes of size, H, g and radius in any order; nothing it remembers may mislead it.
func TestSequences(t *testing.T) {
	s := newSolver(t, Options{})
	for seed := range 400 {
		n := []int{2, 7, 30, 60}[seed/5%4]
		rng := seeded(seed)
		spectrum := spectra[rng.IntN(len(spectra))]
		for i, k := range rng.Perm(len(gradients)) {
			p := randomProblem(seeded(seed), n, spectrum, gradients[k])
			h, g := p.h, p.g
			if i > 0 && mat.Equal(h, s.problem.hessian) {
				h = nil
			}
			for range 3 {
				if err := p.verify(solveNew(t, s, h, g, p.radius)); err != nil {
					t.Fatalf("seed %d, %s %s, radius %g: %v", seed, spectrum, gradients[k], p.radius, err)
				}
				h, g = nil, nil
				p.radius *= math.Pow(10, 4*rng.Float64()-2)
			}
		}
	}
}

func TestSmallerRadiusIsFree(t *testing.T) {
	for _, n := range []int{5, 30, 100, 300} {
		for _, semidefinite := range []bool{true, false} {
			h, g := gaussian(n, semidefinite), unitVector(seeded(2), n)
			s := newSolver(t, Options{})
			radius := solveNew(t, s, h, g, 1).Norm
			for range 6 {
				radius /= 4
				r := solveNew(t, s, nil, nil, radius)
				if err := verifyStationary(h, g, radius, 1, r); err != nil || r.Factorizations != 0 {
					t.Errorf("n = %d, radius %g: %d factorisations, %v", n, radius, r.Factorizations, err)
				}
			}
		}
	}
}

// shrinkingSequence counts the factorisations for five H that follow h, with and without a warm start.
func shrinkingSequence(t *testing.T, h *mat.SymDense, g []float64, radius float64) (warm, cold int) {
	s := newSolver(t, Options{})
	solveNew(t, s, h, g, radius)
	for range 5 {
		h.ScaleSym(0.999, h)
		r, want := solveNew(t, s, h, nil, radius), mustSolve(t, h, g, radius, Options{})
		if !near(r.Value, want.Value, 1e-9) {
			t.Fatalf("value %v warm, %v cold", r.Value, want.Value)
		}
		warm, cold = warm+r.Factorizations, cold+want.Factorizations
	}
	return warm, cold
}

// λ is tiny beside ‖H‖, so a short Lanczos run cannot find it.
func TestWarmStartSavesFactorizations(t *testing.T) {
	for seed := range 10 {
		rng, d := seeded(seed), make([]float64, 100)
		for i := range d {
			d[i] = float64(i * i)
		}
		p := plant(rng, d, unitVector(rng, len(d)), 1)
		if warm, cold := shrinkingSequence(t, p.h, p.g, p.radius); warm >= cold {
			t.Errorf("seed %d: %d factorisations warm, %d cold", seed, warm, cold)
		}
	}
}

// Here the Lanczos run does find λ, and the last multiplier lies just above it.
func TestWarmStartCostsNothing(t *testing.T) {
	const n = 105
	for seed := range 10 {
		h := mat.NewSymDense(n, nil)
		for i := range n {
			h.SetSym(i, i, -math.Abs(float64(i%21-10)))
			if i%21 > 0 {
				h.SetSym(i-1, i, 1)
			}
		}
		if warm, cold := shrinkingSequence(t, h, unitVector(seeded(seed), n), 1); warm > cold {
			t.Errorf("seed %d: %d factorisations warm, %d cold", seed, warm, cold)
		}
	}
}

// With M = RᵀR, the problem (RᵀHR, Rᵀg) in the M norm is the planted one in the variables Rs.
func TestMetric(t *testing.T) {
	for seed := range 360 {
		rng, n := seeded(seed), 1+seed%37
		p := randomProblem(rng, n, spectra[seed%len(spectra)], gradients[seed%len(gradients)])
		dense, scale := seed%2 == 0, []float64{1, 1e-60, 1e60, 1}[seed/2%4]
		root, diagonal := mat.NewDense(n, n, nil), mat.NewDiagDense(n, nil)
		for i := range n {
			row := root.RawRowView(i)
			if dense {
				floats.ScaleTo(row, 0.3*scale, unitVector(rng, n))
				row[i] += scale
			} else {
				row[i] = scale * math.Pow(10, 8*rng.Float64())
			}
			diagonal.SetDiag(i, row[i]*row[i])
		}
		var h, m mat.Dense
		var g, step mat.VecDense
		h.Product(root.T(), p.h, root)
		m.Mul(root.T(), root)
		g.MulVec(root.T(), mat.NewVecDense(n, p.g))
		opts := Options{Metric: diagonal}
		if dense {
			opts.Metric = mat.NewSymDense(n, m.RawMatrix().Data)
		}
		r := mustSolve(t, mat.NewSymDense(n, h.RawMatrix().Data), g.RawVector().Data, p.radius, opts)
		step.MulVec(root, mat.NewVecDense(n, r.Step))
		r.Step = step.RawVector().Data
		if err := p.verify(r); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

func TestChangingTheMetric(t *testing.T) {
	h, g := gaussian(12, false), unitVector(seeded(1), 12)
	s := newSolver(t, Options{})
	plain := solveNew(t, s, h, g, 1).Value
	four := mat.NewDiagDense(12, slices.Repeat([]float64{4}, 12))
	for _, c := range []struct {
		m      mat.Symmetric
		ok     bool
		radius float64
	}{{four, true, 2}, {mat.NewSymDense(2, []float64{1, 2, 2, 1}), false, 2}, {nil, true, 1}} {
		if err := s.SetMetric(c.m); (err == nil) != c.ok {
			t.Fatalf("SetMetric: %v", err)
		}
		if r := solveNew(t, s, nil, nil, c.radius); !near(r.Value, plain, 1e-13) {
			t.Errorf("value %v, want %v", r.Value, plain)
		}
	}
}

func TestStorageOfH(t *testing.T) {
	const n, stride = 40, 43
	p := randomProblem(seeded(3), n, "indefinite", "hard")
	data, band := slices.Repeat([]float64{math.NaN()}, n*stride), mat.NewSymBandDense(n, n-1, nil)
	for i := range n {
		for j := i; j < n; j++ {
			data[i*stride+j] = p.h.At(i, j)
			band.SetSymBand(i, j, p.h.At(i, j))
		}
	}
	var padded mat.SymDense
	padded.SetRawSymmetric(blas64.Symmetric{N: n, Stride: stride, Data: data, Uplo: blas.Upper})
	p.radius = 50
	before, g := slices.Clone(data), slices.Clone(p.g)
	for _, h := range []mat.Symmetric{&padded, band} {
		if err := p.verify(mustSolve(t, h, g, p.radius, Options{})); err != nil {
			t.Errorf("%T: %v", h, err)
		}
	}
	if !floats.Same(data, before) || !slices.Equal(g, p.g) {
		t.Error("an input changed")
	}
}

func TestEmptyProblem(t *testing.T) {
	if r := mustSolve(t, &mat.SymDense{}, nil, 1, Options{}); len(r.Step) != 0 || r.Case != Interior || r.Value != 0 {
		t.Errorf("%+v", r)
	}
}

func TestErrors(t *testing.T) {
	sym := func(a, b, c float64) *mat.SymDense { return mat.NewSymDense(2, []float64{a, b, b, c}) }
	h, g := sym(1, 2, 1), []float64{1, 2}
	for _, c := range []struct {
		h      mat.Symmetric
		g      []float64
		radius float64
		opts   Options
		want   string
	}{
		{nil, g, 1, Options{}, "H is nil"},
		{(*mat.SymDense)(nil), g, 1, Options{}, "H is nil"},
		{sym(1, math.NaN(), 1), g, 1, Options{}, "H[0,1] is NaN"},
		{sym(1, 0, math.Inf(-1)), g, 1, Options{}, "H[1,1] is -Inf"},
		{h, []float64{1, math.Inf(1)}, 1, Options{}, "g[1] is +Inf"},
		{h, g[:1], 1, Options{}, "H is 2×2 but g has length 1"},
		{h, g, 0, Options{}, "radius is 0"},
		{h, g, math.NaN(), Options{}, "radius is NaN"},
		{h, g, math.Inf(1), Options{}, "radius is +Inf"},
		{h, g, 1e200, Options{}, "value overflows"},
		{h, g, 1e-310, Options{}, "λ overflows"},
		{h, g, 1, Options{Method: -1}, "unknown method"},
		{h, g, 1, Options{Metric: sym(1, 2, 1)}, "not positive definite"},
		{h, g, 1, Options{Metric: sym(1, math.NaN(), 1)}, "metric[0,1] is NaN"},
		{h, g, 1, Options{Metric: mat.NewDiagDense(2, []float64{1, 0})}, "metric[1,1] is 0"},
		{h, g, 1, Options{Metric: mat.NewDiagDense(1, []float64{1})}, "metric is 1×1"},
	} {
		if _, err := Solve(c.h, c.g, c.radius, c.opts); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
	for _, s := range []*Solver{{}, newSolver(t, Options{})} {
		if _, err := s.Solve(1); err == nil {
			t.Error("a Solver without data gave no error")
		}
	}
}

// faultyBackend claims to factor a matrix and leaves it as it is.
type (
	faultyBackend struct{ backend.Backend }
	faultyLAPACK  struct{ backend.LAPACK }
)

func (b faultyBackend) LAPACK() backend.LAPACK                      { return faultyLAPACK{b.Backend.LAPACK()} }
func (faultyLAPACK) DpotrfPivot(blas.Uplo, int, []float64, int) int { return -1 }

func TestWrongArithmeticIsAnError(t *testing.T) {
	r, err := Solve(gaussian(60, true), unitVector(seeded(1), 60), 10, Options{Backend: faultyBackend{backend.Default()}})
	if !errors.Is(err, ErrNotConverged) || floats.Norm(r.Step, 2) != 0 || r.Factorizations == 0 {
		t.Errorf("%+v, %v", r, err)
	}
}

func TestMethodNames(t *testing.T) {
	for _, m := range Methods() {
		if got, err := ParseMethod(m.String()); got != m || err != nil {
			t.Errorf("%v parses as %v, %v", m, got, err)
		}
	}
	if _, err := ParseMethod("guess"); err == nil || !strings.Contains(err.Error(), "exact") {
		t.Errorf("got %v, want a list of the methods", err)
	}
}

func TestRepeatedSolvesDoNotAllocate(t *testing.T) {
	if testenv.Race {
		t.Skip("the race detector allocates")
	}
	for _, n := range []int{2, 20, 50} {
		for _, m := range []mat.Symmetric{nil, mat.NewDiagDense(n, slices.Repeat([]float64{3}, n))} {
			s := newSolver(t, Options{Metric: m})
			var problems []planted
			for i, spectrum := range spectra {
				problems = append(problems, randomProblem(seeded(i), n, spectrum, gradients[i%len(gradients)]))
			}
			allocs := testenv.Allocations(func() {
				for _, p := range problems {
					solveNew(t, s, p.h, p.g, 10)
					solveNew(t, s, nil, nil, 1)
				}
			})
			if allocs != 0 {
				t.Errorf("n = %d, metric %T: %v allocations", n, m, allocs)
			}
		}
	}
}

func TestMemory(t *testing.T) {
	const n = 600
	h, g := gaussian(n, false), unitVector(seeded(1), n)
	for _, m := range []mat.Symmetric{nil, mat.NewDiagDense(n, slices.Repeat([]float64{3}, n))} {
		s := newSolver(t, Options{Metric: m})
		solveNew(t, s, h, g, 100)
		held := liveBytes()
		runtime.KeepAlive(s)
		if size := float64(held-liveBytes()) / (8 * n * n); size < 1 || size > 1.2 {
			t.Errorf("metric %T: the Solver holds %.2f·n² floats", m, size)
		}
	}
	runtime.KeepAlive(h)
}

func liveBytes() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // the second empties sync.Pool
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}
