// Package multistart looks for the lowest of a function's local minima, by local runs from many starts.
//
// Each start is the best of a batch of random points. Every other batch keeps most of a low minimum and draws only
// a few variables again, which mends a sum of terms one term at a time. The search ends when a number of runs in a
// row have found nothing lower. The local runs are the caller's, and so are their verdicts.
package multistart

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ballast/ballast/solvers/internal/vec"
)

// batchSizes are used in turn. The best of a large batch is likely to be in a deep basin, and that of a small one
// to be in a basin that the others have passed over.
var batchSizes = [...]int{64, 16, 4, 32, 1}

const (
	// maxUndefined is the most points that one batch draws in search of a finite value.
	maxUndefined = 256
	// parents is how many of the lowest minima are drawn from again, and maxRedrawn in how many variables.
	parents, maxRedrawn = 3, 3
	// maxRounds limits the runs, as a multiple of the patience.
	maxRounds = 4
)

// Search is a problem, and the means to descend on it.
type Search struct {
	// Given has a value to try first for each variable, or NaN.
	Given  []float64
	Bounds vec.Bounds
	// Solved lists the variables that Evaluate sets by itself.
	Solved []int
	// Draw, if not nil, replaces the NaN entries of x by plausible values.
	Draw func(x []float64, random *rand.Rand)
	// Decades is the standard deviation of log₁₀ of a magnitude that nothing else suggests.
	Decades float64
	// Starts is the number of local runs, or 0 for as many as find something new.
	Starts int
	Seed   uint64

	// Evaluate returns the point at or near x, which it may keep. F is +Inf where the function is not defined.
	Evaluate func(x []float64) Point
	// Descend makes a local run, and reports whether it could start.
	Descend func(start Point) (Point, bool)
	// Halted reports whether the function may no longer be called.
	Halted func() bool

	random *rand.Rand
	drawn  []int // the variables that are neither fixed nor solved
}

// Run searches, and returns where the local runs ended.
func (s *Search) Run() *Minima {
	s.random = rand.New(rand.NewPCG(s.Seed, 0))
	for j := range s.Given {
		if !s.Bounds.Fixed(j) && !slices.Contains(s.Solved, j) {
			s.drawn = append(s.drawn, j)
		}
	}
	found := &Minima{given: s.Given, drawn: s.drawn, lowestStart: math.Inf(1)}
	patience := s.patience()
	limit := maxRounds * patience
	if s.Starts > 0 {
		patience, limit = s.Starts, s.Starts
	}
	if len(s.drawn) == 0 {
		limit = 1
	}
	drawnWhole := false // some start has been
	for run, lastGain := 0, 0; run < limit && run-lastGain < patience && !s.Halted(); run++ {
		kept := s.kept(run, found)
		start := s.bestOfBatch(kept, batchSizes[run/2%len(batchSizes)])
		if math.IsInf(start.F, 1) {
			continue
		}
		if !drawnWhole {
			drawnWhole = !slices.ContainsFunc(s.drawn, func(j int) bool { return !math.IsNaN(kept[j]) })
			if drawnWhole || found.Typical == nil {
				found.Typical = start.X
			}
		}
		if end, ok := s.Descend(start); ok && found.add(start, end) {
			lastGain = run
		}
	}
	return found
}

// patience is the number of runs in a row that must find nothing lower. The minima multiply with the variables,
// but so does the cost of a run, and beyond a dozen variables no affordable number would be thorough.
func (s *Search) patience() int { return 8 + 12*min(len(s.drawn), 12) }

// bestOfBatch returns the best of so many points, each of which completes kept.
func (s *Search) bestOfBatch(kept []float64, size int) Point {
	limit := maxUndefined
	if !slices.ContainsFunc(s.drawn, func(j int) bool { return math.IsNaN(kept[j]) }) {
		size, limit = 1, 1
	}
	best := Point{F: math.Inf(1)}
	for tried, defined := 0, 0; defined < size && tried < limit && !s.Halted(); tried++ {
		x := slices.Clone(kept)
		if misleading := defined == 0 && tried >= maxUndefined/2; s.Draw != nil && !misleading {
			s.Draw(x, s.random)
		}
		s.complete(x)
		p := s.Evaluate(x)
		if math.IsInf(p.F, 1) {
			continue
		}
		if defined++; defined == 1 || compare(p, best) < 0 {
			best = p
		}
	}
	return best
}

// kept returns the values that all the points of a batch share, and NaN for those that are drawn.
func (s *Search) kept(run int, found *Minima) []float64 {
	x := slices.Repeat([]float64{math.NaN()}, len(s.Given))
	givenInPart := slices.ContainsFunc(s.drawn, func(j int) bool { return math.IsNaN(s.Given[j]) })
	switch {
	case run == 0 || givenInPart && (run < 4 || run%4 == 0):
		copy(x, s.Given)
	case run%2 == 1 && len(s.drawn) > 1 && len(found.Distinct) > 0:
		// The lesser of two ranks favours the lowest minimum.
		ranks := min(parents, len(found.Distinct))
		copy(x, found.Distinct[min(s.random.IntN(ranks), s.random.IntN(ranks))].X)
		s.forgetSome(x)
	}
	for _, j := range s.Solved {
		x[j] = math.NaN()
	}
	for j, v := range x {
		lower, upper := s.Bounds.Limits(j)
		x[j] = min(max(v, lower), upper)
		if lower == upper {
			x[j] = lower
		}
	}
	return x
}

// forgetSome sets a few variables to NaN, but not all. Half of the time they are neighbours, as those of one term are.
func (s *Search) forgetSome(x []float64) {
	n := len(s.drawn)
	count := 1 + s.random.IntN(min(maxRedrawn, n-1))
	first, neighbours := s.random.IntN(n), s.random.IntN(2) == 0
	for k := range count {
		if neighbours {
			x[s.drawn[(first+k)%n]] = math.NaN()
		} else {
			x[s.drawn[s.random.IntN(n)]] = math.NaN()
		}
	}
}
