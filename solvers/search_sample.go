package solvers

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ballast/ballast/internal/pool"
)

const (
	defaultSamples = 10_000
	// sampleBatch points are drawn, evaluated and compared together when Func runs in parallel.
	sampleBatch = 256
)

var sampleLoop pool.Loop[*sampler]

// sampler evaluates sets of points in a box. One set is one iteration.
type sampler struct {
	*run
	region box
	points []float64 // a batch, by rows
	values []float64
	called []bool
}

// newSampler also returns the number of variables that the bounds do not fix.
func newSampler(r *run) (s *sampler, free int, err error) {
	for i := range r.n {
		lower, upper := r.box.limits(i)
		if !finite(lower) || !finite(upper) {
			return nil, 0, fmt.Errorf("solvers: method %v needs finite bounds on every variable, and x[%d] has [%v, %v]",
				r.opts.Method, i, lower, upper)
		}
		if lower < upper {
			free++
		}
	}
	batch := 1
	if r.opts.Search.Parallel {
		batch = sampleBatch
	}
	return &sampler{
		run: r, region: box{slices.Clone(r.box.lower), slices.Clone(r.box.upper)},
		points: make([]float64, batch*r.n), values: make([]float64, batch), called: make([]bool, batch),
	}, free, nil
}

func solveGridSearch(r *run) error {
	s, free, err := newSampler(r)
	if err != nil {
		return err
	}
	side, count, err := gridSize(r.opts.Search.Points, free)
	if err != nil {
		return err
	}
	// The next box spans the cells that touch the best point.
	s.search(count, min(2/float64(side-1), 0.5), func(x []float64, k int) {
		for i := range x {
			x[i] = s.box.lower[i]
			if x[i] < s.box.upper[i] {
				x[i] = s.across(i, float64(k%side)/float64(side-1))
				k /= side
			}
		}
	})
	return nil
}

// gridSize returns the points along each of n variables, given as side or chosen, and the points in all.
func gridSize(side, n int) (_, count int, err error) {
	limit := float64(math.MaxInt32)
	switch side {
	case 0:
		// An odd number takes in the centre.
		side, limit = max(int(math.Pow(defaultSamples, 1/float64(max(n, 1)))+0.01)|1, 3), 1e7
	case 1:
		return 0, 0, errors.New("solvers: Search.Points is 1; a grid needs at least 2 along each variable")
	}
	total := math.Pow(float64(side), float64(n))
	if total > limit {
		return 0, 0, fmt.Errorf("solvers: a grid of %d^%d points is too large: the limit is %.0f; set Search.Points lower, or use %v",
			side, n, limit, RandomSearch)
	}
	return side, int(math.Round(total)), nil
}

func solveRandomSearch(r *run) error {
	s, free, err := newSampler(r)
	if err != nil {
		return err
	}
	count, random := cmp.Or(r.opts.Search.Points, defaultSamples), r.searchRandom()
	spacing := math.Pow(float64(count), -1/float64(max(free, 1)))
	s.search(count, min(8*spacing, 0.5), func(x []float64, _ int) {
		for i := range x {
			x[i] = s.across(i, random.Float64())
		}
	})
	return nil
}

// across returns the value of variable i that lies a fraction t of the way across the region.
func (s *sampler) across(i int, t float64) float64 {
	lower, upper := s.region.limits(i)
	return min(max((1-t)*lower+t*upper, lower), upper)
}

// search evaluates count points, of which place writes the kth, and then does so again for each
// refinement, in a region that is smaller by the factor shrink.
func (s *sampler) search(count int, shrink float64, place func(x []float64, k int)) {
	rounds := min(s.opts.Search.Refinements, math.MaxInt-2) + 1
	s.limitIterations(rounds + 1)
	for s.next() {
		s.farthest = math.Inf(1) // no point of a finite box has diverged
		for done := 0; done < count && !s.stopped(); {
			batch := min(len(s.values), count-done)
			for k := range batch {
				place(s.point(k), done+k)
			}
			s.evaluate(batch)
			done += batch
		}
		if s.sawMinusInf {
			s.stop(Unbounded, Reason{Test: "f is -Inf at a sampled point"})
		}
		s.moveTo(s.bestX, s.bestF, nil)
		if rounds--; rounds == 0 || !s.narrow(shrink) {
			s.stop(Sampled, Reason{Test: "the best of the points sampled, with no test for a minimiser"})
		}
	}
}

func (s *sampler) point(k int) []float64 { return s.points[k*s.n : (k+1)*s.n : (k+1)*s.n] }

// evaluate calls f at the first count points of the batch, and records the values in order.
func (s *sampler) evaluate(count int) {
	if !s.opts.Search.Parallel {
		s.value(s.point(0))
		return
	}
	allowed := count
	if s.maxEvaluations > 0 {
		allowed = min(count, s.maxEvaluations-s.counts.FuncEvaluations)
	}
	sampleLoop.Run(pool.Threads(0), allowed, s)
	for k := range allowed {
		if s.called[k] {
			s.counts.FuncEvaluations++
			s.record(s.point(k), s.values[k])
		}
	}
	if allowed < count {
		s.spend() // which ends the run at the limit
	}
}

// Do evaluates point k of the batch, on any goroutine.
func (s *sampler) Do(k int) {
	if s.called[k] = s.ctx.Err() == nil; s.called[k] {
		s.values[k] = s.problem.Func(s.point(k))
	}
}

// narrow centres a smaller region on the best point. It reports false if the region is down to the tolerance.
func (s *sampler) narrow(shrink float64) (wide bool) {
	for i, x := range s.x {
		half := shrink * (s.region.upper[i]/2 - s.region.lower[i]/2)
		s.region.lower[i], s.region.upper[i] = max(x-half, s.box.lower[i]), min(x+half, s.box.upper[i])
		wide = wide || half > s.resolution(i)
	}
	return wide
}
