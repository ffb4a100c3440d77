package trs

import (
	"fmt"
	"math"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/matfile"
	"github.com/ballast/ballast/internal/testenv"
)

func mustSolve(t *testing.T, h mat.Symmetric, g []float64, radius float64, opts Options) Result {
	t.Helper()
	r, err := Solve(h, g, radius, opts)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func near(got, want, tolerance float64) bool { return math.Abs(got-want) <= tolerance*math.Abs(want) }

func scaled(h *mat.SymDense, g []float64, hScale, gScale float64) (*mat.SymDense, []float64) {
	var s mat.SymDense
	s.ScaleSym(hScale, h)
	return &s, floats.ScaleTo(make([]float64, len(g)), gScale, g)
}

// Each problem is solved as it stands and in rotated bases, at several scales.
func TestKnownAnswers(t *testing.T) {
	root := math.Sqrt(2 + math.Sqrt(5))
	s0, s1 := 1/(root-1), 1/(root+1)
	for _, c := range []struct {
		d, g          []float64
		kind          Case
		lambda, value float64
	}{
		{[]float64{0, -20, 0}, []float64{1, 0, -1}, HardCase, 20, -10.05},
		{[]float64{-2, 1}, []float64{0, 1}, HardCase, 2, -7.0 / 6},
		{[]float64{0, 0}, []float64{0, 0}, Interior, 0, 0},
		{[]float64{0, 0}, []float64{3, 4}, Boundary, 5, -5},
		{[]float64{2, 0}, []float64{math.Sqrt2, 0}, Interior, 0, -0.5},
		{[]float64{-1, 1}, []float64{-1, -1}, Boundary, root, -s0 - s1 + (s1*s1-s0*s0)/2},
		{[]float64{-3, -3, 1}, []float64{0, 0, 0}, HardCase, 3, -1.5},
		{[]float64{4}, []float64{2}, Interior, 0, -0.5},
		{[]float64{-4}, []float64{2}, Boundary, 6, -4},
		{[]float64{-4}, []float64{0}, HardCase, 4, -2},
	} {
		for _, b := range testenv.Backends(t) {
			for seed := range 20 {
				p := plantSmall(seeded(seed), c.d, c.g, 1)
				if seed == 0 {
					p.h.CopySym(mat.NewDiagDense(len(c.d), c.d))
					p.g = c.g
				}
				for _, scale := range []float64{1, 1e6, 1e-6, 1e100, 1e-100, 1e300, 1e-300} {
					h, g := scaled(p.h, p.g, scale, scale)
					r := mustSolve(t, h, g, 1, Options{Backend: b})
					r.Lambda, r.Value = r.Lambda/scale, r.Value/scale
					err := p.verify(r)
					if err != nil || r.Case != c.kind || !near(r.Lambda, c.lambda, 1e-13) || !near(r.Value, c.value, 1e-13) {
						t.Fatalf("%v on %s, seed %d, scale %g: %+v, %v", c, b.Name(), seed, scale, r, err)
					}
				}
			}
		}
	}
}

func TestSingularMatrixOfOnes(t *testing.T) {
	for _, s := range []float64{1, 1e6, 1e-6, 3, 1e100, 1e-100} {
		h := mat.NewSymDense(2, []float64{s, s, s, s})
		if r := mustSolve(t, h, []float64{s, s}, 1, Options{}); r.Case != Interior || !near(r.Value, -s/2, 1e-13) {
			t.Errorf("scale %g, g in the range: %+v", s, r)
		}
		if r := mustSolve(t, h, []float64{s, -s}, 1e3, Options{}); !near(r.Value, -1e3*math.Sqrt2*s, 1e-11) {
			t.Errorf("scale %g, g in the null space: %+v", s, r)
		}
	}
}

// Integer entries make H exactly singular and put g exactly in its range, so the step must be interior.
func TestExactlySingular(t *testing.T) {
	for seed := range 1000 {
		rng := seeded(seed)
		n := 2 + rng.IntN([]int{3, 8, 50}[seed%3])
		a, x := mat.NewDense(n, 1+rng.IntN(n-1), nil), make([]float64, n)
		a.Apply(func(int, int, float64) float64 { return float64(rng.IntN(19) - 9) }, a)
		for i := range x {
			x[i] = float64(1 + rng.IntN(9))
		}
		var h mat.SymDense
		h.SymOuterK(1, a)
		g := multiply(&h, x)
		r := mustSolve(t, &h, g, math.Pow(10, 0.1+8*rng.Float64())*floats.Norm(x, 2), Options{})
		if r.Case != Interior || !near(r.Value, -floats.Dot(g, x)/2, 1e-11) {
			t.Errorf("seed %d: %v, value %v, want %v", seed, r.Case, r.Value, -floats.Dot(g, x)/2)
		}
	}
}

func TestNearlySingularEndsSoon(t *testing.T) {
	const n = 19
	hilbert := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range i + 1 {
			hilbert.SetSym(i, j, 1/float64(i+j+1))
		}
	}
	for seed := range 20 {
		g := unitVector(seeded(seed), n)
		floats.Scale(1e-5, g)
		radius := math.Pow(10, float64(seed-5))
		r := mustSolve(t, hilbert, g, radius, Options{})
		if err := verifyStationary(hilbert, g, radius, 1, r); err != nil || r.Factorizations > 5 {
			t.Errorf("radius %g: %d factorisations, %v", radius, r.Factorizations, err)
		}
	}
}

