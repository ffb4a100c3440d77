package solvers_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/ballast/ballast/internal/nist"
	"github.com/ballast/ballast/solvers"
)

func unknown(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }

func fromMany() solvers.Options { return solvers.Options{Multistart: &solvers.Multistart{}} }

// sixHumps has six local minima, of which the lowest two are −1.0316284535.
func sixHumps(v []float64) float64 {
	x, y := v[0]*v[0], v[1]*v[1]
	return (4-2.1*x+x*x/3)*x + v[0]*v[1] + (4*y-4)*y
}

func TestMultistartFindsPublishedMinima(t *testing.T) {
	for name, c := range map[string]struct {
		p    solvers.Problem
		n    int
		want float64
	}{
		"six humps": {solvers.Problem{Func: sixHumps}, 2, -1.0316284535},
		"Styblinski-Tang": {solvers.Problem{Func: func(x []float64) (f float64) {
			for _, v := range x {
				f += (v*v*v*v - 16*v*v + 5*v) / 2
			}
			return f
		}}, 6, 6 * -39.1661657038},
		"Schwefel": {solvers.Problem{
			Func: func(x []float64) float64 {
				return -x[0]*math.Sin(math.Sqrt(math.Abs(x[0]))) - x[1]*math.Sin(math.Sqrt(math.Abs(x[1])))
			},
			Lower: []float64{-500, -500}, Upper: []float64{500, 500},
		}, 2, 2 * -418.9828872724},
		"defined only beyond 30": {solvers.Problem{Func: func(x []float64) float64 { return x[0] - math.Log(x[0]-30) }}, 1, 31},
		// On x + y = 0 this is (x² − 1)² + x³ − 3x, which is least at x = 1, and stationary at −1 and −3/4.
		"on a line": {solvers.Problem{
			Func: func(x []float64) float64 { return (x[0]*x[0]-1)*(x[1]*x[1]-1) + x[0]*x[0]*x[0] + 3*x[1] },
			A:    mat.NewDense(1, 2, []float64{1, 1}), B: []float64{0},
		}, 2, -2},
	} {
		res, err := solvers.Minimize(t.Context(), c.p, unknown(c.n), fromMany())
		if err != nil || res.Status != solvers.Converged || math.Abs(res.F/c.want-1) > 1e-9 || res.Multistart.Agreed < 1 {
			t.Errorf("%s: got %+v, %v", name, res, err)
		}
	}
}

func TestMultistartKeepsTheVerdictOfTheLowestRun(t *testing.T) {
	cubic := solvers.Problem{Func: func(x []float64) float64 { return x[0]*x[0]*x[0] - 3*x[0] }}
	res, err := solvers.Minimize(t.Context(), cubic, unknown(1), fromMany())
	if err != nil || res.Status != solvers.Unbounded || len(res.Multistart.Others) != 1 || math.Abs(res.Multistart.Others[0].X[0]-1) > 1e-6 {
		t.Errorf("got %+v, %+v, %v", res, res.Multistart, err)
	}
	apart := solvers.Problem{Func: sixHumps, A: mat.NewDense(2, 2, []float64{1, 1, 1, 1}), B: []float64{0, 1}}
	if res, err := solvers.Minimize(t.Context(), apart, unknown(2), fromMany()); err != nil || res.Status != solvers.Infeasible {
		t.Errorf("got %+v, %v", res, err)
	}
}

func TestMultistartThroughGonum(t *testing.T) {
	res, err := optimize.Minimize(optimize.Problem{Func: sixHumps}, []float64{1.7, -0.8}, nil, &solvers.GonumMethod{Options: fromMany()})
	if err != nil || math.Abs(res.F+1.0316284535) > 1e-9 {
		t.Errorf("got %+v, %v", res, err)
	}
}

// decay is 3·exp(−t/5) + 1 at m times, with a ripple for noise. Its parameters are the amplitude, rate and offset.
func decay(m int) solvers.LeastSquaresProblem {
	time := func(i int) float64 { return 20 * float64(i) / float64(m) }
	return solvers.LeastSquaresProblem{
		Size: m,
		Func: func(r, x []float64) {
			for i := range r {
				r[i] = x[0]*math.Exp(-x[1]*time(i)) + x[2] - (3*math.Exp(-time(i)/5) + 1 + 0.01*math.Sin(float64(i*i)))
			}
		},
		Jacobian: func(jac *mat.Dense, x []float64) {
			for i := range m {
				e := math.Exp(-x[1] * time(i))
				jac.SetRow(i, []float64{e, -x[0] * time(i) * e, 1})
			}
		},
	}
}

