package solvers_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/functions"

	"github.com/ballast/ballast/solvers"
)

var (
	rosenbrock      = functions.ExtendedRosenbrock{}
	rosenbrockStart = []float64{-1.2, 1}
	errOffline      = errors.New("the simulator is offline")
)

func TestAFunctionCanFail(t *testing.T) {
	for _, m := range solvers.Methods() {
		for _, last := range []int{1, 2, 9} {
			calls, least := 0, math.Inf(1)
			p := solvers.Problem{FuncErr: func(x []float64) (float64, error) {
				if calls++; calls >= last {
					return -1, errOffline
				}
				least = min(least, rosenbrock.Func(x))
				return rosenbrock.Func(x), nil
			}}
			if m == solvers.GridSearch || m == solvers.RandomSearch {
				p.Lower, p.Upper = []float64{-2, -2}, []float64{2, 2}
			}
			res, err := solvers.Minimize(t.Context(), p, rosenbrockStart, solvers.Options{Method: m})
			if !errors.Is(err, errOffline) || res.Status != solvers.Failed || calls != last || res.FuncEvaluations != last ||
				last > 1 && (res.F != rosenbrock.Func(res.X) || res.F < least) {
				t.Errorf("%v, failing at call %d: %+v, %v, after %d calls", m, last, res, err, calls)
			}
		}
	}
}

func TestResidualsCanFail(t *testing.T) {
	given := curveFit(t, "a*exp(-b*x)", 2, decayData)
	for last := 1; last < 12; last++ {
		calls := 0
		p := solvers.LeastSquaresProblem{Size: given.Size, FuncErr: func(r, x []float64) error {
			if calls++; calls >= last {
				return errOffline
			}
			given.Func(r, x)
			return nil
		}}
		res, err := solvers.LeastSquares(t.Context(), p, []float64{1, 1}, solvers.Options{})
		if !errors.Is(err, errOffline) || res.Status != solvers.Failed || calls != last || res.Covariance != nil {
			t.Errorf("failing at call %d: %+v, %v, after %d calls", last, res, err, calls)
		}
	}
}

func TestOneCallbackGivesValueAndGradient(t *testing.T) {
	for _, m := range []solvers.Method{solvers.Auto, solvers.LBFGS, solvers.Newton, solvers.Powell} {
		opts, calls := solvers.Options{Method: m}, 0
		apart, _ := solvers.Minimize(t.Context(), solvers.Problem{Func: rosenbrock.Func, Grad: rosenbrock.Grad}, rosenbrockStart, opts)
		p := solvers.Problem{FuncGrad: func(grad, x []float64) (float64, error) {
			calls++
			rosenbrock.Grad(grad, x)
			return rosenbrock.Func(x), nil
		}}
		res, err := solvers.Minimize(t.Context(), p, rosenbrockStart, opts)
		if err != nil || res.Status != solvers.Converged || !slices.Equal(res.X, apart.X) || res.FuncEvaluations != calls ||
			m != solvers.Powell && calls >= apart.FuncEvaluations+apart.GradEvaluations*3/4 {
			t.Errorf("%v: %+v, %v, after %d calls; apart, %+v", m, res, err, calls, apart)
		}
		if res.GradEvaluations != calls {
			t.Errorf("%v: %d calls count as %d of the gradient", m, calls, res.GradEvaluations)
		}
		if check, err := solvers.CheckDerivatives(t.Context(), p, rosenbrockStart); err != nil || !check.OK {
			t.Errorf("%v, %v", check, err)
		}
	}
}

func TestTheCauseOfACancellationComesBack(t *testing.T) {
	ctx, cancel := context.WithCancelCause(t.Context())
	p := solvers.Problem{Func: func(x []float64) float64 {
		cancel(errOffline)
		return rosenbrock.Func(x)
	}}
	res, err := solvers.Minimize(ctx, p, rosenbrockStart, solvers.Options{})
	if !errors.Is(err, errOffline) || !errors.Is(err, context.Canceled) || res.Status != solvers.Canceled || res.Reason.Test != errOffline.Error() {
		t.Errorf("%+v, %v", res, err)
	}
}

