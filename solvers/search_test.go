package solvers

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/functions"

	"github.com/ballast/ballast/internal/testenv"
)

var localSearches = []Method{CoordinateSearch, Powell, Compass, CoordinatePattern, RandomWalk}

func ofPlane(f func(x, y float64) float64) func([]float64) float64 {
	return func(x []float64) float64 { return f(x[0], x[1]) }
}

// tiltedBowl is least at (1, −2).
func tiltedBowl(x, y float64) float64 { return (x-1)*(x-1) + (x-1)*(y+2) + 2*(y+2)*(y+2) }

// mustSearch runs a method, and fails if it leaves the bounds, miscounts or uses a derivative.
func mustSearch(t *testing.T, p Problem, x0 []float64, o Options) Result {
	t.Helper()
	f, calls := p.Func, 0
	p.Func = func(x []float64) float64 {
		calls++
		for i, v := range x {
			if !finite(v) || p.Lower != nil && v < p.Lower[i] || p.Upper != nil && v > p.Upper[i] {
				t.Fatalf("%v evaluates f at %v", o.Method, x)
			}
		}
		return f(x)
	}
	p.Grad = func(_, _ []float64) { t.Fatalf("%v calls Grad", o.Method) }
	p.Hess = func(*mat.SymDense, []float64) { t.Fatalf("%v calls Hess", o.Method) }
	r, err := Minimize(t.Context(), p, x0, o)
	if err != nil || r.FuncEvaluations != calls || r.F != f(r.X) {
		t.Fatalf("%v: %+v, %v, after %d calls", o.Method, r, err, calls)
	}
	return r
}

func TestSearchesConverge(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range []struct {
		name                   string
		f                      func([]float64) float64
		x0, want, lower, upper []float64
	}{
		{name: "bowl", f: ofPlane(tiltedBowl), x0: []float64{5, 5}, want: []float64{1, -2}},
		{name: "optimal start", f: ofPlane(func(x, y float64) float64 { return x*x + y*y }), x0: []float64{0, 0}, want: []float64{0, 0}},
		{name: "origin", f: ofPlane(func(x, y float64) float64 { return tiltedBowl(x+1, y-2) }), x0: []float64{3, 1}, want: []float64{0, 0}},
		{name: "tiny start", f: ofPlane(tiltedBowl), x0: []float64{1e-9, 1e-9}, want: []float64{1, -2}},
		{name: "far start", f: ofPlane(tiltedBowl), x0: []float64{1e9, -3e8}, want: []float64{1, -2}},
		{name: "constant added", f: ofPlane(func(x, y float64) float64 { return 1e3 + tiltedBowl(x, y) }), x0: []float64{5, 5}, want: []float64{1, -2}},
		{name: "bad scales", f: ofPlane(func(x, y float64) float64 { return tiltedBowl(x*1e6, y/1e6) }), x0: []float64{5e-6, 5e6}, want: []float64{1e-6, -2e6}},
		{name: "separable", f: ofPlane(func(x, y float64) float64 { return (x-0.3)*(x-0.3) + 4*(y+0.7)*(y+0.7) }), x0: []float64{5, 5}, want: []float64{0.3, -0.7}},
		{name: "terms that cancel", f: ofPlane(func(x, y float64) float64 { return math.Cosh(x-0.3) + 3*math.Cosh(y+0.7) - 4 }), x0: []float64{5, 5}, want: []float64{0.3, -0.7}},
		{name: "Rosenbrock", f: functions.ExtendedRosenbrock{}.Func, x0: []float64{-1.2, 1}, want: []float64{1, 1}},
		{name: "Beale", f: functions.Beale{}.Func, x0: []float64{1, 1}, want: []float64{3, 0.5}},
		{name: "NaN wall", f: func(x []float64) float64 { return x[0] - math.Log(x[0]) }, x0: []float64{10}, want: []float64{1}},
		{name: "on a face", f: ofPlane(tiltedBowl), x0: []float64{9, 9}, want: []float64{0, 0}, lower: []float64{-inf, 0}, upper: []float64{4, inf}},
		{name: "in a corner", f: ofPlane(tiltedBowl), x0: []float64{3, 3}, want: []float64{2, 1}, lower: []float64{2, 1}},
		{name: "one fixed", f: ofPlane(tiltedBowl), x0: []float64{3, 3}, want: []float64{5, -3}, lower: []float64{5, -9}, upper: []float64{5, 9}},
		{name: "all fixed", f: ofPlane(tiltedBowl), x0: []float64{3, 3}, want: []float64{5, 1}, lower: []float64{5, 1}, upper: []float64{5, 1}},
	} {
		for _, m := range localSearches {
			for _, scale := range []float64{1, 1e-18, 1e18} {
				p := Problem{Func: func(x []float64) float64 { return scale * c.f(x) }, Lower: c.lower, Upper: c.upper}
				r := mustSearch(t, p, c.x0, Options{Method: m})
				near := func(got, want float64) bool {
					return math.Abs(got-want) <= 1e-6*math.Abs(want) || want == 0 && math.Abs(got) <= 1e-7
				}
				if r.Status != Converged || !slices.EqualFunc(r.X, c.want, near) {
					t.Errorf("%s times %g by %v: %v at %v: %v", c.name, scale, m, r.Status, r.X, r.Reason)
				}
			}
		}
	}
}