func TestMultistartFitAgreesWithAGoodStart(t *testing.T) {
	inf := math.Inf(1)
	sample := decay(20)
	for name, change := range map[string]func(*solvers.LeastSquaresProblem){
		"plain":       func(*solvers.LeastSquaresProblem) {},
		"differenced": func(p *solvers.LeastSquaresProblem) { p.Jacobian = nil },
		"weighted":    func(p *solvers.LeastSquaresProblem) { p.Weights = floats.Span(make([]float64, p.Size), 0, 9) },
		"Cauchy":      func(p *solvers.LeastSquaresProblem) { p.Loss, p.LossScale = solvers.CauchyLoss, 0.01 },
		"Huber":       func(p *solvers.LeastSquaresProblem) { p.Loss, p.LossScale = solvers.HuberLoss, 0.005 },
		"linear bounds": func(p *solvers.LeastSquaresProblem) {
			p.Lower, p.Upper = []float64{1, -inf, 1.1}, []float64{2.8, inf, inf}
		},
		"fixed": func(p *solvers.LeastSquaresProblem) {
			p.Lower, p.Upper = []float64{-inf, 0.3, 1}, []float64{inf, 0.3, 1}
		},
		"sample": func(p *solvers.LeastSquaresProblem) { p.Sample = &sample },
	} {
		for _, linear := range [][]int{nil, {0, 2}} {
			p := decay(50)
			change(&p)
			residuals := p.Func
			p.Linear, p.Func = linear, func(r, x []float64) {
				for j := range p.Lower {
					if x[j] < p.Lower[j] || x[j] > p.Upper[j] {
						t.Fatalf("%s: called at %v", name, x)
					}
				}
				residuals(r, x)
			}
			want, wantErr := solvers.LeastSquares(t.Context(), p, []float64{3, 0.2, 1}, solvers.Options{})
			got, err := solvers.LeastSquares(t.Context(), p, unknown(3), fromMany())
			if err != nil || wantErr != nil || got.Status != solvers.Converged || !floats.EqualApprox(got.X, want.X, 1e-7) ||
				!slices.Equal(got.States, want.States) || math.Abs(got.RSS/want.RSS-1) > 1e-7 {
				t.Errorf("%s, linear in %v: got %+v, %v; want %+v", name, linear, got, err, want)
			}
		}
	}
}

// searchWith runs a search whose function first calls hook.
type searchWith func(ctx context.Context, hook func() error, opts solvers.Options) (solvers.Result, error)

var searches = map[string]searchWith{
	"Minimize": func(ctx context.Context, hook func() error, opts solvers.Options) (solvers.Result, error) {
		return solvers.Minimize(ctx, solvers.Problem{FuncErr: func(x []float64) (float64, error) { return sixHumps(x), hook() }}, unknown(2), opts)
	},
	"LeastSquares": func(ctx context.Context, hook func() error, opts solvers.Options) (solvers.Result, error) {
		p := decay(20)
		residuals := p.Func
		p.Linear, p.Func, p.FuncErr = []int{0, 2}, nil, func(r, x []float64) error {
			residuals(r, x)
			return hook()
		}
		fit, err := solvers.LeastSquares(ctx, p, unknown(3), opts)
		return fit.Result, err
	},
}

func TestMultistartAccountsForTheWholeSearch(t *testing.T) {
	for name, search := range searches {
		calls, opts := 0, fromMany()
		var seen []solvers.Iteration
		opts.Seed, opts.Callback = 5, func(it solvers.Iteration) error {
			if n := len(seen); it.Iterations != n || it.FuncEvaluations != calls || n > 0 && it.F > seen[n-1].F {
				t.Fatalf("%s: callback %d sees %+v after %d calls", name, n, it, calls)
			}
			seen = append(seen, it)
			return nil
		}
		res, err := search(t.Context(), func() error { calls++; return nil }, opts)
		if err != nil || res.FuncEvaluations != calls || res.Iterations != len(seen)-1 {
			t.Errorf("%s: got %+v, %v after %d calls and %d callbacks", name, res, err, calls, len(seen))
		}
		opts.Callback = nil
		again, _ := search(t.Context(), func() error { return nil }, opts)
		var decoded solvers.Result
		text, err := json.Marshal(res)
		if err = errors.Join(err, json.Unmarshal(text, &decoded)); err != nil || !reflect.DeepEqual(decoded, res) || !reflect.DeepEqual(again, res) {
			t.Errorf("%s: %+v is %+v after JSON, and %+v when run again; %v", name, res, decoded, again, err)
		}
	}
}

func TestMultistartStopsAtAnyCall(t *testing.T) {
	broken := errors.New("broken")
	for name, search := range searches {
		whole, _ := search(t.Context(), func() error { return nil }, fromMany())
		for _, last := range []int{1, 30, 70, 200, whole.FuncEvaluations / 2, whole.FuncEvaluations - 1} {
			for _, want := range []solvers.Status{solvers.EvaluationLimit, solvers.Canceled, solvers.Failed} {
				ctx, cancel := context.WithCancelCause(t.Context())
				calls, opts := 0, fromMany()
				if want == solvers.EvaluationLimit {
					opts.MaxEvaluations = last
				}
				res, err := search(ctx, func() error {
					if calls++; calls == last && want == solvers.Canceled {
						cancel(broken)
					} else if calls == last && want == solvers.Failed {
						return broken
					}
					return nil
				}, opts)
				cancel(nil)
				if res.Status != want || calls != last || res.FuncEvaluations != last || errors.Is(err, broken) == (want == solvers.EvaluationLimit) ||
					last > 1 && math.IsNaN(res.F+floats.Sum(res.X)) {
					t.Errorf("%s, %v at call %d: got %+v, %v after %d calls", name, want, last, res, err, calls)
				}
			}
		}
		opts := fromMany()
		opts.Callback = func(it solvers.Iteration) error { return map[int]error{25: broken}[it.Iterations] }
		if res, err := search(t.Context(), func() error { return nil }, opts); res.Status != solvers.Canceled || !errors.Is(err, broken) || res.Iterations != 25 {
			t.Errorf("%s: got %+v, %v", name, res, err)
		}
	}
}