func TestPlantedSpectra(t *testing.T) {
	for _, b := range testenv.Backends(t) {
		for _, spectrum := range spectra {
			for _, gradient := range gradients {
				for seed := range 40 {
					rng := seeded(seed)
					n := 1 + rng.IntN([]int{4, 12, 40, 100}[seed%4])
					p := randomProblem(rng, n, spectrum, gradient)
					r := mustSolve(t, p.h, p.g, p.radius, Options{Backend: b})
					if err := p.verify(r); err != nil || r.Factorizations > 10 {
						t.Errorf("%s %s %s, seed %d: %d factorisations, %v", b.Name(), spectrum, gradient, seed, r.Factorizations, err)
					}
				}
			}
		}
	}
}

// Scaling H by 2^a, the step by 2^b and g to match changes no bit but the exponents.
func TestPowersOfTwoChangeNothing(t *testing.T) {
	for seed := range 90 {
		p := randomProblem(seeded(seed), 2+seed%17, spectra[seed%len(spectra)], gradients[seed%len(gradients)])
		want := mustSolve(t, p.h, p.g, p.radius, Options{})
		for _, e := range [][2]int{{250, 0}, {-250, 0}, {0, 300}, {0, -300}, {200, -400}} {
			h, g := scaled(p.h, p.g, math.Ldexp(1, e[0]), math.Ldexp(1, e[0]+e[1]))
			r := mustSolve(t, h, g, math.Ldexp(p.radius, e[1]), Options{})
			floats.Scale(math.Ldexp(1, -e[1]), r.Step)
			if !slices.Equal(r.Step, want.Step) || r.Lambda != math.Ldexp(want.Lambda, e[0]) || r.Case != want.Case {
				t.Errorf("seed %d, exponents %v: %+v, want %+v", seed, e, r, want)
			}
		}
	}
}

func TestExtremeRadii(t *testing.T) {
	definite, indefinite := mat.NewSymDense(2, []float64{2, 1, 1, 2}), mat.NewSymDense(2, []float64{0, 1, 1, 0})
	for _, c := range []struct {
		h                           mat.Symmetric
		g                           []float64
		radius, norm, lambda, value float64
	}{
		{definite, []float64{3, 3}, math.MaxFloat64, math.Sqrt2, 0, -3},
		{definite, []float64{3e-150, 3e-150}, 1e300, math.Sqrt2 * 1e-150, 0, -3e-300},
		{definite, []float64{3, 4}, 1e-300, 1e-300, 5e300, -5e-300},
		{indefinite, []float64{3e300, 4e300}, 1, 1, 5e300, -5e300},
		{indefinite, []float64{3e-300, 4e-300}, 1e150, 1e150, 1, -5e299},
		{mat.NewSymDense(2, []float64{0, 1e80, 1e80, 0}), []float64{3e-200, 4e-200}, 1, 1, 1e80, -5e79},
		{indefinite, []float64{0, 0}, 1e-150, 1e-150, 1, -5e-301},
		{mat.NewDiagDense(2, []float64{1, 1e-150}), []float64{1, 1}, 1e200, 1e150, 0, -5e149},
		{mat.NewDiagDense(2, []float64{1, 0}), []float64{1, 1}, 1e200, 1e200, 1e-200, -1e200},
	} {
		r := mustSolve(t, c.h, c.g, c.radius, Options{})
		if !near(floats.Norm(r.Step, 2), c.norm, 1e-14) || !near(r.Norm, c.norm, 1e-14) ||
			!near(r.Lambda, c.lambda, 1e-14) || !near(r.Value, c.value, 1e-14) {
			t.Errorf("%v: %+v", c, r)
		}
	}
}

