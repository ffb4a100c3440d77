package solvers_test

import (
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/functions"

	"github.com/ballast/ballast/internal/cutest"
	"github.com/ballast/ballast/internal/testenv"
	"github.com/ballast/ballast/solvers"
)

func cutestProblem(t *testing.T, problems []cutest.Problem, name string) *cutest.Problem {
	t.Helper()
	i := slices.IndexFunc(problems, func(p cutest.Problem) bool { return p.Name == name })
	if i < 0 {
		t.Fatalf("there is no problem %s", name)
	}
	return &problems[i]
}

func TestStatusesOnCUTEst(t *testing.T) {
	problems, err := cutest.Read(filepath.Join(testenv.Data(t, "cutest"), "minimize.jsonl.gz"))
	if err != nil {
		t.Fatal(err)
	}
	// run gives a problem so many orders of derivatives.
	run := func(name string, orders int) (*cutest.Problem, solvers.Result) {
		p := cutestProblem(t, problems, name)
		q := solvers.Problem{Func: p.Objective.Value, Lower: p.Lower, Upper: p.Upper}
		if orders > 0 {
			q.Grad = p.Objective.Gradient
		}
		if orders > 1 {
			q.Hess = p.Objective.Hessian
		}
		res, err := solvers.Minimize(t.Context(), q, p.Start, solvers.Options{})
		if err != nil {
			t.Fatal(err)
		}
		return p, res
	}
	for orders := range 3 {
		if _, res := run("MGH10LS", orders); !slices.Contains([]solvers.Status{solvers.Converged, solvers.Flat, solvers.Stalled}, res.Status) {
			t.Errorf("MGH10LS with %d derivatives: %v (%v)", orders, res.Status, res.Reason)
		}
		if _, res := run("QUDLIN", orders); res.Status != solvers.Converged || res.F != -4900 {
			t.Errorf("QUDLIN with %d derivatives: %v at %v", orders, res.Status, res.F)
		}
	}
	if _, res := run("MEYER3", 0); res.Status == solvers.Converged && math.Abs(res.F-87.9458552) > 1e-7 {
		t.Errorf("MEYER3 converged at %v", res.F)
	}
	// By values, the errors of the Hessian mix its two least curvatures here. The minimum is 10.334856.
	cutestProblem(t, problems, "PALMER7A").Start = []float64{-8143.189545, 1505.69812, -225.5581064, 22.22104541, 43177.03483, 5.299441467}
	if _, res := run("PALMER7A", 0); res.Status == solvers.Converged && res.F > 10.334866 {
		t.Errorf("PALMER7A converged at %v", res.F)
	}
	// This one has no minimum, and its fall ends in the rounding of terms that cancel.
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 60 {
		start := cutestProblem(t, problems, "n10FOLDTRLS").Start
		for i := range start {
			start[i] = 10 + random.NormFloat64()
		}
		if _, res := run("n10FOLDTRLS", trial%3); res.Status == solvers.Converged {
			t.Errorf("n10FOLDTRLS from %v with %d derivatives converged at %v", start, trial%3, res.F)
		}
	}
	for _, name := range []string{"DIAGIQB", "HILBERTA", "HYDCAR6LS", "RAT43LS", "WATSON"} {
		if p, res := run(name, 0); res.Status != solvers.Converged || !p.Solves(res.X) || res.FuncEvaluations > 100_000 {
			t.Errorf("%s: %v at %v after %d calls (%v)", name, res.Status, res.F, res.FuncEvaluations, res.Reason)
		}
	}
}

func TestAPlateauIsNoFit(t *testing.T) {
	ones, names := []float64{1, 1, 1}, fitNames[:3]
	step := map[string][]float64{"x": {0.1, 1, 10, 5}, "y": {0.9, 0.8, 0.1, 0.2}}
	fitEveryWay(t, fitOf(t, "y = -a/(1+exp(-b*(x-c)))", names, step), ones, fitsWithSum(0.00701711, 1e-8))

	// At first only the first point feels the exponential, and a and b seem to matter only through a·exp(−0.8b).
	saturation := map[string][]float64{"x": {0.8, 11, 12, 16, 32, 38, 44, 48, 56, 64, 88, 96, 112, 128, 144, 176, 192}}
	for _, x := range saturation["x"] {
		saturation["y"] = append(saturation["y"], 1-0.05*math.Exp(-0.03*x)+fitRipple(x)/20)
	}
	fitEveryWay(t, fitOf(t, "y = a*exp(-b*x)+c", names, saturation), ones, func(t *testing.T, res solvers.LeastSquaresResult) {
		if res.Status != solvers.Flat {
			fitsWithSum(0, 1e-5)(t, res)
		}
	})
}

func TestSquareRootEndsOnItsBound(t *testing.T) {
	p := solvers.Problem{
		Func:  func(x []float64) float64 { return math.Sqrt(x[0]) },
		Lower: []float64{0}, Upper: []float64{10},
	}
	withGradient := p
	withGradient.Grad = func(g, x []float64) { g[0] = 0.5 / math.Sqrt(x[0]) }
	withHessian := withGradient
	withHessian.Hess = func(h *mat.SymDense, x []float64) { h.SetSym(0, 0, -0.25/x[0]/math.Sqrt(x[0])) }
	for orders, p := range []solvers.Problem{p, withGradient, withHessian} {
		for _, m := range []solvers.Method{solvers.Auto, solvers.LBFGS, solvers.ProjectedGradient} {
			res, err := solvers.Minimize(t.Context(), p, []float64{1}, solvers.Options{Method: m})
			if err != nil || res.Status != solvers.Converged || res.X[0] != 0 || res.Iterations > 5 {
				t.Errorf("%v with %d derivatives: %+v, %v", m, orders, res, err)
			}
			if orders > 0 && !(math.IsInf(res.Gradient[0], 1) && math.IsInf(res.Multipliers[0], -1)) {
				t.Errorf("%v: the gradient is %v, and the multiplier %v", m, res.Gradient, res.Multipliers)
			}
		}
	}
}

func TestChainedRosenbrockByValuesAlone(t *testing.T) {
	res, err := solvers.Minimize(t.Context(), solvers.Problem{Func: functions.ExtendedRosenbrock{}.Func}, make([]float64, 50), solvers.Options{})
	t.Logf("%+v, of which the test took %d", res.Counts, res.TestEvaluations)
	if err != nil || res.Status != solvers.Converged || res.F > 1e-15 || res.FuncEvaluations > 50_000 {
		t.Errorf("%v at %v after %d calls, %v", res.Status, res.F, res.FuncEvaluations, err)
	}
}

// From this start, Powell's badly scaled function falls to 1e-8 as y grows, ever more slowly. Its minimum is 0.
func TestAValleyThatLeadsToInfinityIsNoMinimum(t *testing.T) {
	p := solvers.Problem{Func: functions.PowellBadlyScaled{}.Func, Grad: functions.PowellBadlyScaled{}.Grad, Hess: functions.PowellBadlyScaled{}.Hess}
	for _, y := range []float64{10, 20, 50, 100} {
		for _, p := range []solvers.Problem{p, {Func: p.Func, Grad: p.Grad}, {Func: p.Func}} {
			if res, err := solvers.Minimize(t.Context(), p, []float64{0, y}, solvers.Options{}); err != nil || res.Status == solvers.Converged && res.F > 1e-15 {
				t.Errorf("from y = %v: %v at %v, error %v", y, res.Status, res.X, err)
			}
		}
	}
}
