package solvers

import (
	"cmp"
	"fmt"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// Options adjusts a minimisation. The zero value picks the method and its settings. A setting that the
// method cannot honour is an error.
type Options struct {
	// Backend does the arithmetic; nil means backend.Default().
	Backend backend.Backend
	// Method chooses the algorithm.
	Method Method

	// StepTolerance is the distance to the minimiser, relative to the size of each variable, at which x has
	// converged. It is less than 1, and 0 means 1e-8. The size of a variable is |xᵢ|. Near 0 it is 1e-4 of the
	// largest magnitude that the variable has had, or of 1 if that is less. If f still falls on a finer scale, the
	// variable takes that scale.
	StepTolerance float64
	// GradientTolerance, if positive, also accepts a point whose Result.GradientNorm is at most this, and
	// that is not found to be a saddle. It is in the units of f and x, and so has no default.
	GradientTolerance float64
	// MaxIterations limits the iterations, those with a rejected step included. 0 means a limit that suits the method
	// and the size: 3,000 + 20n for TrustRegion and InteriorPoint, 20,000 + 20n with a line search or the Cauchy
	// step, and 200,000 + 20n for the methods that step along the gradient.
	MaxIterations int
	// MaxEvaluations limits the calls of Func, those for differences included; 0 means no limit.
	MaxEvaluations int
	// Seed chooses the random numbers of Multistart, and of a method that draws any. The same seed gives the same run.
	Seed uint64

	// Callback sees the start, as iteration 0, and then each iteration. An error from it ends the run with the status
	// Canceled, and is returned with the best point so far. f does not fall at every iteration.
	Callback func(Iteration) error

	// Multistart, if not nil, searches from many starts, so that x0 may hold NaN for values that are not known.
	Multistart *Multistart

	// TrustRegion holds the settings of the method of that name. Under Auto, any of them selects it.
	TrustRegion TrustRegionOptions
	// LineSearch holds the settings of the methods with a line search.
	LineSearch LineSearchOptions
	// Search holds the settings of the methods that use values of f alone.
	Search SearchOptions
}

const defaultStepTolerance = 1e-8

func (o *Options) check() error {
	switch {
	case !(o.StepTolerance >= 0 && o.StepTolerance < 1):
		return fmt.Errorf("StepTolerance is %v; it must be at least 0 and less than 1", o.StepTolerance)
	case o.GradientTolerance < 0 || !vec.Finite(o.GradientTolerance):
		return fmt.Errorf("GradientTolerance is %v; it must be finite and not negative", o.GradientTolerance)
	case o.MaxIterations < 0:
		return fmt.Errorf("MaxIterations is %d; it must not be negative", o.MaxIterations)
	case o.MaxEvaluations < 0:
		return fmt.Errorf("MaxEvaluations is %d; it must not be negative", o.MaxEvaluations)
	}
	return cmp.Or(o.LineSearch.check(), o.Search.check())
}