// With H = DCD for a D that spans many decades, a small residual says nothing about the small
// eigenvalues. The answer is planted, and must come back to many digits.
func TestBadlyScaledVariables(t *testing.T) {
	for seed := range 300 {
		rng := seeded(seed)
		n := 2 + rng.IntN(60)
		h := randomProblem(rng, n, "definite", "zero").h
		d, step := make([]float64, n), unitVector(rng, n)
		for i := range d {
			d[i] = math.Pow(10, 10*float64(i*7%n)/float64(n))
			step[i] /= d[i]
			for j := range i + 1 {
				h.SetSym(i, j, h.At(i, j)*d[i]*d[j])
			}
		}
		lambda := 3 + 10*rng.Float64()
		g := multiply(h, step)
		floats.AddScaled(g, lambda, step)
		floats.Scale(-1, g)
		if seed%2 == 1 { // the same step, with H indefinite at the small scale
			for i := range n {
				h.SetSym(i, i, h.At(i, i)-lambda/2)
			}
			lambda *= 1.5
		}
		radius := floats.Norm(step, 2)
		r := mustSolve(t, h, g, radius, Options{})
		if miss := floats.Distance(r.Step, step, 2) / radius; miss > 1e-9 || !near(r.Lambda, lambda, 1e-8) {
			t.Errorf("seed %d: step off by %g, λ = %v, want %v", seed, miss, r.Lambda, lambda)
		}
	}
}

// A zero diagonal and uncoupled blocks hide the least eigenvalue from g and from a failed pivot alike.
func TestUncoupledBlocks(t *testing.T) {
	const n = 120
	h, g := mat.NewSymDense(n, nil), make([]float64, n)
	for i := 0; i < n; i += 2 {
		h.SetSym(i, i+1, math.Pow(1.5, float64(i/2-n/2+1)))
	}
	g[0] = 1e-3
	r := mustSolve(t, h, g, 1, Options{})
	if err := verifyStationary(h, g, 1, 1, r); err != nil || r.Case != HardCase || !near(r.Lambda, 1, 1e-13) || r.Factorizations > 4 {
		t.Errorf("λ = %v, %v, %d factorisations, %v", r.Lambda, r.Case, r.Factorizations, err)
	}
}

func TestDataMatrices(t *testing.T) {
	files, err := filepath.Glob(filepath.Join(testenv.Data(t, "matrices"), "*.mtx"))
	if err != nil || len(files) == 0 {
		t.Fatalf("no matrices: %v", err)
	}
	backends := testenv.Backends(t)
	total, solves := make([]int, len(backends)), 0
	for _, file := range files {
		dense, err := matfile.Read(file)
		if err != nil {
			t.Fatal(err)
		}
		n, _ := dense.Dims()
		if n > 600 && (testing.Short() || testenv.Race) {
			continue
		}
		h, g := mat.NewSymDense(n, dense.RawMatrix().Data), unitVector(seeded(n), n)
		norm := floats.Norm(dense.RawMatrix().Data, math.Inf(1))
		for _, radius := range []float64{1e-3, 1, 100} {
			solves++
			least := math.Inf(1)
			for i, b := range backends {
				r := mustSolve(t, h, g, radius, Options{Backend: b})
				if err := verifyStationary(h, g, radius, norm, r); err != nil || r.Factorizations > 10 {
					t.Errorf("%s on %s, radius %g: %d factorisations, %v", file, b.Name(), radius, r.Factorizations, err)
				}
				total[i] += r.Factorizations
				least = min(least, r.Lambda)
			}
			if !definite(h, least+1e-13*norm) {
				t.Errorf("%s, radius %g: H + %g·I is indefinite", file, radius, least)
			}
		}
	}
	for i, b := range backends {
		mean := float64(total[i]) / float64(solves)
		if t.Logf("%s: %.2f factorisations a solve", b.Name(), mean); mean > 2.5 {
			t.Fail()
		}
	}
}

