package trs

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/matfile"
	"github.com/ballast/ballast/internal/testenv"
)

func isGlobal(m Method) bool { return m == Exact || m == Eigen || m == Lanczos }

// cauchyValue is the model's least value along −g.
func cauchyValue(h mat.Symmetric, g []float64, radius float64) float64 {
	norm := floats.Norm(g, 2)
	if norm == 0 {
		return 0
	}
	u := floats.ScaleTo(make([]float64, len(g)), 1/norm, g)
	curvature, t := floats.Dot(u, multiply(h, u)), radius
	if curvature > 0 {
		t = min(t, norm/curvature)
	}
	return t * (curvature*t/2 - norm)
}

// verifyStep checks what every method promises: a feasible step, no worse than Cauchy's, and truly
// described. hNorm must be at least ‖H‖₂.
func verifyStep(h mat.Symmetric, g []float64, radius, hNorm float64, r Result) error {
	norm, gNorm, hs := floats.Norm(r.Step, 2), floats.Norm(g, 2), multiply(h, r.Step)
	value := floats.Dot(g, r.Step) + floats.Dot(hs, r.Step)/2
	floats.AddScaled(hs, r.Lambda, r.Step)
	floats.Add(hs, g)
	residual, scale := floats.Norm(hs, 2), (hNorm+r.Lambda)*norm+gNorm
	cauchy := cauchyValue(h, g, radius)
	cauchyNorm := min(radius, -2*cauchy/max(gNorm, 1e-300))
	switch {
	case r.Norm > radius, !(math.Abs(norm-r.Norm) <= 1e-13*norm):
		return fmt.Errorf("norm %.17g, reported as %.17g, radius %.17g", norm, r.Norm, radius)
	case r.Case != Interior && norm < radius*(1-1e-13):
		return fmt.Errorf("norm %.17g in the case %v, radius %.17g", norm, r.Case, radius)
	case !(r.Value <= 0), math.Abs(value-r.Value) > 1e-11*scale*norm:
		return fmt.Errorf("value %.17g, reported as %.17g", value, r.Value)
	case r.Value > cauchy+1e-13*cauchyNorm*(gNorm+hNorm*cauchyNorm):
		return fmt.Errorf("value %.17g, but Cauchy's is %.17g", r.Value, cauchy)
	case !(r.Lambda >= 0), r.Case == Interior && r.Lambda != 0:
		return fmt.Errorf("λ = %g in the case %v", r.Lambda, r.Case)
	case !(residual <= (r.Residual+1e-13)*scale*(1+1e-9)):
		return fmt.Errorf("residual %g, reported as %g", residual/scale, r.Residual)
	}
	return nil
}

// verifyMethod adds to verifyStep what is peculiar to the method.
func (p planted) verifyMethod(m Method, r Result) error {
	least, norm := slices.Min(p.d), floats.Norm(p.d, math.Inf(1))
	if err := verifyStep(p.h, p.g, p.radius, norm, r); err != nil {
		return err
	}
	optimum := p.optimum()
	noise := 1e-12*p.radius*(norm*p.radius+floats.Norm(p.g, 2)) + 1e-80
	switch {
	case isGlobal(m) && (r.Value > optimum*(1-1e-9)+noise || r.Residual > 1e-9):
		return fmt.Errorf("value %.17g, want %.17g; residual %g", r.Value, optimum, r.Residual)
	case m == CG && least > 0 && r.Value > optimum/2+noise:
		return fmt.Errorf("value %g, not half of %g", r.Value, optimum)
	case m != CG && m != Cauchy && m != Dogleg && least < -0.01*norm && r.Value > optimum/10:
		return fmt.Errorf("value %g misses the negative curvature that gives %g", r.Value, optimum)
	case r.Case == HardCase && math.Abs(least+r.Lambda) > 1e-8*norm:
		return fmt.Errorf("hard case with λ = %g and λmin = %g", r.Lambda, least)
	case r.Limited, m.MatrixFree() && r.Factorizations > 0, m != Exact && r.Factorizations > 2,
		(m == RegularizedDogleg || m == Mixed) && r.Factorizations > 1:
		return fmt.Errorf("%d factorisations, limited %v", r.Factorizations, r.Limited)
	}
	return nil
}

func forEachMethod(t *testing.T, test func(t *testing.T, m Method)) {
	for _, m := range Methods() {
		t.Run(m.String(), func(t *testing.T) { test(t, m) })
	}
}

// anyProblem runs through the kinds of spectrum and of gradient.
func anyProblem(seed int) planted {
	rng := seeded(seed)
	n := 1 + rng.IntN([]int{4, 12, 30, 60}[seed%4])
	return randomProblem(rng, n, spectra[seed%len(spectra)], gradients[seed%len(gradients)])
}

