package trs

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/testenv"
)

var forms = []Form{Tridiagonal, Schur}

func mustSweep(t testing.TB, h mat.Symmetric, g []float64, form Form, opts Options) *Sweep {
	t.Helper()
	s, err := NewSweep(h, g, form, opts)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func mustLambdas(t testing.TB, s *Sweep, steps *mat.Dense, lambdas ...float64) []Point {
	t.Helper()
	points, err := s.AtLambdas(lambdas, steps)
	if err != nil {
		t.Fatal(err)
	}
	return points
}

// sweepResults solves for some radii. It also checks that the points are the same without their steps, but
// for what a few roundings of H can cause.
func sweepResults(t *testing.T, s *Sweep, radii ...float64) (results []Result) {
	t.Helper()
	var steps mat.Dense
	alone, aloneErr := s.AtRadii(radii, nil)
	points, err := s.AtRadii(radii, &steps)
	if err := errors.Join(aloneErr, err); err != nil {
		t.Fatal(err)
	}
	size := math.Ldexp(s.reduction.size, s.lambdaExp())
	for i, p := range points {
		q := alone[i]
		norm := max(p.Norm, q.Norm)
		if !(p.Derivative <= 0 && q.Derivative <= 0 && math.Abs(p.Lambda-q.Lambda) <= 1e-14*(size+p.Lambda) &&
			math.Abs(p.Value-q.Value) <= 1e-14*(size*norm*norm-p.Value)) {
			t.Errorf("radius %g: %+v with the step, %+v without", radii[i], p, q)
		}
		results = append(results, Result{Step: steps.RawRowView(i), Lambda: p.Lambda, Value: p.Value, Norm: p.Norm, Case: p.Case})
	}
	return results
}

// densePoint solves (H + λM)s = −g with gonum's own Cholesky factorisation.
func densePoint(t *testing.T, h, m mat.Symmetric, g []float64, lambda float64) (Point, []float64) {
	n := len(g)
	var shifted mat.SymDense
	shifted.ScaleSym(lambda, m)
	shifted.AddSym(&shifted, h)
	var factor mat.Cholesky
	if !factor.Factorize(&shifted) {
		t.Fatalf("λ = %v is not definite", lambda)
	}
	solve := func(b []float64) []float64 {
		var x mat.VecDense
		if err := factor.SolveVecTo(&x, mat.NewVecDense(n, b)); err != nil {
			t.Fatal(err)
		}
		return x.RawVector().Data
	}
	s := solve(g)
	floats.Scale(-1, s)
	ms := multiply(m, s)
	norm := math.Sqrt(floats.Dot(s, ms))
	return Point{Norm: norm, Derivative: -floats.Dot(ms, solve(ms)) / norm, Value: floats.Dot(g, s) + floats.Dot(s, multiply(h, s))/2}, s
}

func samePoint(p, q Point, tolerance float64) bool {
	return !p.NotDefinite && near(p.Norm, q.Norm, tolerance) && near(p.Derivative, q.Derivative, tolerance) && near(p.Value, q.Value, tolerance)
}

// sweepMetric returns the identity, a diagonal or a dense metric: as an option, and as a matrix.
func sweepMetric(seed, n int) (option, m mat.Symmetric) {
	rng, d := seeded(seed), make([]float64, n)
	for i := range d {
		d[i] = 30 + 100*rng.Float64()
	}
	switch seed % 3 {
	case 0:
		return nil, mat.NewDiagDense(n, slices.Repeat([]float64{1}, n))
	case 1:
		m = mat.NewDiagDense(n, d)
	default:
		m = plant(rng, d, d, 1).h
	}
	return m, m
}

// One Sweep meets several matrices and gradients, by λ and then by the radii that those gave.
func TestSweepAgainstDenseSolves(t *testing.T) {
	for _, b := range testenv.Backends(t) {
		for seed, n := range []int{1, 2, 2, 2, 3, 5, 8, 17, 33, 70} {
			rng := seeded(seed)
			option, m := sweepMetric(seed, n)
			for _, form := range forms {
				h, g := randomProblem(rng, n, "definite", "zero").h, unitVector(rng, n)
				s := mustSweep(t, h, g, form, Options{Backend: b, Metric: option})
				checkAgainstDense(t, s, h, m, g)
				h, g = randomProblem(rng, n, "indefinite", "zero").h, unitVector(rng, n)
				if err := s.SetGradient(g); err != nil {
					t.Fatal(err)
				}
				for _, h := range []mat.Symmetric{h, mat.NewDiagDense(n, unitVector(rng, n)), h} {
					if err := s.SetHessian(h); err != nil {
						t.Fatal(err)
					}
					checkAgainstDense(t, s, h, m, g)
				}
				g = unitVector(rng, n)
				if s.SetGradient(g) != nil {
					t.Fatal("a new gradient is refused")
				}
				checkAgainstDense(t, s, h, m, g)
			}
		}
	}
}

// At this order the SIMD kernels reduce H in two stages. The metric makes A share its storage with the reflectors.
func TestLargeSweepAgainstDenseSolves(t *testing.T) {
	const n = 905
	if testing.Short() || testenv.Race {
		t.Skip("it makes 22 large factorisations in plain gonum")
	}
	h, g := gaussian(n, false), unitVector(seeded(1), n)
	weights := mat.NewDiagDense(n, floats.Span(make([]float64, n), 1, 2))
	checkAgainstDense(t, mustSweep(t, h, g, Schur, Options{}), h, mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)), g)
	checkAgainstDense(t, mustSweep(t, h, g, Tridiagonal, Options{Metric: weights}), h, weights, g)
}