func TestErrorsHaveAKind(t *testing.T) {
	plain, vast := solvers.Problem{Func: rosenbrock.Func, Grad: rosenbrock.Grad}, make([]float64, 2_000_000)
	both, undefined := plain, solvers.Problem{Func: func([]float64) float64 { return math.NaN() }}
	both.FuncErr = func([]float64) (float64, error) { return 0, nil }
	for i, c := range []struct {
		p    solvers.Problem
		x0   []float64
		opts solvers.Options
		want error
	}{
		{both, rosenbrockStart, solvers.Options{}, solvers.ErrInvalid},
		{plain, nil, solvers.Options{}, solvers.ErrInvalid},
		{plain, rosenbrockStart, solvers.Options{Method: solvers.GaussNewton}, solvers.ErrInvalid},
		{plain, rosenbrockStart, solvers.Options{Method: solvers.GridSearch}, solvers.ErrInvalid},
		{undefined, rosenbrockStart, solvers.Options{}, solvers.ErrNotFinite},
		{plain, vast, solvers.Options{Method: solvers.Newton}, solvers.ErrTooLarge},
		{plain, vast, solvers.Options{Method: solvers.BFGS}, solvers.ErrTooLarge},
		{plain, vast, solvers.Options{Method: solvers.SR1}, solvers.ErrTooLarge},
		{plain, vast, solvers.Options{TrustRegion: solvers.TrustRegionOptions{Model: solvers.SR1Model}}, solvers.ErrTooLarge},
	} {
		res, err := solvers.Minimize(t.Context(), c.p, c.x0, c.opts)
		if !errors.Is(err, c.want) || res.Status != 0 || strings.Count(err.Error(), "solvers: ") != 1 {
			t.Errorf("case %d: got %v, want %v", i, err, c.want)
		}
	}
	if _, err := solvers.LeastSquares(t.Context(), residualsOf(t, "1/a", 1), []float64{0}, solvers.Options{}); !errors.Is(err, solvers.ErrNotFinite) {
		t.Errorf("a fit: got %v", err)
	}
	for _, m := range []solvers.Method{solvers.LevenbergMarquardt, solvers.GaussNewton} {
		if got, err := solvers.ParseMethod(m.String()); got != m || err != nil {
			t.Errorf("ParseMethod(%q) = %v, %v", m, got, err)
		}
	}
}

func TestResultSaysWhenTheHessianWasSetAside(t *testing.T) {
	wood := functions.Wood{}
	for _, factor := range []float64{1, 1.2} {
		p := solvers.Problem{Func: wood.Func, Grad: wood.Grad, Hess: func(h *mat.SymDense, x []float64) {
			wood.Hess(h, x)
			h.ScaleSym(factor, h)
		}}
		res, err := solvers.Minimize(t.Context(), p, []float64{-3, -1, -3, -1}, solvers.Options{})
		calls := res.FuncEvaluations + res.GradEvaluations + res.HessEvaluations
		if err != nil || res.Status != solvers.Converged || res.F > 1e-20 || res.HessianSetAside != (factor != 1) ||
			res.TestEvaluations < 2 || res.TestEvaluations > calls/4 {
			t.Errorf("the Hessian times %v: %+v, %v", factor, res, err)
		}
	}
}

// roundTrip checks that a result comes back from JSON as it was, and that the text holds the given parts.
func roundTrip[R json.Marshaler](t *testing.T, res R, parts ...string) R {
	t.Helper()
	var back R
	text, err := json.Marshal(res)
	if err = errors.Join(err, json.Unmarshal(text, &back)); err != nil {
		t.Fatal(err)
	}
	again, _ := json.Marshal(back)
	if !slices.Equal(text, again) || slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(string(text), part) }) {
		t.Errorf("wrote %s, and then %s; want %q in it", text, again, parts)
	}
	return back
}