// One Solver takes every problem, at radii that fall and rise.
func TestEveryMethodOnPlantedSpectra(t *testing.T) {
	forEachMethod(t, func(t *testing.T, m Method) {
		for _, b := range testenv.Backends(t) {
			s := newSolver(t, Options{Method: m, Backend: b})
			for seed := range 180 {
				p := anyProblem(seed)
				h, g := p.h, p.g
				for _, factor := range []float64{1, 0.5, 100} {
					p.radius *= factor
					if err := p.verifyMethod(m, solveNew(t, s, h, g, p.radius)); err != nil {
						t.Errorf("%s, seed %d, radius %g: %v", b.Name(), seed, p.radius, err)
					}
					h, g = nil, nil
				}
			}
		}
	})
}

func TestEveryMethodOnKnownAnswers(t *testing.T) {
	root := math.Sqrt(2 + math.Sqrt(5))
	s0, s1 := 1/(root-1), 1/(root+1)
	cases := []struct {
		d, g          []float64
		kind          Case
		lambda, value float64
		easy          bool // the Cauchy point is the minimiser
	}{
		{[]float64{0, -20, 0}, []float64{1, 0, -1}, HardCase, 20, -10.05, false},
		{[]float64{-2, 1}, []float64{0, 1}, HardCase, 2, -7.0 / 6, false},
		{[]float64{-1, 1}, []float64{-1, -1}, Boundary, root, -s0 - s1 + (s1*s1-s0*s0)/2, false},
		{[]float64{-3, -3, 1}, []float64{0, 0, 0}, HardCase, 3, -1.5, false},
		{[]float64{-4}, []float64{0}, HardCase, 4, -2, false},
		{[]float64{0, 0}, []float64{0, 0}, Interior, 0, 0, true},
		{[]float64{2, 0}, []float64{0, 0}, Interior, 0, 0, true},
		{[]float64{0, 0}, []float64{3, 4}, Boundary, 5, -5, true},
		{[]float64{2, 0}, []float64{math.Sqrt2, 0}, Interior, 0, -0.5, true},
		{[]float64{4}, []float64{2}, Interior, 0, -0.5, true},
		{[]float64{-4}, []float64{2}, Boundary, 6, -4, true},
	}
	forEachMethod(t, func(t *testing.T, m Method) {
		for _, c := range cases {
			for seed := range 10 {
				p := plantSmall(seeded(seed), c.d, c.g, 1)
				if seed == 0 {
					p.h.CopySym(mat.NewDiagDense(len(c.d), c.d))
					p.g = c.g
				}
				for _, scale := range []float64{1, 1e6, 1e-6, 1e100, 1e-100, 1e300, 1e-300} {
					h, g := scaled(p.h, p.g, scale, scale)
					r := mustSolve(t, h, g, 1, Options{Method: m})
					r.Lambda, r.Value = r.Lambda/scale, r.Value/scale
					right := r.Case == c.kind && near(r.Lambda, c.lambda, 1e-12) && near(r.Value, c.value, 1e-12)
					if err := p.verifyMethod(m, r); err != nil || !right && (c.easy || isGlobal(m)) {
						t.Errorf("%v, seed %d, scale %g: %+v, %v", c, seed, scale, r, err)
					}
				}
			}
		}
	})
}

// Powers of two must change no bit. Powers of ten round the data, which may tip a tie between two of
// the points that a method tries: they then have one value, but lie about √ε apart.
func TestEveryMethodIgnoresScale(t *testing.T) {
	forEachMethod(t, func(t *testing.T, m Method) {
		for seed := range 60 {
			p := randomProblem(seeded(seed), 2+seed%23, spectra[seed%3], "generic")
			radius := math.Pow(10, float64(seed%4-1))
			solve := func(hScale, stepScale float64) Result {
				h, g := scaled(p.h, p.g, hScale, hScale*stepScale)
				r := mustSolve(t, h, g, radius*stepScale, Options{Method: m})
				floats.Scale(1/stepScale, r.Step)
				r.Lambda, r.Value = r.Lambda/hScale, r.Value/hScale/stepScale/stepScale
				return r
			}
			want := solve(1, 1)
			for _, c := range [][2]float64{{0x1p200, 1}, {0x1p-200, 1}, {1, 0x1p332}, {0x1p166, 0x1p-332}} {
				if r := solve(c[0], c[1]); !slices.Equal(r.Step, want.Step) || r.Value != want.Value || r.Lambda != want.Lambda {
					t.Errorf("seed %d, scales %v: %+v, want %+v", seed, c, r, want)
				}
			}
			for _, c := range [][2]float64{{1e100, 1}, {1e-100, 1}, {1, 1e100}, {1e50, 1e-100}} {
				r := solve(c[0], c[1])
				tie := m != Exact && m != Eigen && near(r.Value, want.Value, 64*epsilon)
				if !tie && floats.Distance(r.Step, want.Step, 2) > 1e-8*want.Norm || r.Case != want.Case ||
					!near(r.Value, want.Value, 1e-9) || !near(r.Lambda, want.Lambda, 1e-6) {
					t.Errorf("seed %d, scales %v: %+v, want %+v", seed, c, r, want)
				}
			}
		}
	})
}