func TestSearchesClaimNoFalseMinimum(t *testing.T) {
	for _, c := range []struct {
		name  string
		f     func(x, y float64) float64
		x0    []float64
		lower []float64
		least float64 // the only value at which to converge
		want  Status  // or 0 for any
	}{
		{"plane", func(x, y float64) float64 { return x - 2*y }, []float64{0, 0}, nil, math.NaN(), Unbounded},
		{"overflow", func(x, y float64) float64 { return y*y - math.Exp(x) }, []float64{0, 1}, nil, math.NaN(), Unbounded},
		{"saddle across the axes", func(x, y float64) float64 { return x*x + y*y - 2.1*x*y }, []float64{0, 0}, nil, math.NaN(), 0},
		{"maximum", func(x, y float64) float64 { return math.Cos(x) + math.Cos(y) }, []float64{0, 0}, nil, -2, Converged},
		{"constant", func(_, _ float64) float64 { return 3 }, []float64{1, 2}, nil, math.NaN(), Flat},
		{"asymptote", func(x, y float64) float64 { return math.Exp(-x) + math.Exp(-y) }, []float64{1, 2}, nil, math.NaN(), 0},
		{"asymptote in a valley", func(x, y float64) float64 { return math.Exp(-x) + y*y }, []float64{1, 2}, nil, math.NaN(), 0},
		{"asymptote at 1", func(x, y float64) float64 { return 1 + math.Exp(x) + y*y }, []float64{1, 2}, nil, math.NaN(), 0},
		{"ridge", func(x, y float64) float64 { return 100*math.Abs(x-y) + (x+y-8)*(x+y-8) }, []float64{1, 1}, nil, 0, Stalled},
		{"curved ridge", func(x, y float64) float64 { return 100*math.Abs(y-x*x) + (1-x)*(1-x) }, []float64{-1.2, 1}, nil, 0, Stalled},
		{"ridge from a corner", func(x, y float64) float64 { return 1e3*math.Abs(x-y) + (x+y-8)*(x+y-8) }, []float64{0, 0}, []float64{0, 0}, 0, Stalled},
		{"largest", func(x, y float64) float64 { return max(math.Abs(x), math.Abs(y)) }, []float64{1, 1}, nil, 0, Stalled},
		{"stairs", func(x, y float64) float64 { return math.Floor(x/9) + math.Floor(y/9) }, []float64{4, 4}, nil, math.NaN(), 0},
		{"noise", func(x, y float64) float64 { return tiltedBowl(x, y) + hashNoise(x+math.Pi*y) }, []float64{5, 5}, nil, math.NaN(), Stalled},
		{"edge", func(x, y float64) float64 { return x + 0*math.Sqrt(1-x*x-y*y) }, []float64{0, 0.5}, nil, -1, 0},
	} {
		for _, m := range localSearches {
			r := mustSearch(t, Problem{Func: ofPlane(c.f), Lower: c.lower}, c.x0, Options{Method: m, MaxIterations: 5000})
			right := r.Status == Converged && math.Abs(r.F-c.least) <= 1e-9
			if !right && (r.Status == Converged || c.want != 0 && r.Status != c.want) {
				t.Errorf("%s by %v: %v with %v at %v: %v", c.name, m, r.Status, r.F, r.X, r.Reason)
			}
		}
	}
}

