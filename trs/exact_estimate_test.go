package trs

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/testmat"
)

func TestEstimateReusesTheFactorOfAnEarlierH(t *testing.T) {
	const n = 750
	src := testmat.NewSource(t, 1)
	h, g := mat.NewSymDense(n, testmat.Clone(src.Definite(n)).Data), src.Vector(n)
	s, err := NewSolver(Options{})
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	must(err)
	must(s.SetHessian(h))
	must(s.SetGradient(g))
	if _, ok := s.Estimate(1e3, 1e-6); ok {
		t.Error("an estimate with no factor")
	}
	_, err = s.Solve(1e3)
	must(err)

	for i := range n {
		h.SetSym(i, i, h.At(i, i)+0.1*src.Float64())
	}
	h.ScaleSym(1e30, h)
	must(s.SetHessian(h))
	r, ok := s.Estimate(1, 1e-9)
	if !ok || r.Factorizations != 0 || r.Case != Interior {
		t.Fatalf("got %v after %d factorisations (%v)", r.Case, r.Factorizations, ok)
	}
	var hs mat.VecDense
	hs.MulVec(h, mat.NewVecDense(n, r.Step))
	value := floats.Dot(g, r.Step) + floats.Dot(hs.RawVector().Data, r.Step)/2
	if floats.Add(hs.RawVector().Data, g); hs.Norm(2) > 1e-8*floats.Norm(g, 2) || math.Abs(r.Value/value-1) > 1e-12 {
		t.Errorf("‖Hs+g‖ = %g, and the value is %g for %g", hs.Norm(2), r.Value, value)
	}
	if _, ok := s.Estimate(r.Norm/2, 1e-9); ok {
		t.Error("an estimate outside the region")
	}

	h.SetSym(0, 0, -1e3*h.At(0, 0))
	must(s.SetHessian(h))
	if _, ok := s.Estimate(1, 1e-9); ok {
		t.Error("an estimate along negative curvature")
	}
	r, err = s.Solve(1)
	if err != nil || r.Case == Interior || r.Residual > 1e-10 {
		t.Errorf("the solve that follows gives %v with residual %g (%v)", r.Case, r.Residual, err)
	}
}

// The change of variables for a new H would overwrite the old factor, which measures the estimate's error.
func TestNoEstimateWithADenseMetric(t *testing.T) {
	const n = 600
	h := denseMetricOf(n)
	s := newSolver(t, Options{Metric: h})
	solveNew(t, s, h, unitVector(seeded(1), n), 1e6)
	factor := slices.Clone(s.problem.a.storage)
	if err := s.SetHessian(h); err != nil {
		t.Fatal(err)
	}
	if _, ok := s.Estimate(1e6, 0.5); ok || !slices.Equal(factor, s.problem.a.storage) {
		t.Errorf("the factor was overwritten, or there is an estimate (%v)", ok)
	}
}
