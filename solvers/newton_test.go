package solvers

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/functions"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/testenv"
)

func TestNewtonStepTakesAbsoluteEigenvalues(t *testing.T) {
	// H has the eigenvalues 3 and −1, so |H| = [2 1; 1 2]. At (1, 0), g = (1, 2) and the step is (0, −1).
	saddle := lineBowl{mat.NewSymDense(2, []float64{1, 2, 2, 1}), []float64{0, 0}}
	testenv.Every(t, func(t *testing.T, b backend.Backend) {
		opts := Options{Method: Newton, Backend: b, LineSearch: LineSearchOptions{Search: Armijo}}
		if x := linePath(t, saddle.problem(), []float64{1, 0}, opts, 1)[1]; !floats.EqualApprox(x, []float64{1, -1}, 1e-14) {
			t.Errorf("stepped to %v", x)
		}
	})
}

func TestNewtonEndsInOneStepOnAQuadratic(t *testing.T) {
	bowl := newLineBowl(20, 1e4, 4)
	p := bowl.problem()
	if x := linePath(t, p, make([]float64, 20), Options{Method: Newton}, 1)[1]; !floats.EqualApprox(x, bowl.centre, 1e-10) {
		t.Errorf("stepped to %v", x)
	}
	p.A, p.B = mat.NewDense(1, 20, slices.Repeat([]float64{1}, 20)), []float64{9}
	g := lineGradient(p, linePath(t, p, make([]float64, 20), Options{Method: Newton}, 1)[1])
	if floats.Max(g)-floats.Min(g) > 1e-9 {
		t.Errorf("with a fixed sum, the gradient is %v", g)
	}
}

func TestNewtonOrderOfConvergence(t *testing.T) {
	p := lineSum(func(x float64) (f, g, h float64) { return math.Exp(x) - x, math.Expm1(x), math.Exp(x) })
	x0 := floats.Span(make([]float64, 30), -1, 2)
	for m, order := range map[Method]float64{Newton: 2, NewtonCG: 1.5} {
		path, seen := linePath(t, p, x0, Options{Method: m}, 50), 0
		for k, x := range path[1:] {
			if before := floats.Norm(path[k], 2); before < 0.3 && before > 1e-7 {
				if seen++; floats.Norm(x, 2) > math.Pow(before, order) {
					t.Errorf("%v: the error went from %g to %g", m, before, floats.Norm(x, 2))
				}
			}
		}
		if seen < 2 {
			t.Errorf("%v: %d steps near the minimiser", m, seen)
		}
	}
}

func TestNewtonReachesRoundingWhereFIsFlat(t *testing.T) {
	p := lineSum(func(x float64) (f, g, h float64) { return 1e10 + math.Exp(x) - 2*x, math.Exp(x) - 2, math.Exp(x) })
	for _, m := range []Method{Newton, NewtonCG} {
		lineWantMinimum(t, lineSolve(t, p, []float64{3, -1}, Options{Method: m}), []float64{math.Ln2, math.Ln2}, 1e-15)
	}
}

func TestNewtonNamesAnUndefinedHessianAtTheStart(t *testing.T) {
	p := lineSum(func(x float64) (f, g, h float64) { return x * x, 2 * x, math.NaN() })
	for _, m := range []Method{Newton, NewtonCG} {
		_, err := Minimize(context.Background(), p, []float64{1, 2}, Options{Method: m})
		if err == nil || !strings.Contains(err.Error(), "Hessian") {
			t.Errorf("%v: error %v", m, err)
		}
	}
}

func TestNewtonCGIsMatrixFree(t *testing.T) {
	p, x0 := linePairs(2000)
	p.HessVec = func(dst, x, v []float64) {
		for i := 0; i < len(x); i += 2 {
			dst[i] = (1200*x[i]*x[i]-400*x[i+1]+2)*v[i] - 400*x[i]*v[i+1]
			dst[i+1] = 200*v[i+1] - 400*x[i]*v[i]
		}
	}
	res := lineSolve(t, p, x0, Options{Method: NewtonCG})
	lineWantMinimum(t, res, slices.Repeat([]float64{1}, 2000), 1e-8)
	if res.Factorizations != 0 || res.HessVecEvaluations > 500 {
		t.Errorf("%+v", res.Counts)
	}
}

func TestNewtonOnBadlyScaledProblems(t *testing.T) {
	brown, powell := functions.BrownBadlyScaled{}, functions.PowellBadlyScaled{}
	for _, m := range []Method{Newton, NewtonCG} {
		res := lineSolve(t, Problem{Func: brown.Func, Grad: brown.Grad, Hess: brown.Hess}, []float64{1, 1}, Options{Method: m})
		lineWantMinimum(t, res, brown.Minima()[0].X, 1e-8)
		res = lineSolve(t, Problem{Func: powell.Func, Grad: powell.Grad, Hess: powell.Hess}, []float64{0, 1}, Options{Method: m})
		lineWantMinimum(t, res, powell.Minima()[0].X, 1e-7)
	}
}