func definite(h *mat.SymDense, shift float64) bool {
	n := h.SymmetricDim()
	a := slices.Clone(h.RawSymmetric().Data)
	for i := range n {
		a[i*n+i] += shift
	}
	return backend.Default().LAPACK().Dpotrf(blas.Upper, n, a, n)
}

// gaussian returns AAᵀ/n or (A + Aᵀ)/√(2n) for a normal A.
func gaussian(n int, semidefinite bool) *mat.SymDense {
	rng, a, h := seeded(n), make([]float64, n*n), mat.NewSymDense(n, nil)
	for i := range a {
		a[i] = rng.NormFloat64()
	}
	if semidefinite {
		backend.Default().BLAS().Dsyrk(blas.Upper, blas.NoTrans, n, n, 1/float64(n), a, n, 0, h.RawSymmetric().Data, n)
		return h
	}
	for i := range n {
		for j := i; j < n; j++ {
			h.SetSym(i, j, (a[i*n+j]+a[j*n+i])/math.Sqrt(float64(2*n)))
		}
	}
	return h
}

func TestRandomMatricesTakeOneFactorization(t *testing.T) {
	const n = 520
	for _, semidefinite := range []bool{true, false} {
		h, g := gaussian(n, semidefinite), unitVector(seeded(1), n)
		r := mustSolve(t, h, g, 1, Options{})
		if err := verifyStationary(h, g, 1, 1.9, r); err != nil || r.Factorizations != 1 || !definite(h, r.Lambda) {
			t.Errorf("semidefinite %v: %d factorisations, %v", semidefinite, r.Factorizations, err)
		}
	}
}

func TestThreadsChangeNoBit(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	const n = 700
	h, g := gaussian(n, false), unitVector(seeded(1), n)
	b, err := backend.Open("simd")
	if err != nil {
		t.Skip(err)
	}
	var results []Result
	for _, threads := range []int{1, 3} {
		runtime.GOMAXPROCS(threads)
		results = append(results, mustSolve(t, h, g, 1, Options{Backend: b}))
	}
	if !reflect.DeepEqual(results[0], results[1]) {
		t.Errorf("λ = %v on one thread and %v on three, or the steps differ", results[0].Lambda, results[1].Lambda)
	}
}

// At this radius λ is close to −λmin, closer than a Lanczos run of the usual length can tell.
func TestShiftNearThePoleIsSeldomWasted(t *testing.T) {
	const n, solves = 100, 20
	h, total := gaussian(n, false), 0
	for seed := range solves {
		g := unitVector(seeded(seed), n)
		r := mustSolve(t, h, g, 3, Options{})
		if err := verifyStationary(h, g, 3, 1.8, r); err != nil || !definite(h, r.Lambda) {
			t.Errorf("seed %d: λ = %v, %v", seed, r.Lambda, err)
		}
		total += r.Factorizations
	}
	if total > solves*5/4 {
		t.Errorf("%d factorisations in %d solves", total, solves)
	}
}

func BenchmarkSolve(b *testing.B) {
	for _, n := range []int{2, 10, 50, 200, 2000} {
		for _, semidefinite := range []bool{true, false} {
			b.Run(fmt.Sprintf("n=%d/semidefinite=%v", n, semidefinite), func(b *testing.B) {
				h, g := gaussian(n, semidefinite), unitVector(seeded(1), n)
				s := newSolver(b, Options{})
				for b.Loop() {
					s.method.(*exact).previous = warmStart{}
					solveNew(b, s, h, g, 1)
				}
			})
		}
	}
}
