package solvers

import (
	"fmt"
	"math"
	"math/rand/v2"
)

// The methods that use values of f alone. They never call a Problem's derivatives, and all honour bounds.
const (
	// CoordinateSearch minimises along each variable in turn.
	CoordinateSearch Method = "coordinate"
	// Powell minimises along lines that it makes conjugate, and so solves a quadratic in n iterations.
	Powell Method = "powell"
	// Compass steps along one variable at a time, takes the first step that lowers f, and tries it again.
	Compass Method = "compass"
	// CoordinatePattern steps both ways along every variable, and takes the best of those steps.
	CoordinatePattern Method = "pattern"
	// RandomWalk steps in random directions, and takes the first step that lowers f.
	RandomWalk Method = "random-walk"
	// GridSearch returns the best point of a regular grid over the bounds, which must be finite.
	GridSearch Method = "grid"
	// RandomSearch returns the best of points drawn uniformly within the bounds, which must be finite.
	RandomSearch Method = "random-search"
)

// SearchOptions holds the settings of the methods that use values of f alone.
type SearchOptions struct {
	// Step is the length of the first steps, in the units of x, for all but GridSearch and RandomSearch.
	// 0 means a quarter of the size of each variable.
	Step float64
	// Points is the number of points along each variable for GridSearch, both bounds included, and the
	// number of points in all for RandomSearch. 0 means about 10,000 in all.
	Points int
	// Refinements is the number of times that GridSearch or RandomSearch samples again, in a smaller box
	// around the best point.
	Refinements int
	// Parallel lets GridSearch and RandomSearch call Func from several goroutines at once. The result is
	// the same as without it.
	Parallel bool
}

func (o SearchOptions) check() error {
	switch {
	case o.Step < 0 || !finite(o.Step):
		return fmt.Errorf("solvers: Search.Step is %v; it must be finite and not negative", o.Step)
	case o.Points < 0:
		return fmt.Errorf("solvers: Search.Points is %d; it must not be negative", o.Points)
	case o.Refinements < 0:
		return fmt.Errorf("solvers: Search.Refinements is %d; it must not be negative", o.Refinements)
	}
	return nil
}

// localSearch is a method that looks for lower values near the current point.
type localSearch interface {
	// restart forgets all that has been learnt.
	restart()
	// iterate makes one iteration, and reports whether the search can still make progress.
	iterate() bool
}

// searchWith returns the solve function of a local search, given its limit of iterations.
func searchWith(newSearch func(*run) localSearch, iterations int) func(*run) error {
	return func(r *run) error {
		r.problem.Grad, r.problem.Hess, r.problem.HessVec = nil, nil, nil
		r.limitIterations(iterations + iterations/100*min(r.n, 1e5))
		s, judge := newSearch(r), newSearchJudge(r)
		s.restart()
		for r.next() {
			if !s.iterate() && judge.improves() {
				s.restart()
			}
		}
		return nil
	}
}

// firstStep returns the length of a search's first step along variable i.
func (r *run) firstStep(i int) float64 {
	if step := r.opts.Search.Step; step > 0 {
		return max(step, 4*epsilon*math.Abs(r.x[i]))
	}
	return max(math.Abs(r.x[i]), 1) / 4
}

// resolution returns the change in variable i below which a search gives up.
func (r *run) resolution(i int) float64 {
	return max(r.opts.StepTolerance, 4*epsilon) * r.size(i, r.x[i])
}

// searchRandom returns the random numbers that Options.Seed selects.
func (r *run) searchRandom() *rand.Rand { return rand.New(rand.NewPCG(r.opts.Seed, 1)) }