func TestEveryMethodAtExtremeRadii(t *testing.T) {
	forEachMethod(t, func(t *testing.T, m Method) {
		for _, c := range []struct{ d0, d1, g, radius, norm, lambda, value float64 }{
			{3, 1, 3, math.MaxFloat64, 1, 0, -1.5},
			{3, 1, 3e-150, 1e300, 1e-150, 0, -1.5e-300},
			{3, 1, 5, 1e-300, 1e-300, 5e300, -5e-300},
			{-1, 1, 5e300, 1, 1, 5e300, -5e300},
			{-1, 1, 5e-300, 1e150, 1e150, 1, -5e299},
			{0, 1, 1, 1e300, 1e300, 1e-300, -1e300},
			{1e-40, -1, 1, 0.5, 0.5, 2, -0.5},
		} {
			r := mustSolve(t, mat.NewSymDense(2, []float64{c.d0, 0, 0, c.d1}), []float64{c.g, 0}, c.radius, Options{Method: m})
			if !near(-r.Step[0], c.norm, 1e-12) || !near(r.Norm, c.norm, 1e-12) ||
				!near(r.Lambda, c.lambda, 1e-12) || !near(r.Value, c.value, 1e-12) {
				t.Errorf("%v: %+v", c, r)
			}
		}
	})
}

func TestEveryMethodReusesItsWork(t *testing.T) {
	forEachMethod(t, func(t *testing.T, m Method) {
		for _, spectrum := range spectra[:3] {
			p, s := randomProblem(seeded(1), 80, spectrum, "generic"), newSolver(t, Options{Method: m})
			radius := solveNew(t, s, p.h, p.g, 30).Norm
			for range 5 {
				radius /= 3
				r := solveNew(t, s, nil, nil, radius)
				if m != Exact && r.Factorizations > 0 || m.MatrixFree() && r.Products > 1 {
					t.Errorf("%s, radius %g: %d factorisations, %d products", spectrum, radius, r.Factorizations, r.Products)
				}
			}
		}
	})
}

func TestNoMethodAllocatesAgain(t *testing.T) {
	if testenv.Race {
		t.Skip("the race detector allocates")
	}
	forEachMethod(t, func(t *testing.T, m Method) {
		b := backend.Default()
		if m == Eigen { // the calls into OpenBLAS's eigensolver allocate
			b = testenv.Backends(t)[0]
		}
		for _, n := range []int{2, 40} {
			for _, metric := range []mat.Symmetric{nil, mat.NewDiagDense(n, slices.Repeat([]float64{3}, n))} {
				s := newSolver(t, Options{Method: m, Metric: metric, Backend: b})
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
					t.Errorf("n = %d, metric %T: %v allocations", n, metric, allocs)
				}
			}
		}
	})
}

func TestEveryMethodOnDataMatrices(t *testing.T) {
	files, err := filepath.Glob(filepath.Join(testenv.Data(t, "matrices"), "*.mtx"))
	if err != nil || len(files) == 0 {
		t.Fatalf("no matrices: %v", err)
	}
	for _, file := range files {
		dense, err := matfile.Read(file)
		if err != nil {
			t.Fatal(err)
		}
		n, _ := dense.Dims()
		if n > 600 {
			continue
		}
		h, g := mat.NewSymDense(n, dense.RawMatrix().Data), unitVector(seeded(n), n)
		norm, convex := floats.Norm(dense.RawMatrix().Data, 2), definite(h, 0)
		for _, radius := range []float64{1e-3, 1, 100} {
			best := mustSolve(t, h, g, radius, Options{}).Value
			for _, m := range Methods() {
				r := mustSolve(t, h, g, radius, Options{Method: m})
				err := verifyStep(h, g, radius, norm, r)
				if err != nil || m == Lanczos && !near(r.Value, best, 1e-8) || m == CG && convex && r.Value > best/2 {
					t.Errorf("%s, radius %g, %v: value %v of %v, %v", filepath.Base(file), radius, m, r.Value, best, err)
				}
			}
		}
	}
}

func BenchmarkMethods(b *testing.B) {
	for _, n := range []int{10, 2000} {
		for _, semidefinite := range []bool{true, false} {
			h, g := gaussian(n, semidefinite), unitVector(seeded(1), n)
			for _, m := range Methods() {
				b.Run(fmt.Sprintf("n=%d/semidefinite=%v/%v", n, semidefinite, m), func(b *testing.B) {
					s := newSolver(b, Options{Method: m})
					for b.Loop() {
						b.ReportMetric(solveNew(b, s, h, g, 1).Value, "value")
					}
				})
			}
		}
	}
}