func checkAgainstDense(t *testing.T, s *Sweep, h, m mat.Symmetric, g []float64) {
	t.Helper()
	lambdas := make([]float64, lanes+3)
	for i := range lambdas {
		lambdas[i] = max(0, -s.LeastEigenvalue()) + math.Pow(4, float64(i*5%len(lambdas)-5))/m.At(0, 0)
	}
	// The steps go to a view, whose stride is not its width.
	steps := mat.NewDense(len(lambdas), len(g)+3, nil).Slice(0, len(lambdas), 1, len(g)+1).(*mat.Dense)
	alone, withSteps := mustLambdas(t, s, nil, lambdas...), mustLambdas(t, s, steps, lambdas...)
	var radii []float64
	for _, p := range alone {
		radii = append(radii, p.Norm)
	}
	var radiusSteps mat.Dense
	byRadius, err := s.AtRadii(radii, &radiusSteps)
	if err != nil {
		t.Fatal(err)
	}
	for i, lambda := range lambdas {
		want, step := densePoint(t, h, m, g, lambda)
		for _, p := range []Point{alone[i], withSteps[i], byRadius[i]} {
			if !samePoint(p, want, 1e-10) || !near(p.Lambda, lambda, 1e-10) || p.Case != Boundary {
				t.Errorf("%v, n = %d, λ = %v: %+v, want %+v", s.form, len(g), lambda, p, want)
			}
		}
		for _, got := range [][]float64{steps.RawRowView(i), radiusSteps.RawRowView(i)} {
			if miss := floats.Distance(got, step, 2) / floats.Norm(step, 2); !(miss < 1e-10) {
				t.Errorf("%v, n = %d, λ = %v: the step is off by %g", s.form, len(g), lambda, miss)
			}
		}
	}
}

func TestSweepAroundThePole(t *testing.T) {
	for seed := range 120 {
		rng, n := seeded(seed), 1+seed%23
		p := randomProblem(rng, n, spectra[seed%len(spectra)], gradients[seed%len(gradients)])
		pole, size := -slices.Min(p.d), floats.Norm(p.d, math.Inf(1))+1e-300
		for _, form := range forms {
			s := mustSweep(t, p.h, p.g, form, Options{})
			if got := s.LeastEigenvalue(); math.Abs(got+pole) > 1e-14*size {
				t.Errorf("seed %d: λmin = %v, want %v", seed, got, -pole)
			}
			var steps mat.Dense
			// Planting rounds H, so its pole is known only to about 1e-14·size.
			points := mustLambdas(t, s, &steps, pole-1e-14*size, -s.LeastEigenvalue(), pole-size, -math.MaxFloat64, math.MaxFloat64, pole+1e-7*size)
			for i, got := range points {
				below := i < 4
				if got.NotDefinite != below || math.IsInf(got.Norm, 1) != below && size > 1e-200 || math.IsNaN(got.Norm) ||
					math.IsNaN(got.Derivative) || math.IsNaN(got.Value) || below && floats.Norm(steps.RawRowView(i), 1) != 0 {
					t.Errorf("%v, seed %d, point %d: %+v", form, seed, i, got)
				}
			}
		}
	}
}