func TestResultsAsJSON(t *testing.T) {
	res, _ := solvers.Minimize(t.Context(), solvers.Problem{Func: rosenbrock.Func}, rosenbrockStart, solvers.Options{Method: solvers.Compass, MaxIterations: 3})
	if back := roundTrip(t, res, `"Status":"iteration-limit"`, `"GradientNorm":null`, `"Iterations":3`); fmt.Sprintf("%#v", back) != fmt.Sprintf("%#v", res) {
		t.Errorf("%+v came back as %+v", res, back)
	}
	fit, _ := solvers.LeastSquares(t.Context(), curveFit(t, "a+(b+c)*x", 3, lineData), []float64{1, 1, 1}, solvers.Options{})
	if back := roundTrip(t, fit, `"Status":"converged"`, `"undetermined"`, `"+Inf"`, `"Rank":2`); back.Covariance.At(0, 0) != fit.Covariance.At(0, 0) {
		t.Errorf("%+v came back as %+v", fit, back)
	}
	scalar, _ := solvers.MinimizeScalar(t.Context(), math.Cosh, 1, solvers.ScalarOptions{})
	roundTrip(t, scalar, `"Status":"converged"`)

	// This is how encoding/json writes the fields of its own accord.
	const plain = `{"X":[2],"Status":2,"Reason":{"Test":"t","Value":1,"Threshold":3},"Iterations":4,"RSS":5,"States":[2],"Covariance":{}}`
	err := json.Unmarshal([]byte(plain), &fit)
	if err != nil || fit.Status != solvers.Stalled || fit.States[0] != solvers.AtBound || fit.Iterations != 4 || fit.RSS != 5 || fit.Reason.Threshold != 3 {
		t.Errorf("read %+v, %v", fit, err)
	}
}

func TestKinks(t *testing.T) {
	p := solvers.Problem{
		Func: func(x []float64) float64 { return math.Abs(x[0] - 1.3) },
		Grad: func(g, x []float64) { g[0] = math.Copysign(1, x[0]-1.3) },
	}
	if res, err := solvers.Minimize(t.Context(), p, []float64{5}, solvers.Options{}); err != nil || res.Status != solvers.Converged || math.Abs(res.X[0]-1.3) > 1.3e-8 {
		t.Errorf("a V: %+v, %v", res, err)
	}
	p.Func = func(x []float64) float64 { return math.Abs(x[0]-1.3) + (x[1]-2)*(x[1]-2) }
	p.Grad = func(g, x []float64) { g[0], g[1] = math.Copysign(1, x[0]-1.3), 2*(x[1]-2) }
	res, err := solvers.Minimize(t.Context(), p, []float64{5, 9}, solvers.Options{})
	if err != nil || res.Status != solvers.Stalled || res.Method != solvers.Powell || res.F > 1e-7 {
		t.Errorf("a gutter: %+v, %v", res, err)
	}
}

func TestScalarReasonHasAThresholdThatCanBeExceeded(t *testing.T) {
	res, _ := solvers.MinimizeScalar(t.Context(), func(x float64) float64 { return 1e10 + (x-3)*(x-3) }, 0, solvers.ScalarOptions{})
	if r := res.Reason; res.Status != solvers.Converged || !(r.Value > 1e-4 && r.Value < r.Threshold) || !strings.Contains(r.Test, "limit of precision") {
		t.Errorf("%+v", res)
	}
}

func TestASearchThatIsCutShortCountsItsConstraints(t *testing.T) {
	calls := 0
	p := solvers.Problem{Func: rosenbrock.Func, Constraints: &solvers.Constraints{Upper: []float64{1}, Func: func(c, x []float64) {
		calls++
		c[0] = x[0]*x[0] + x[1]*x[1]
	}}}
	res, _ := solvers.Minimize(t.Context(), p, rosenbrockStart, solvers.Options{MaxEvaluations: 600, Multistart: &solvers.Multistart{}})
	if res.Status != solvers.EvaluationLimit || res.ConstraintCalls.Func != calls {
		t.Errorf("%+v, after %d calls", res, calls)
	}
}
