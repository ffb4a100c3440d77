package trs

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/testenv"
)

var errEnough = errors.New("enough")

// countdown is a context that ends, with the cause errEnough, when it has been polled so many times.
type countdown struct {
	context.Context
	cancel context.CancelCauseFunc
	left   atomic.Int64
}

func endsAfter(t *testing.T, polls int) *countdown {
	c := new(countdown)
	c.Context, c.cancel = context.WithCancelCause(t.Context())
	c.left.Store(int64(polls))
	return c
}

func (c *countdown) Err() error {
	if c.left.Add(-1) < 0 {
		c.cancel(errEnough)
	}
	return c.Context.Err()
}

// atEveryPoll ends the context of call at one poll after another, thinning out, until call gets through.
// It runs after once each call has given up.
func atEveryPoll(t *testing.T, call func(ctx context.Context) error, after func()) {
	t.Helper()
	for polls := 0; ; polls += 1 + polls/16 {
		err := call(endsAfter(t, polls))
		if err == nil && polls > 0 {
			return
		}
		if !errors.Is(err, context.Canceled) || !errors.Is(err, errEnough) || errors.Is(err, ErrNotConverged) {
			t.Fatalf("after %d polls: %v", polls, err)
		}
		after()
	}
}

// opaque hides from a Solver that a backend can poll.
type opaque struct{ backend.Backend }

func (b opaque) LAPACK() backend.LAPACK { return struct{ backend.LAPACK }{b.Backend.LAPACK()} }

func denseMetricOf(n int) *mat.SymDense {
	m := gaussian(n, true)
	for i := range n {
		m.SetSym(i, i, m.At(i, i)+1)
	}
	return m
}

func TestSolverSurvivesCancellation(t *testing.T) {
	own := testenv.Backends(t)[0]
	forEachMethod(t, func(t *testing.T, m Method) {
		for seed := range 15 {
			p := randomProblem(seeded(seed), 12, spectra[seed%len(spectra)], gradients[seed%len(gradients)])
			opts := Options{Method: m, Backend: []backend.Backend{own, opaque{own}}[seed%2]}
			if seed%3 == 0 {
				opts.Metric = denseMetricOf(12)
			}
			want := mustSolve(t, p.h, p.g, p.radius, opts)
			var s *Solver
			atEveryPoll(t, func(ctx context.Context) error {
				s = newSolver(t, opts)
				s.problem.stop.Piece = 1
				if err := errors.Join(s.SetHessian(p.h), s.SetGradient(p.g)); err != nil {
					t.Fatal(err)
				}
				r, err := s.SolveContext(ctx, p.radius)
				if err == nil && !slices.Equal(r.Step, want.Step) || err != nil && maxAbs(r.Step) != 0 {
					t.Errorf("seed %d: the step is %v, with the error %v", seed, r.Step, err)
				}
				return err
			}, func() {
				if got := solveNew(t, s, nil, nil, p.radius); !near(got.Value, want.Value, 1e-9) {
					t.Errorf("seed %d: then the value is %v, want %v", seed, got.Value, want.Value)
				}
			})
			atEveryPoll(t, func(ctx context.Context) error {
				_, err := SolveContext(ctx, p.h, p.g, p.radius, opts)
				return err
			}, func() {})
		}
	})
}

func TestNoProductAfterCancellation(t *testing.T) {
	p := spread(maxWholeOrder+1, 0.01, 50, 0)
	for _, m := range []Method{CG, Lanczos} {
		ctx, cancel := context.WithCancel(t.Context())
		product, calls := diagonalProduct(p.d), 0
		s := productSolver(t, Options{Method: m}, func(dst, v []float64) {
			product(dst, v)
			calls++
			if calls == 9 {
				cancel()
			}
		}, p.g)
		if r, err := s.SolveContext(ctx, 1e6); !errors.Is(err, context.Canceled) || calls != 9 || r.Products != 9 {
			t.Errorf("%v: %d calls, %d products, %v", m, calls, r.Products, err)
		}
		cancel()
	}
}

// stuck is a backend whose first factorisation ends the context, and then waits to be released.
type (
	stuck struct {
		backend.Backend
		wait func()
	}
	stuckLAPACK struct {
		backend.LAPACK
		wait func()
	}
)

func (b stuck) LAPACK() backend.LAPACK { return stuckLAPACK{b.Backend.LAPACK(), b.wait} }

func (l stuckLAPACK) DpotrfPivot(ul blas.Uplo, n int, a []float64, lda int) int {
	l.wait()
	return l.LAPACK.DpotrfPivot(ul, n, a, lda)
}

