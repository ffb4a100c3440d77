package bench

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/solvers"
)

// solverBenchmarks are whole solves, less the time spent in the problem's functions.
// scipy_side.py has the same problems.
func solverBenchmarks() []benchmark {
	return []benchmark{
		{"logistic", "solvers", []int{2000}, nil, logisticRegression},
		{"fit", "solvers", []int{100_000}, nil, func(s side, m int) *trial { return exponentialFit(s, m, "fit-trf") }},
		{"fit-minpack", "solvers", []int{100_000}, nil, func(s side, m int) *trial { return exponentialFit(s, m, "fit-lm") }},
	}
}

// leaveOut, when deferred with the time now, takes the rest of a function out of the trial's time.
func (t *trial) leaveOut(start time.Time) { t.untimed += time.Since(start) }

// design is a matrix of normal features. Its products use the same backend on every side.
type design struct {
	rows, cols int
	a          []float64
	blas       blas.Float64
}

// newDesign scales the features so that a normal x gives products of about the given size.
func newDesign(rows, cols int, size float64) design {
	a := normal(rows, cols, 1)
	floats.Scale(size/math.Sqrt(float64(cols)), a)
	return design{rows, cols, a, backend.Default().BLAS()}
}

// times writes Ax to dst, and returns it.
func (d design) times(dst, x []float64) []float64 {
	d.blas.Dgemv(blas.NoTrans, d.rows, d.cols, 1, d.a, d.cols, x, 1, 0, dst, 1)
	return dst
}

func (d design) row(i int) []float64 { return d.a[i*d.cols : (i+1)*d.cols] }

// logisticGradient is the largest entry of the gradient at which every side stops.
const logisticGradient = 1e-6

// logisticRegression has n weights and 2n samples, and starts from 0. The answer is the least value.
func logisticRegression(s side, n int) *trial {
	if s.raw != nil {
		return nil
	}
	d := labelledSamples(n)
	if s.python != "" {
		return s.scipy("logistic", d.rows, n, d.a, []float64{logisticGradient})
	}
	var t *trial
	t = solving(func() ([]float64, error) {
		p := d.logistic(t)
		x, err := s.minimize(p, make([]float64, n))
		if err != nil {
			return nil, err
		}
		g := make([]float64, n)
		p.Grad(g, x)
		if norm := floats.Norm(g, math.Inf(1)); !(norm <= logisticGradient) {
			return nil, fmt.Errorf("it ends at a gradient norm of %g, above %g", norm, logisticGradient)
		}
		return []float64{p.Func(x)}, nil
	})
	return t
}

// minimize runs a backend's default method, or gonum's Newton.
func (s side) minimize(p optimize.Problem, x0 []float64) ([]float64, error) {
	if s.backend != nil {
		opts := solvers.Options{Backend: s.backend, GradientTolerance: logisticGradient}
		r, err := solvers.Minimize(context.Background(), solvers.Problem{Func: p.Func, Grad: p.Grad, Hess: p.Hess}, x0, opts)
		return r.X, err
	}
	r, err := optimize.Minimize(p, x0, &optimize.Settings{GradientThreshold: logisticGradient}, &optimize.Newton{})
	if err != nil {
		return nil, err
	}
	return r.X, nil
}

// labelledSamples returns samples, each multiplied by a label of ±1 from a noisy linear rule.
func labelledSamples(n int) design {
	d := newDesign(2*n, n, 3)
	noise := normal(d.rows, 1, 3)
	for i, score := range d.times(make([]float64, d.rows), normal(n, 1, 2)) {
		if score+noise[i] < 0 {
			floats.Scale(-1, d.row(i))
		}
	}
	return d
}