// searchPath returns the iterates, and the points tried in each iteration.
func searchPath(t *testing.T, f func([]float64) float64, x0 []float64, o Options) (iterates [][]float64, trials [][][]float64) {
	o.Callback = func(it Iteration) error {
		iterates, trials = append(iterates, slices.Clone(it.X)), append(trials, nil)
		return nil
	}
	mustSearch(t, Problem{Func: func(x []float64) float64 {
		if k := len(trials) - 1; k >= 0 {
			trials[k] = append(trials[k], slices.Clone(x))
		}
		return f(x)
	}}, x0, o)
	return iterates, trials
}

func TestCoordinateSearchSolvesASeparableProblemInOneSweep(t *testing.T) {
	f := func(x []float64) float64 { return math.Cosh(x[0]-1) + 50*(x[1]+2)*(x[1]+2) + math.Abs(x[2]-3) }
	path, _ := searchPath(t, f, []float64{0, 0, 0}, Options{Method: CoordinateSearch, MaxIterations: 1})
	if !floats.EqualApprox(path[1], []float64{1, -2, 3}, 1e-3) {
		t.Errorf("after one sweep: %v", path[1])
	}
}

func TestPowellSolvesAQuadraticInNIterations(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for n := 1; n <= 8; n++ {
		a, want := make([]float64, n*n), make([]float64, n)
		for i := range a {
			a[i], want[i%n] = random.NormFloat64(), random.NormFloat64()
		}
		// Rounding in the line searches spoils conjugacy, by more as the condition number grows.
		for i := range n {
			a[i*n+i] += 4
		}
		f := func(x []float64) (sum float64) {
			for row := range slices.Chunk(a, n) {
				sum += math.Pow(floats.Dot(row, x)-floats.Dot(row, want), 2)
			}
			return sum
		}
		path, _ := searchPath(t, f, make([]float64, n), Options{Method: Powell, MaxIterations: n})
		if last := path[len(path)-1]; f(last) > 1e-12*f(path[0]) {
			t.Errorf("n = %d: %v, want %v", n, last, want)
		}
	}
}

func TestStepSearchesTakeTheFirstOrTheBestStep(t *testing.T) {
	f := ofPlane(tiltedBowl)
	for _, m := range []Method{Compass, CoordinatePattern, RandomWalk} {
		path, trials := searchPath(t, f, []float64{5, 7}, Options{Method: m, MaxIterations: 30, Search: SearchOptions{Step: 1}})
		for k, from := range path[:len(path)-1] {
			want := from
			for i, x := range trials[k] {
				if along := x[0] == from[0] || x[1] == from[1]; along == (m == RandomWalk) {
					t.Errorf("%v tries %v from %v", m, x, from)
				}
				if power := math.Log2(floats.Distance(x, from, 2)); math.Abs(power-math.Round(power)) > 1e-6 {
					t.Errorf("%v tries a step of 2^%v", m, power)
				}
				if f(x) < f(want) {
					if want = x; m != CoordinatePattern && i != len(trials[k])-1 {
						t.Errorf("%v goes on after a success", m)
					}
				}
			}
			if !slices.Equal(path[k+1], want) || m == CoordinatePattern && len(trials[k]) < 3 {
				t.Errorf("%v moves to %v after trying %v", m, path[k+1], trials[k])
			}
		}
	}
}

func TestCompassKeepsASuccessfulDirection(t *testing.T) {
	path, trials := searchPath(t, ofPlane(tiltedBowl), []float64{-0.5, 1}, Options{Method: Compass, MaxIterations: 2, Search: SearchOptions{Step: 1}})
	if !slices.Equal(path[1], []float64{-0.5, 0}) || !slices.Equal(trials[1][0], []float64{-0.5, -1}) {
		t.Errorf("moves to %v, and then tries %v", path[1], trials[1])
	}
}

