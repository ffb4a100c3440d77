package direct

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ballast/ballast/internal/pool"
	"github.com/ballast/ballast/solvers/internal/iterate"
	"github.com/ballast/ballast/solvers/internal/objective"
	"github.com/ballast/ballast/solvers/internal/vec"
)

const (
	defaultSamples = 10_000
	// sampleBatch points are drawn, evaluated and compared together when f runs in parallel.
	sampleBatch = 256
)

var sampleLoop pool.Loop[*sampler]

// sampler evaluates sets of points in a box. One set is one iteration, and each is in a region that is smaller
// than the last by the factor shrink.
type sampler struct {
	base
	count  int
	shrink float64
	place  func(x []float64, k int) // writes point k of a set
	region vec.Bounds
	done   bool

	points  []float64 // a batch, by rows
	samples []sample
}

type sample struct {
	called bool
	f      float64
	err    error
}

// newSampler also returns the number of variables that the bounds do not fix.
func newSampler(it *iterate.Iterate, settings Settings) (s *sampler, free int, err error) {
	for i := range it.N {
		lower, upper := it.Bounds.Limits(i)
		if !vec.Finite(lower) || !vec.Finite(upper) {
			return nil, 0, fmt.Errorf("the method needs finite bounds on every variable, and %s has [%v, %v]", it.Names.Of("x", i), lower, upper)
		}
		if lower < upper {
			free++
		}
	}
	batch := 1
	if settings.Parallel {
		batch = sampleBatch
	}
	return &sampler{
		base: base{it, settings}, region: vec.Bounds{Lower: slices.Clone(it.Bounds.Lower), Upper: slices.Clone(it.Bounds.Upper)},
		points: make([]float64, batch*it.N), samples: make([]sample, batch),
	}, free, nil
}

// Grid returns the method that samples a regular grid, with Points along each variable.
func Grid(it *iterate.Iterate, settings Settings) (iterate.Method, error) {
	s, free, err := newSampler(it, settings)
	if err != nil {
		return nil, err
	}
	side, count, err := gridSize(settings.Points, free)
	// The next region spans the cells that touch the best point.
	s.count, s.shrink = count, min(2/float64(side-1), 0.5)
	s.place = func(x []float64, k int) {
		for i := range x {
			x[i] = s.Bounds.Lower[i]
			if !s.Bounds.Fixed(i) {
				x[i] = s.across(i, float64(k%side)/float64(side-1))
				k /= side
			}
		}
	}
	return s, err
}

// gridSize returns the points along each of n variables, given as side or chosen, and the points in all.
func gridSize(side, n int) (_, count int, err error) {
	limit := float64(math.MaxInt32)
	switch side {
	case 0:
		// An odd number takes in the centre.
		side, limit = max(int(math.Pow(defaultSamples, 1/float64(max(n, 1)))+0.01)|1, 3), 1e7
	case 1:
		return 0, 0, errors.New("Search.Points is 1; a grid needs at least 2 along each variable")
	}
	total := math.Pow(float64(side), float64(n))
	if total > limit {
		return 0, 0, fmt.Errorf("a grid of %d^%d points is too large: the limit is %.0f; set Search.Points lower, or use random-search", side, n, limit)
	}
	return side, int(math.Round(total)), nil
}

// Random returns the method that samples Points uniformly.
func Random(it *iterate.Iterate, settings Settings) (iterate.Method, error) {
	s, free, err := newSampler(it, settings)
	if err != nil {
		return nil, err
	}
	s.count = cmp.Or(settings.Points, defaultSamples)
	spacing := math.Pow(float64(s.count), -1/float64(max(free, 1)))
	s.shrink = min(8*spacing, 0.5)
	random := settings.random()
	s.place = func(x []float64, _ int) {
		for i := range x {
			x[i] = s.across(i, random.Float64())
		}
	}
	return s, nil
}

// across returns the value of variable i that lies a fraction t of the way across the region.
func (s *sampler) across(i int, t float64) float64 {
	lower, upper := s.region.Limits(i)
	return min(max((1-t)*lower+t*upper, lower), upper)
}

func (s *sampler) AtRest() bool     { return s.done }
func (s *sampler) Resume([]float64) {}

func (s *sampler) Step() {
	for taken := 0; taken < s.count && !s.Halted(); {
		batch := min(len(s.samples), s.count-taken)
		for k := range batch {
			s.place(s.point(k), taken+k)
		}
		s.evaluate(batch)
		taken += batch
	}
	if s.SawMinusInf {
		s.done = true
		return
	}
	s.MoveTo(s.BestX, s.BestF, nil)
	s.done = s.Refinements == 0 || !s.narrow()
	s.Refinements--
}

func (s *sampler) point(k int) []float64 { return s.points[k*s.N : (k+1)*s.N : (k+1)*s.N] }

// evaluate calls f at the first count points of the batch, and records the values in order.
func (s *sampler) evaluate(count int) {
	if !s.Parallel {
		s.Value(s.point(0))
		return
	}
	allowed := min(count, s.Budget())
	sampleLoop.Run(pool.Threads(0), allowed, s)
	for k, sample := range s.samples[:allowed] {
		if !sample.called {
			continue
		}
		s.Count()
		if sample.err != nil {
			s.Stop(objective.Failed, sample.err)
		} else {
			s.Record(s.point(k), sample.f)
		}
	}
	if allowed < count {
		s.Stop(objective.OutOfBudget, nil)
	}
}

// Do evaluates point k of the batch, on any goroutine.
func (s *sampler) Do(k int) {
	sample := &s.samples[k]
	sample.called = s.Context().Err() == nil
	if sample.called {
		sample.f, sample.err = s.Uncounted(s.point(k))
	}
}

// narrow centres a smaller region on the best point. It reports false if the region is down to the tolerance.
func (s *sampler) narrow() (wide bool) {
	for i, x := range s.X {
		half := s.shrink * (s.region.Upper[i]/2 - s.region.Lower[i]/2)
		s.region.Lower[i], s.region.Upper[i] = max(x-half, s.Bounds.Lower[i]), min(x+half, s.Bounds.Upper[i])
		wide = wide || half > s.resolution(i)
	}
	return wide
}