// logistic returns Σ log(1 + exp(−aᵢ′x)) + ‖x‖²/2, with its time left out of t.
func (d design) logistic(t *trial) optimize.Problem {
	defer t.leaveOut(time.Now())
	n, margins, weighted := d.cols, make([]float64, d.rows), make([]float64, len(d.a))
	value := func(x []float64) float64 {
		defer t.leaveOut(time.Now())
		sum := floats.Dot(x, x) / 2
		for _, m := range d.times(margins, x) {
			sum += max(-m, 0) + math.Log1p(math.Exp(-math.Abs(m)))
		}
		return sum
	}
	gradient := func(g, x []float64) {
		defer t.leaveOut(time.Now())
		for i, m := range d.times(margins, x) {
			margins[i] = 1 / (1 + math.Exp(m))
		}
		copy(g, x)
		d.blas.Dgemv(blas.Trans, d.rows, n, -1, d.a, n, margins, 1, 1, g, 1)
	}
	hessian := func(h *mat.SymDense, x []float64) {
		defer t.leaveOut(time.Now())
		for i, m := range d.times(margins, x) {
			floats.ScaleTo(weighted[i*n:(i+1)*n], 0.5/math.Cosh(m/2), d.row(i))
		}
		raw := h.RawSymmetric()
		d.blas.Dsyrk(blas.Upper, blas.Trans, n, d.rows, 1, weighted, n, 0, raw.Data, raw.Stride)
		for i := range n {
			raw.Data[i*raw.Stride+i]++
		}
	}
	return optimize.Problem{Func: value, Grad: gradient, Hess: hessian}
}

const (
	fitParameters = 200
	// fitGradient is the largest entry of J′r at which every side stops.
	fitGradient = 1e-5
)

// exponentialFit fits exp(aᵢ′x) to m noisy values from x = 0, with fitParameters parameters or a tenth of m.
// The answer is the sum of squares. inSciPy names the script's problem, and so SciPy's method.
func exponentialFit(s side, m int, inSciPy string) *trial {
	if s.backend == nil && s.python == "" || m < 2 {
		return nil
	}
	d := newDesign(m, min(max(m/10, 1), fitParameters), 0.5)
	y, noise := d.times(make([]float64, m), normal(d.cols, 1, 2)), normal(m, 1, 3)
	for i := range y {
		y[i] = math.Exp(y[i]) + noise[i]/10
	}
	if s.python != "" {
		return s.scipy(inSciPy, m, d.cols, d.a, y, []float64{fitGradient})
	}
	var t *trial
	t = solving(func() ([]float64, error) {
		opts := solvers.Options{Backend: s.backend, GradientTolerance: fitGradient}
		r, err := solvers.LeastSquares(context.Background(), d.exponential(t, y), make([]float64, d.cols), opts)
		if err != nil {
			return nil, err
		}
		defer t.leaveOut(time.Now())
		if norm := d.exponentialGradientNorm(r.X, y); r.Status != solvers.Converged || !(norm <= fitGradient) {
			return nil, fmt.Errorf("%v (%v), at a gradient norm of %g where %g is asked for", r.Status, r.Reason, norm, fitGradient)
		}
		return []float64{r.RSS}, nil
	})
	return t
}

// exponentialGradientNorm returns the largest entry of J′r at x.
func (d design) exponentialGradientNorm(x, y []float64) float64 {
	g := make([]float64, d.cols)
	for i, score := range d.times(make([]float64, d.rows), x) {
		floats.AddScaled(g, math.Exp(score)*(math.Exp(score)-y[i]), d.row(i))
	}
	return floats.Norm(g, math.Inf(1))
}

// exponential returns the residuals exp(aᵢ′x) − yᵢ, with their time left out of t.
func (d design) exponential(t *trial, y []float64) solvers.LeastSquaresProblem {
	defer t.leaveOut(time.Now())
	scores := slices.Clone(y)
	return solvers.LeastSquaresProblem{
		Size: d.rows,
		Func: func(r, x []float64) {
			defer t.leaveOut(time.Now())
			for i, score := range d.times(scores, x) {
				r[i] = math.Exp(score) - y[i]
			}
		},
		Jacobian: func(jac *mat.Dense, x []float64) {
			defer t.leaveOut(time.Now())
			for i, score := range d.times(scores, x) {
				floats.ScaleTo(jac.RawRowView(i), math.Exp(score), d.row(i))
			}
		},
	}
}