func TestSearchesFollowTheSeed(t *testing.T) {
	p := Problem{Func: ofPlane(tiltedBowl), Lower: []float64{-9, -9}, Upper: []float64{9, 9}}
	for _, m := range []Method{RandomWalk, RandomSearch} {
		end := func(seed uint64) []float64 {
			return mustSearch(t, p, []float64{5, 5}, Options{Method: m, Seed: seed, MaxEvaluations: 50}).X
		}
		if !slices.Equal(end(7), end(7)) || slices.Equal(end(7), end(8)) {
			t.Errorf("%v: %v, %v and %v", m, end(7), end(7), end(8))
		}
	}
}

func TestSearchesReturnTheBestPointWhenCancelled(t *testing.T) {
	for _, m := range append([]Method{GridSearch, RandomSearch}, localSearches...) {
		ctx, cancel := context.WithCancel(t.Context())
		calls, least := 0, math.Inf(1)
		p := Problem{Lower: []float64{-9, -9}, Upper: []float64{9, 9}, Func: ofPlane(func(x, y float64) float64 {
			if calls++; calls == 10 {
				cancel()
			}
			least = min(least, tiltedBowl(x, y))
			return tiltedBowl(x, y)
		})}
		r, err := Minimize(ctx, p, []float64{5, 5}, Options{Method: m})
		if cancel(); !errors.Is(err, context.Canceled) || r.Status != Canceled || r.F != least || calls != 10 {
			t.Errorf("%v: %+v, %v, after %d calls", m, r, err, calls)
		}
	}
}

func TestSearchesDoNotAllocateAsTheyIterate(t *testing.T) {
	if testenv.Race {
		t.Skip("the race detector allocates")
	}
	p := Problem{Func: functions.ExtendedRosenbrock{}.Func}
	for _, m := range localSearches {
		allocations := func(iterations int) int {
			return testenv.Allocations(func() {
				if r, _ := Minimize(t.Context(), p, []float64{-1.2, 1, 0}, Options{Method: m, MaxIterations: iterations}); r.Iterations != iterations {
					t.Errorf("%v ends early: %+v", m, r)
				}
			})
		}
		if few, many := allocations(1), allocations(8); many > few {
			t.Errorf("%v: %v allocations, and %v in one iteration", m, many, few)
		}
	}
}

func TestSearchesRefuse(t *testing.T) {
	free := Problem{Func: func(x []float64) float64 { return x[0] }}
	boxed := free
	boxed.Lower, boxed.Upper = make([]float64, 70), slices.Repeat([]float64{1}, 70)
	for _, c := range []struct {
		words string
		p     Problem
		o     Options
	}{
		{"finite bounds", free, Options{Method: GridSearch}},
		{"finite bounds", Problem{Func: free.Func, Lower: boxed.Lower}, Options{Method: RandomSearch}},
		{"3^70 points is too large", boxed, Options{Method: GridSearch}},
		{"too large", boxed, Options{Method: GridSearch, Search: SearchOptions{Points: math.MaxInt}}},
		{"at least 2", boxed, Options{Method: GridSearch, Search: SearchOptions{Points: 1}}},
		{"negative", boxed, Options{Method: RandomSearch, Search: SearchOptions{Points: -1}}},
		{"negative", boxed, Options{Method: RandomSearch, Search: SearchOptions{Refinements: -1}}},
		{"finite", free, Options{Method: Compass, Search: SearchOptions{Step: math.NaN()}}},
		{"cannot honour", boxed, Options{Method: GridSearch, Search: SearchOptions{Step: 1}}},
		{"cannot honour", free, Options{Method: Powell, Search: SearchOptions{Parallel: true}}},
		{"cannot honour", free, Options{Method: Compass, Seed: 1}},
		{"cannot honour", free, Options{Method: Compass, GradientTolerance: 1}},
		{"cannot honour", Problem{Func: free.Func, A: mat.NewDense(1, 70, boxed.Upper), B: []float64{1}}, Options{Method: Powell}},
	} {
		if _, err := Minimize(t.Context(), c.p, make([]float64, 70), c.o); err == nil || !strings.Contains(err.Error(), c.words) {
			t.Errorf("%v: got %v, want an error with %q", c.o.Method, err, c.words)
		}
	}
}
