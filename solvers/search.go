package solvers

import (
	"fmt"
	"math"

	"github.com/ballast/ballast/solvers/internal/direct"
	"github.com/ballast/ballast/solvers/internal/iterate"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// The methods that use values of f alone. They never call a Problem's derivatives, and all honour bounds.
// None takes Ax = b. For a smooth f, Auto needs far fewer values.
//
// Compass, CoordinatePattern and RandomWalk halve their steps after an iteration that fails, and double them during a
// run of successes. A local search that comes to rest gets the usual test of convergence, for about n² + 4n values.
// GridSearch and RandomSearch count the start as one more point, and end as Sampled.
const (
	// CoordinateSearch minimises along each variable in turn. It suits variables that hardly interact.
	CoordinateSearch Method = "coordinate"
	// Powell minimises along lines that it makes conjugate, and so solves a quadratic in n iterations. Of these
	// methods, try it first.
	Powell Method = "powell"
	// Compass steps along one variable at a time, takes the first step that lowers f, and tries it again. It suits an
	// f of which only the order of the values can be trusted.
	Compass Method = "compass"
	// CoordinatePattern steps both ways along every variable, and takes the best of those steps. It is like Compass,
	// but the order of the variables does not matter.
	CoordinatePattern Method = "pattern"
	// RandomWalk tries up to 20 random steps, and takes the first that lowers f. It suits kinks that block the axes.
	RandomWalk Method = "random-walk"
	// GridSearch returns the best point of a regular grid over the bounds, which must be finite. It suits many minima
	// in up to about 4 variables.
	GridSearch Method = "grid"
	// RandomSearch returns the best of points drawn uniformly within the bounds, which must be finite.
	RandomSearch Method = "random-search"
)

// SearchOptions holds the settings of the methods that use values of f alone.
type SearchOptions struct {
	// Step is the length of the first steps, in the units of x, for all but GridSearch and RandomSearch.
	// 0 means a quarter of the size of each variable.
	Step float64
	// Points is the number of points along each variable for GridSearch, both bounds included, and the number of
	// points in all for RandomSearch. 0 means about 10,000 in all. A grid then has at least 3 along each variable,
	// and more than 14 variables are an error. So is a grid of over 2³¹ − 1 points.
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
	case o.Step < 0 || !vec.Finite(o.Step):
		return fmt.Errorf("Search.Step is %v; it must be finite and not negative", o.Step)
	case o.Points < 0:
		return fmt.Errorf("Search.Points is %d; it must not be negative", o.Points)
	case o.Refinements < 0:
		return fmt.Errorf("Search.Refinements is %d; it must not be negative", o.Refinements)
	}
	return nil
}

func (o *Options) directSettings() direct.Settings {
	s := o.Search
	return direct.Settings{FirstStep: s.Step, Points: s.Points, Refinements: s.Refinements, Parallel: s.Parallel, Seed: o.Seed}
}

// localSearch returns the row of the method table for a search by values. It gets so many iterations, and a
// hundredth more for each variable.
func localSearch(build func(*iterate.Iterate, direct.Settings) iterate.Method, iterations int, can ability) methodSpec {
	return methodSpec{
		build:      func(d *driver) (iterate.Method, error) { return build(d.it, d.opts.directSettings()), nil },
		iterations: func(n int, _ *Options) int { return iterations + iterations/100*min(n, 1e5) },
		can:        can | takesBounds | takesFirstStep,
	}
}

// sampling returns the row for a method that samples a box, and ends of itself.
func sampling(build func(*iterate.Iterate, direct.Settings) (iterate.Method, error), can ability) methodSpec {
	return methodSpec{
		build: func(d *driver) (iterate.Method, error) {
			m, err := build(d.it, d.opts.directSettings())
			return m, d.refuseSettings(err)
		},
		iterations: func(int, *Options) int { return math.MaxInt },
		can:        can | takesBounds | takesSamples,
	}
}