func TestSweepAtExtremeLambdas(t *testing.T) {
	bowl, zero := mat.NewSymDense(2, []float64{2, 1, 1, 2}), mat.NewSymDense(2, nil)
	for _, c := range []struct {
		h    mat.Symmetric
		g    []float64
		want Point
	}{
		{bowl, []float64{3, 4}, Point{Lambda: 1e150, Norm: 5e-150, Derivative: -5e-300, Value: -25e-150}},
		{bowl, []float64{1, -1}, Point{Lambda: -0.75, Norm: 4 * math.Sqrt2, Derivative: -16 * math.Sqrt2, Value: 8}},
		{bowl, []float64{3, 3}, Point{Lambda: 5e-324, Norm: math.Sqrt2, Derivative: -math.Sqrt2 / 3, Value: -3}},
		{bowl, []float64{0, 0}, Point{}},
		{zero, []float64{3, 4}, Point{Lambda: 1e-100, Norm: 5e100, Derivative: -5e200, Value: -25e100}},
		{mat.NewDiagDense(2, []float64{1, 1e-150}), []float64{1, 1}, Point{Norm: 1e150, Derivative: -1e300, Value: -5e149}},
	} {
		for _, form := range forms {
			if got := mustLambdas(t, mustSweep(t, c.h, c.g, form, Options{}), nil, c.want.Lambda)[0]; !samePoint(got, c.want, 1e-14) {
				t.Errorf("%v: %+v, want %+v", form, got, c.want)
			}
		}
	}
}

func TestSweepIgnoresScale(t *testing.T) {
	p := randomProblem(seeded(1), 20, "indefinite", "generic")
	for _, form := range forms {
		want := mustLambdas(t, mustSweep(t, p.h, p.g, form, Options{}), nil, 1.5)[0]
		for _, c := range [][2]float64{{1e100, 1e100}, {1e-100, 1e-100}, {1e100, 1}, {1, 1e-100}, {1e-100, 1}} {
			h, g := scaled(p.h, p.g, c[0], c[1])
			s, unit := mustSweep(t, h, g, form, Options{}), c[1]/c[0]
			points, err := s.AtRadii([]float64{want.Norm * unit}, nil)
			for _, got := range append(points, mustLambdas(t, s, nil, 1.5*c[0])...) {
				got.Norm, got.Derivative, got.Value = got.Norm/unit, got.Derivative/unit*c[0], got.Value/unit/c[1]
				if err != nil || !samePoint(got, want, 1e-13) {
					t.Errorf("%v, scales %v: %+v, %v; want %+v", form, c, got, err, want)
				}
			}
		}
	}
}

// The count is beyond one block of steps, and enough to be shared among threads.
func TestLongSweepsGiveTheSameBitsOnAnyThreads(t *testing.T) {
	p := randomProblem(seeded(2), 150, "indefinite", "generic")
	values := floats.LogSpan(make([]float64, 531), 1.5, 100)
	for _, form := range forms {
		var results [2]string
		for i := range results {
			b, err := backend.Open("go", backend.WithThreads(1+6*i))
			if err != nil {
				t.Fatal(err)
			}
			s := mustSweep(t, p.h, p.g, form, Options{Backend: b})
			var steps mat.Dense
			points, byRadius := mustLambdas(t, s, &steps, values...), sweepResults(t, s, values...)
			last := len(values) - 1
			p.radius = values[last]
			if p.verify(byRadius[last]) != nil || !near(floats.Norm(steps.RawRowView(last), 2), points[last].Norm, 1e-13) {
				t.Errorf("%v: the last step is wrong", form)
			}
			results[i] = fmt.Sprint(points, steps.RawRowView(last), byRadius[last])
		}
		if results[0] != results[1] {
			t.Errorf("%v: the results depend on the threads", form)
		}
	}
}

