package trs

import (
	"errors"
	"math"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/matfile"
	"github.com/ballast/ballast/internal/testenv"
)

// decompositionResults solves one subproblem by the eigen method and by both forms of sweep.
func decompositionResults(t *testing.T, h mat.Symmetric, g []float64, radius float64, opts Options) map[string]Result {
	t.Helper()
	opts.Method = Eigen
	results := map[string]Result{"eigen": mustSolve(t, h, g, radius, opts)}
	for _, form := range forms {
		results[form.String()] = sweepResults(t, mustSweep(t, h, g, form, opts), radius)[0]
	}
	return results
}

func TestDecompositionsOnKnownAnswers(t *testing.T) {
	for _, c := range []struct {
		d, g          []float64
		kind          Case
		lambda, value float64
	}{
		{[]float64{0, -20, 0}, []float64{1, 0, -1}, HardCase, 20, -10.05},
		{[]float64{1, -2}, []float64{1, 0}, HardCase, 2, -7.0 / 6},
		{[]float64{1, -3, -3}, []float64{0, 0, 0}, HardCase, 3, -1.5},
		{[]float64{0, 0, 0}, []float64{0, 0, 0}, Interior, 0, 0},
		{[]float64{0, 1, 2}, []float64{0, 0, 0}, Interior, 0, 0},
		{[]float64{0, 2}, []float64{0, math.Sqrt2}, Interior, 0, -0.5},
		{[]float64{0, 0}, []float64{4, 3}, Boundary, 5, -5},
		{[]float64{-1, 1}, []float64{0.6, 2.4}, Boundary, 2, -2.14},
		{[]float64{-4}, []float64{2}, Boundary, 6, -4},
	} {
		for _, b := range testenv.Backends(t) {
			for seed := range 12 {
				p := plant(seeded(seed), c.d, c.g, 1)
				scale := []float64{1, 1e6, 1e100, 1e-100, 1e300, 1e-300}[seed%6]
				h, g := scaled(p.h, p.g, scale, scale)
				for name, r := range decompositionResults(t, h, g, 1, Options{Backend: b}) {
					r.Lambda, r.Value = r.Lambda/scale, r.Value/scale
					if err := p.verify(r); err != nil || r.Case != c.kind || !near(r.Lambda, c.lambda, 1e-13) || !near(r.Value, c.value, 1e-13) {
						t.Errorf("%v by %s on %s, seed %d: %+v, %v", c, name, b.Name(), seed, r, err)
					}
				}
			}
		}
	}
}

func TestDecompositionsOnPlantedSpectra(t *testing.T) {
	for _, b := range testenv.Backends(t) {
		for seed := range 12 * len(spectra) * len(gradients) {
			rng := seeded(seed)
			spectrum, gradient := spectra[seed%len(spectra)], gradients[seed/len(spectra)%len(gradients)]
			p := randomProblem(rng, 1+rng.IntN([]int{4, 12, 30, 80}[seed%4]), spectrum, gradient)
			for name, r := range decompositionResults(t, p.h, p.g, p.radius, Options{Backend: b}) {
				if err := p.verify(r); err != nil {
					t.Errorf("%s %s by %s on %s, seed %d: %v", spectrum, gradient, name, b.Name(), seed, err)
				}
			}
		}
	}
}

// AAᵀ of small integers is exactly singular, with g exactly in its range, however large the region is.
func TestDecompositionsSeeASingularMatrix(t *testing.T) {
	for seed := range 300 {
		rng := seeded(seed)
		n := 2 + rng.IntN([]int{3, 8, 50}[seed%3])
		a, x := mat.NewDense(n, 1+rng.IntN(n-1), nil), mat.NewDense(1, n, nil)
		for _, m := range []*mat.Dense{a, x} {
			m.Apply(func(int, int, float64) float64 { return float64(1+rng.IntN(9)) * float64(1-2*rng.IntN(2)) }, m)
		}
		var h mat.SymDense
		h.SymOuterK(1, a)
		g := multiply(&h, x.RawRowView(0))
		for name, r := range decompositionResults(t, &h, g, 1e9, Options{}) {
			if want := -floats.Dot(g, x.RawRowView(0)) / 2; r.Case != Interior || !near(r.Value, want, 1e-11) {
				t.Errorf("%s, seed %d: %v, value %v, want %v", name, seed, r.Case, r.Value, want)
			}
		}
		for _, form := range forms {
			if p := mustLambdas(t, mustSweep(t, &h, g, form, Options{}), nil, 0)[0]; !p.NotDefinite {
				t.Errorf("%v, seed %d: %+v at λ = 0", form, seed, p)
			}
		}
	}
}

