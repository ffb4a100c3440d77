package trs

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/sparse"
)

// pointAt sums the figures over the planted spectrum.
func (p planted) pointAt(lambda float64) Point {
	var slope, squares, curvature float64
	for i, d := range p.d {
		y := p.c[i] / (d + lambda)
		slope, squares, curvature = slope-y*p.c[i], squares+y*y, curvature+y*y/(d+lambda)
	}
	norm := math.Sqrt(squares)
	return Point{Lambda: lambda, Norm: norm, Derivative: -curvature / max(norm, 1e-300), Value: (slope - lambda*squares) / 2}
}

// verifyPoint allows the errors that rounding H by a few dozen units could cause.
func (p planted) verifyPoint(got Point) error {
	want, gap := p.pointAt(got.Lambda), got.Lambda+p.d[0]
	tolerance := 64 * epsilon * (1 + floats.Norm(p.d, math.Inf(1))/gap)
	if got.NotDefinite || !near(got.Norm, want.Norm, tolerance) ||
		!(math.Abs(got.Derivative-want.Derivative) <= 3*tolerance*want.Norm/gap) ||
		!(math.Abs(got.Value-want.Value) <= tolerance*(math.Abs(want.Value)+math.Abs(got.Lambda)*want.Norm*want.Norm)) {
		return fmt.Errorf("got %+v, want %+v", got, want)
	}
	return nil
}

func TestSparseSweepOverLambdas(t *testing.T) {
	eachSparseProblem(t, 8, func(h *sparse.Symmetric, p planted) error {
		s, err := NewSweep(h, p.g, Tridiagonal, keepSparse)
		size := floats.Norm(p.d, math.Inf(1))
		if err != nil || size == 0 {
			return err
		}
		if least := s.LeastEigenvalue(); math.Abs(least-p.d[0]) > 1e-14*size {
			return fmt.Errorf("λmin = %v, want %v", least, p.d[0])
		}
		lambdas := floats.LogSpan(make([]float64, 25), 1e-12*size, 1e3*size)
		floats.AddConst(-p.d[0], lambdas)
		seeded(1).Shuffle(len(lambdas), func(i, j int) { lambdas[i], lambdas[j] = lambdas[j], lambdas[i] })
		below := []float64{-s.LeastEigenvalue(), -p.d[0] - 1e-14*size, -p.d[0] - size, -math.MaxFloat64}
		all := slices.Concat(below, lambdas)
		steps := mat.NewDense(len(all), len(p.g), slices.Repeat([]float64{math.NaN()}, len(all)*len(p.g)))
		alone, withSteps := mustLambdas(t, s, nil, all...), mustLambdas(t, s, steps, all...)
		for i, point := range withSteps {
			step := steps.RawRowView(i)
			if i < len(below) {
				if !point.NotDefinite || !alone[i].NotDefinite || floats.Norm(step, 1) != 0 {
					return fmt.Errorf("λ = %v has a step", all[i])
				}
				continue
			}
			residual := multiply(p.h, step)
			floats.AddScaled(residual, all[i], step)
			floats.Add(residual, p.g)
			if miss := floats.Norm(residual, 2); !(miss <= 1e-13*(size+math.Abs(all[i]))*point.Norm) {
				return fmt.Errorf("λ = %v: the residual is %g", all[i], miss)
			}
			if err := errors.Join(p.verifyPoint(point), p.verifyPoint(alone[i])); err != nil {
				return err
			}
		}
		return nil
	})
}

func TestSparseSweepOverRadii(t *testing.T) {
	eachSparseProblem(t, 8, func(h *sparse.Symmetric, p planted) error {
		s, err := NewSweep(h, p.g, Tridiagonal, keepSparse)
		if err != nil {
			return err
		}
		radii := floats.LogSpan(make([]float64, 16), p.radius*1e6, p.radius*1e-6)
		var steps mat.Dense
		alone, aloneErr := s.AtRadii(radii, nil)
		points, err := s.AtRadii(radii, &steps)
		if err := errors.Join(aloneErr, err); err != nil {
			return err
		}
		for i, point := range slices.Concat(points, alone) {
			p.radius = radii[i%len(radii)]
			r := Result{Step: steps.RawRowView(i % len(radii)), Lambda: point.Lambda, Value: point.Value, Norm: point.Norm, Case: point.Case}
			if point.Case == Interior { // its norm is only as accurate as H + λI allows
				r.Norm = floats.Norm(r.Step, 2)
			}
			if err := p.verify(r); err != nil || !(point.Derivative <= 0) {
				return fmt.Errorf("radius %g: %+v, %w", p.radius, point, err)
			}
		}
		return nil
	})
}