func TestCallThatCannotPollIsLeftBehind(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var release sync.WaitGroup
	release.Add(1)
	defer release.Done()
	s := newSolver(t, Options{Backend: stuck{backend.Default(), func() {
		if ctx.Err() == nil {
			cancel()
			release.Wait()
		}
	}}})
	s.problem.stop.Piece = 1
	h, g := denseMetricOf(30), unitVector(seeded(1), 30)
	if err := errors.Join(s.SetHessian(h), s.SetGradient(g)); err != nil {
		t.Fatal(err)
	}
	if _, err := s.SolveContext(ctx, 100); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	if err := verifyStationary(h, g, 100, 1, solveNew(t, s, nil, nil, 100)); err != nil {
		t.Error(err)
	}
}

func TestEstimateSurvivesCancellation(t *testing.T) {
	h, g := denseMetricOf(600), unitVector(seeded(1), 600)
	s := newSolver(t, Options{})
	want := solveNew(t, s, h, g, 100).Value
	for polls := 0; ; polls++ {
		if r, ok := s.EstimateContext(endsAfter(t, polls), 100, 1e-6); ok {
			if polls == 0 || !near(r.Value, want, 1e-12) {
				t.Errorf("after %d polls the value is %v, want %v", polls, r.Value, want)
			}
			return
		}
		if polls > 100 {
			t.Fatal("no estimate")
		}
	}
}

func TestSweepSurvivesCancellation(t *testing.T) {
	const n = 12
	own, values := testenv.Backends(t)[0], []float64{0.1, 3, 50}
	h, g := gaussian(n, false), unitVector(seeded(1), n)
	for i := range 8 {
		form := Form(i % 2)
		opts := Options{Backend: []backend.Backend{own, opaque{own}}[i/2%2], Metric: []mat.Symmetric{nil, denseMetricOf(n)}[i/4]}
		var s *Sweep
		create := func(ctx context.Context) (err error) {
			s, err = NewSweepContext(ctx, h, g, form, opts)
			if err == nil {
				s.problem.stop.Piece = 1
			}
			return err
		}
		atEveryPoll(t, create, func() {})
		for _, at := range []func(*Sweep, context.Context, []float64, *mat.Dense) ([]Point, error){(*Sweep).AtLambdasContext, (*Sweep).AtRadiiContext} {
			var want, got mat.Dense
			if _, err := at(s, t.Context(), values, &want); err != nil {
				t.Fatal(err)
			}
			answersAgain := func() {
				if _, err := at(s, t.Context(), values, &got); err != nil || !mat.EqualApprox(&got, &want, 1e-12) {
					t.Errorf("variant %d: then the steps differ, or %v", i, err)
				}
			}
			atEveryPoll(t, func(ctx context.Context) error {
				if err := create(t.Context()); err != nil {
					t.Fatal(err)
				}
				_, err := at(s, ctx, values, &got)
				return err
			}, answersAgain)
			atEveryPoll(t, func(ctx context.Context) error { return s.SetHessianContext(ctx, h) }, func() {
				if _, err := s.AtRadii(values, nil); err == nil || !math.IsNaN(s.LeastEigenvalue()) {
					t.Errorf("variant %d: an answer without H", i)
				}
				if err := s.SetHessian(h); err != nil {
					t.Fatal(err)
				}
				answersAgain()
			})
		}
	}
}

func TestCuttingTheWorkChangesNoBit(t *testing.T) {
	if testing.Short() || testenv.Race {
		t.Skip("the smallest order at which every stage is cut is too slow")
	}
	const n = 1200
	h, g, opts := gaussian(n, false), unitVector(seeded(1), n), Options{Metric: denseMetricOf(n)}
	b, err := backend.Open("simd")
	if err != nil {
		t.Skip(err)
	}
	opts.Backend = b
	radii := make([]float64, 400)
	for i := range radii {
		radii[i] = float64(1 + i)
	}
	var steps [2]mat.Dense
	for i, ctx := range []context.Context{context.Background(), t.Context()} {
		s, err := NewSweep(mat.NewDiagDense(n, nil), g, Schur, opts)
		if err != nil {
			t.Fatal(err)
		}
		s.problem.stop.Piece = 1e5
		if err := s.SetHessianContext(ctx, h); err != nil {
			t.Fatal(err)
		}
		if _, err := s.AtRadiiContext(ctx, radii, &steps[i]); err != nil {
			t.Fatal(err)
		}
	}
	if !mat.Equal(&steps[0], &steps[1]) {
		t.Error("the steps differ")
	}
}