func TestDecompositionsAtExtremeRadii(t *testing.T) {
	saddle, bowl := mat.NewSymDense(2, []float64{1, 2, 2, 1}), mat.NewSymDense(2, []float64{2, 1, 1, 2})
	for _, h := range []mat.Symmetric{saddle, bowl, mat.NewDiagDense(2, []float64{1e-150, 1})} {
		for _, c := range [][2]float64{{1, 1e-300}, {1e300, 1}, {1e-300, 1e150}, {0, 1e-150}, {1e-100, 1e100}} {
			g, radius := []float64{3 * c[0], 4 * c[0]}, c[1]
			want := mustSolve(t, h, g, radius, Options{})
			for name, r := range decompositionResults(t, h, g, radius, Options{}) {
				if !near(floats.Norm(r.Step, 2), want.Norm, 1e-13) || !near(r.Lambda, want.Lambda, 1e-13) || !near(r.Value, want.Value, 1e-13) {
					t.Errorf("%v by %s: %+v, want %+v", c, name, r, want)
				}
			}
		}
	}
}

func TestDecompositionsOnDataMatrices(t *testing.T) {
	files, err := filepath.Glob(filepath.Join(testenv.Data(t, "matrices"), "*.mtx"))
	if err != nil || len(files) == 0 {
		t.Fatalf("no matrices: %v", err)
	}
	for _, file := range files {
		h, err := new(matfile.Reader).Symmetric(file)
		if err != nil {
			t.Fatal(err)
		}
		backends := testenv.Backends(t)
		if n := h.SymmetricDim(); n > 200 && (testing.Short() || testenv.Race) {
			continue
		} else if n > 600 {
			backends = []backend.Backend{backend.Default()}
		}
		for _, b := range backends {
			t.Run(filepath.Base(file)+"/"+b.Name(), func(t *testing.T) { compareWithExact(t, h, Options{Backend: b}) })
		}
	}
}

func compareWithExact(t *testing.T, h *mat.SymDense, opts Options) {
	radii, g := []float64{1e-3, 1, 100}, unitVector(seeded(1), h.SymmetricDim())
	norm := floats.Norm(h.RawSymmetric().Data, math.Inf(1))
	results := map[string][]Result{}
	for _, form := range forms {
		results[form.String()] = sweepResults(t, mustSweep(t, h, g, form, opts), radii...)
	}
	opts.Method = Eigen
	solver := newSolver(t, opts)
	if err := errors.Join(solver.SetHessian(h), solver.SetGradient(g)); err != nil {
		t.Fatal(err)
	}
	for i, radius := range radii {
		r, err := solver.Solve(radius)
		if err != nil {
			t.Fatal(err)
		}
		want := mustSolve(t, h, g, radius, Options{})
		for name, r := range map[string]Result{"eigen": r, "tridiagonal": results["tridiagonal"][i], "schur": results["schur"][i]} {
			// A change in H of a few roundings of its norm is all that may separate the answers.
			err := verifyStationary(h, g, radius, norm, r)
			if err != nil || math.Abs(r.Lambda-want.Lambda) > 1e-10*want.Lambda+1e-14*norm ||
				math.Abs(r.Value-want.Value) > -1e-10*want.Value+1e-14*norm*r.Norm*r.Norm {
				t.Errorf("%s, radius %g: λ %v, value %v, %v; want %v, %v", name, radius, r.Lambda, r.Value, err, want.Lambda, want.Value)
			}
		}
	}
}

func TestEigenKeepsItsDecomposition(t *testing.T) {
	s := newSolver(t, Options{Method: Eigen})
	for seed, n := range []int{30, 30, 7, 1, 45} {
		rng := seeded(seed)
		h := randomProblem(rng, n, "indefinite", "zero").h
		if err := s.SetHessian(h); err != nil {
			t.Fatal(err)
		}
		total := 0
		for _, radius := range []float64{1, 0.01, 50} {
			g := unitVector(rng, n)
			if err := s.SetGradient(g); err != nil {
				t.Fatal(err)
			}
			r, err := s.Solve(radius)
			if want := mustSolve(t, h, g, radius, Options{}); err != nil || floats.Distance(r.Step, want.Step, 2) > 1e-9*radius {
				t.Errorf("n = %d, radius %g: %+v, %v; want %+v", n, radius, r, err, want)
			}
			total += r.Factorizations
		}
		if total != min(1, n-1) {
			t.Errorf("n = %d: %d decompositions", n, total)
		}
	}
}