// One Sweep meets several matrices, gradients and storages.
func TestSparseSweepAgainstDenseSolves(t *testing.T) {
	const side = 13
	const n = side * side
	for seed := range 2 {
		option, m := sweepMetric(seed, n)
		h, g := grid(side).matrix(), unitVector(seeded(seed), n)
		s := mustSweep(t, h, g, forms[seed], Options{Metric: option, Storage: SparseStorage})
		checkAgainstDense(t, s, h, m, g)
		for _, h := range []mat.Symmetric{grid(side).shift(-3).matrix(), mat.NewDiagDense(n, g), sparseFamily(nil, "star", n).matrix()} {
			if err := s.SetHessian(h); err != nil {
				t.Fatal(err)
			}
			checkAgainstDense(t, s, denseCopy(h), m, g)
			g = unitVector(seeded(seed+5), n)
			if err := s.SetGradient(g); err != nil {
				t.Fatal(err)
			}
			checkAgainstDense(t, s, denseCopy(h), m, g)
		}
	}
}

func TestSparseSweepAtExtremes(t *testing.T) {
	for _, shift := range []float64{0, -1} {
		for _, scale := range []float64{0, 1e-150, 1, 1e100} {
			h, g := grid(4).shift(shift).matrix(), unitVector(seeded(1), 16)
			floats.Scale(scale, g)
			s, dense := mustSweep(t, h, g, Schur, keepSparse), mustSweep(t, denseCopy(h), g, Schur, Options{})
			lambdas, radii := []float64{5e-324, 2, 1e100, math.MaxFloat64}, []float64{1e-150, 1e-40, 1, 1e140, 1e150}
			points, err := s.AtRadii(radii, nil)
			want, wantErr := dense.AtRadii(radii, nil)
			if err := errors.Join(err, wantErr); err != nil {
				t.Fatal(err)
			}
			want = append(want, mustLambdas(t, dense, nil, lambdas...)...)
			for i, got := range append(points, mustLambdas(t, s, nil, lambdas...)...) {
				if got != want[i] && (got.Case != want[i].Case || !near(got.Lambda, want[i].Lambda, 1e-12) ||
					!near(got.Norm, want[i].Norm, 1e-12) || !near(got.Value, want[i].Value, 1e-12) ||
					got.Case != HardCase && !near(got.Derivative, want[i].Derivative, 1e-11)) {
					t.Errorf("shift %v, scale %g: %+v, want %+v", shift, scale, got, want[i])
				}
			}
		}
	}
}

// The grid's eigenvectors are products of sines. Its Krylov spaces are long, and lose their orthogonality.
func TestSweepOnAGrid(t *testing.T) {
	const side = 60
	var p planted
	p.c = unitVector(seeded(1), side*side)
	sines := mat.NewDense(side, side, nil)
	sines.Apply(func(i, j int, _ float64) float64 {
		return math.Sqrt(2.0/(side+1)) * math.Sin(math.Pi*float64((i+1)*(j+1)%(2*side+2))/(side+1))
	}, sines)
	var g mat.Dense
	g.Product(sines, mat.NewDense(side, side, p.c), sines)
	for k := range p.c {
		p.d = append(p.d, 3-2*math.Cos(math.Pi*float64(1+k/side)/(side+1))-2*math.Cos(math.Pi*float64(1+k%side)/(side+1)))
	}
	factorizations := 0
	s := mustSweep(t, grid(side).shift(-1).matrix(), g.RawMatrix().Data, Tridiagonal, Options{Progress: func() { factorizations++ }})
	lambdas := floats.LogSpan(make([]float64, 1000), 1e-4, 1e3)
	floats.AddConst(-p.d[0], lambdas)
	points := mustLambdas(t, s, nil, lambdas...)
	for _, point := range points {
		if err := p.verifyPoint(point); err != nil {
			t.Fatal(err)
		}
	}
	for _, i := range []int{0, 999, 500, 1} {
		if again := mustLambdas(t, s, nil, lambdas[i])[0]; again != points[i] {
			t.Errorf("alone %+v, and with the others %+v", again, points[i])
		}
	}
	if storage, _ := s.Storage(); storage != SparseStorage || factorizations > 6 {
		t.Errorf("%v storage, and %d factorisations", storage, factorizations)
	}
}

func TestSparseSweepSurvivesCancellation(t *testing.T) {
	h, g := grid(6).shift(-1).matrix(), unitVector(seeded(1), 36)
	radii := []float64{0.1, 10, 1e4, 1e20}
	want, err := mustSweep(t, h, g, Tridiagonal, keepSparse).AtRadii(radii, nil)
	if err != nil {
		t.Fatal(err)
	}
	var s *Sweep
	atEveryPoll(t, func(ctx context.Context) (err error) {
		s, err = NewSweepContext(ctx, h, g, Tridiagonal, keepSparse)
		if err == nil {
			_, err = s.AtRadiiContext(ctx, radii, new(mat.Dense))
		}
		return err
	}, func() {
		if s == nil {
			return
		}
		points, err := s.AtRadii(radii, nil)
		if err != nil || !slices.EqualFunc(points, want, func(p, q Point) bool { return near(p.Value, q.Value, 1e-12) }) {
			t.Fatalf("%+v, %v; want %+v", points, err, want)
		}
	})
}