func TestMultistartUsesGivenValuesAndDraws(t *testing.T) {
	// The well at 4321 is too narrow to find by chance.
	well := solvers.Problem{Func: func(x []float64) float64 { return x[1]*x[1] - math.Exp(-(x[0]-4321)*(x[0]-4321)) }}
	drawn := solvers.Options{Multistart: &solvers.Multistart{Starts: 3, Draw: func(x []float64, random *rand.Rand) {
		if math.IsNaN(x[0]) {
			x[0] = 4300 + 40*random.Float64()
		}
	}}}
	first, firstErr := solvers.Minimize(t.Context(), well, []float64{4320, math.NaN()}, fromMany())
	second, err := solvers.Minimize(t.Context(), well, unknown(2), drawn)
	if errors.Join(firstErr, err) != nil || math.Abs(first.X[0]-4321) > 1e-4 || math.Abs(second.X[0]-4321) > 1e-4 || second.Multistart.Starts != 3 {
		t.Errorf("got %+v, %v and %+v, %v", first, firstErr, second, err)
	}
}

func TestMultistartRefusals(t *testing.T) {
	fit := func(change func(*solvers.LeastSquaresProblem)) error {
		p := decay(9)
		change(&p)
		_, err := solvers.LeastSquares(t.Context(), p, unknown(3), fromMany())
		return err
	}
	minimize := func(f func([]float64) float64, x0 []float64, opts solvers.Options) error {
		_, err := solvers.Minimize(t.Context(), solvers.Problem{Func: f}, x0, opts)
		return err
	}
	for k, c := range []struct{ got, want error }{
		{fit(func(p *solvers.LeastSquaresProblem) { p.Linear = []int{3} }), solvers.ErrInvalid},
		{fit(func(p *solvers.LeastSquaresProblem) { p.Sample = &solvers.LeastSquaresProblem{} }), solvers.ErrInvalid},
		{fit(func(p *solvers.LeastSquaresProblem) { p.Func = func(r, _ []float64) { r[0] = math.NaN() } }), solvers.ErrNotFinite},
		{minimize(func([]float64) float64 { return math.NaN() }, unknown(2), fromMany()), solvers.ErrNotFinite},
		{minimize(sixHumps, unknown(2), solvers.Options{}), solvers.ErrInvalid},
		{minimize(sixHumps, []float64{math.Inf(1), 0}, fromMany()), solvers.ErrInvalid},
		{minimize(sixHumps, unknown(2), solvers.Options{Multistart: &solvers.Multistart{Starts: -1}}), solvers.ErrInvalid},
		{minimize(sixHumps, unknown(2), solvers.Options{Multistart: &solvers.Multistart{}, Method: solvers.GridSearch}), solvers.ErrInvalid},
	} {
		if !errors.Is(c.got, c.want) {
			t.Errorf("case %d: got %v; want %v", k, c.got, c.want)
		}
	}
}

// The library knows nothing of the models here: not even which parameters are linear.
func TestMultistartOnNISTWithNoHints(t *testing.T) {
	reached := 0
	for _, set := range nist.All(t) {
		fit, err := solvers.LeastSquares(t.Context(), fitOf(t, set.Model, set.Parameters, set.Columns), unknown(len(set.Parameters)), fromMany())
		if err != nil {
			t.Fatal(err)
		}
		t.Logf("%-9s %v, rss %.4g of the certified; %d of %d starts; %d calls", set.Name, fit.Status, fit.RSS/set.RSS, fit.Multistart.Agreed, fit.Multistart.Starts, fit.FuncEvaluations)
		if fit.Status == solvers.Converged && fit.RSS < max(set.RSS*(1+1e-8), 1e-22) {
			reached++
		}
	}
	if reached < 12 {
		t.Errorf("%d sets reached the certified sum of squares", reached)
	}
}

func TestTinyParameterThatMattersHasItsOwnScale(t *testing.T) {
	p := solvers.LeastSquaresProblem{Size: 20, Func: func(r, x []float64) {
		for i := range r {
			r[i] = x[0]*math.Exp(x[1]*float64(2000+i)) - math.Exp(0.1*float64(i)) - 0.01*math.Sin(float64(i*i))
		}
	}}
	fit, err := solvers.LeastSquares(t.Context(), p, []float64{math.Exp(-200), 0.1}, solvers.Options{})
	if err != nil || fit.Status != solvers.Converged || math.Abs(fit.X[1]-0.1) > 1e-3 {
		t.Errorf("got %+v, %v", fit, err)
	}
}