func TestSweepFormsEigenvectorsOnlyForSteps(t *testing.T) {
	p := randomProblem(seeded(3), 40, "indefinite", "generic")
	before := slices.Concat(p.h.RawSymmetric().Data, p.g)
	for _, form := range forms {
		s := mustSweep(t, p.h, p.g, form, Options{})
		mustLambdas(t, s, nil, 2)
		if _, err := s.AtRadii([]float64{0.1, 1e9}, nil); err != nil || s.basis.vectors != nil {
			t.Errorf("%v: eigenvectors for norms; %v", form, err)
		}
		if sweepResults(t, s, 0.1, 1); s.basis.hasVectors != (form == Schur) {
			t.Errorf("%v: eigenvectors for easy steps: %v", form, s.basis.hasVectors)
		}
	}
	if !slices.Equal(before, slices.Concat(p.h.RawSymmetric().Data, p.g)) {
		t.Error("the inputs changed")
	}
}

func TestSweepErrors(t *testing.T) {
	h, g := mat.NewSymDense(2, []float64{1, 2, 2, 1}), []float64{1, 0}
	s := mustSweep(t, h, g, Tridiagonal, Options{})
	built := func(_ *Sweep, err error) error { return err }
	asked := func(_ []Point, err error) error { return err }
	for want, err := range map[string]error{
		"unknown form Form(2)":  built(NewSweep(h, g, 2, Options{})),
		"H is nil":              built(NewSweep(nil, g, Schur, Options{})),
		"the metric is 1×1":     built(NewSweep(h, g, Schur, Options{Metric: mat.NewDiagDense(1, []float64{1})})),
		"not positive definite": built(NewSweep(h, g, Schur, Options{Metric: h})),
		"Metric instead":        built(NewSweep(h, g, Schur, Options{Preconditioner: func(_, _ []float64) {}})),
		"H is 3×3":              s.SetHessian(mat.NewSymDense(3, nil)),
		"H[0,1] is +Inf":        s.SetHessian(mat.NewSymDense(2, []float64{1, math.Inf(1), 0, 1})),
		"g has length 1":        s.SetGradient(g[:1]),
		"g[1] is NaN":           s.SetGradient([]float64{0, math.NaN()}),
		"lambdas[1] is NaN":     asked(s.AtLambdas([]float64{1, math.NaN()}, nil)),
		"radii[0] is 0":         asked(s.AtRadii([]float64{0}, nil)),
		"at radius 1e+300":      asked(s.AtRadii([]float64{1, 1e300}, nil)),
		"steps is 2×2":          asked(s.AtRadii([]float64{1}, mat.NewDense(2, 2, nil))),
		"come from NewSweep":    asked(new(Sweep).AtLambdas(nil, nil)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want %q", err, want)
		}
	}
	checkAgainstDense(t, s, h, mat.NewDiagDense(2, []float64{1, 1}), g)
}

func TestEmptySweeps(t *testing.T) {
	var steps mat.Dense
	s := mustSweep(t, new(mat.SymDense), nil, Schur, Options{})
	if points, err := s.AtRadii([]float64{1}, &steps); err != nil || points[0] != (Point{}) || mustLambdas(t, s, &steps, -1)[0].NotDefinite {
		t.Errorf("n = 0: %v, %v", points, err)
	}
	if points := mustLambdas(t, mustSweep(t, gaussian(3, false), make([]float64, 3), Schur, Options{}), &steps); len(points) != 0 {
		t.Errorf("no λ: %v", points)
	}
}

// BenchmarkSweep times 1000 points at n = 2000, with the decomposition and without it.
func BenchmarkSweep(b *testing.B) {
	const n = 2000
	h, g := gaussian(n, false), unitVector(seeded(1), n)
	values := floats.LogSpan(make([]float64, 1000), 2.1, 1000)
	for _, form := range forms {
		s, steps := mustSweep(b, h, g, form, Options{}), new(mat.Dense)
		for _, c := range []struct {
			name string
			run  func() ([]Point, error)
		}{
			{"whole", func() ([]Point, error) { return mustSweep(b, h, g, form, Options{}).AtLambdas(values, nil) }},
			{"lambdas", func() ([]Point, error) { return s.AtLambdas(values, nil) }},
			{"radii", func() ([]Point, error) { return s.AtRadii(values, nil) }},
			{"gradient", func() ([]Point, error) { return mustLambdas(b, s, nil, 3), s.SetGradient(g) }},
			{"steps", func() ([]Point, error) { return s.AtLambdas(values, steps) }},
		} {
			b.Run(form.String()+"/"+c.name, func(b *testing.B) {
				for b.Loop() {
					if _, err := c.run(); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
