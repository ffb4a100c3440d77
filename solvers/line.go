package solvers

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/ballast/ballast/solvers/internal/descent"
	"github.com/ballast/ballast/solvers/internal/iterate"
)

// The Newton methods with a line search.
const (
	// Newton steps to the minimiser of the quadratic model, with each eigenvalue of the Hessian replaced by its
	// magnitude. It tries Cholesky's factorisation first, and suits a Hessian that is mostly definite. It holds 2n²
	// floats.
	Newton Method = "newton"
	// NewtonCG solves Newton's equations inexactly by conjugate gradients, from products with the Hessian. It stops
	// early or at negative curvature, and converges with order 1.5. It takes O(n) memory, or n² with Hess and no
	// HessVec.
	NewtonCG Method = "newton-cg"
)

// The quasi-Newton methods, which learn the Hessian from the gradients. All but LBFGS keep an n×n matrix.
const (
	// BFGS is the update of Broyden, Fletcher, Goldfarb and Shanno.
	BFGS Method = "bfgs"
	// DFP is the update of Davidon, Fletcher and Powell.
	DFP Method = "dfp"
	// Broyden is a blend of BFGS and DFP: see LineSearchOptions.Theta.
	Broyden Method = "broyden"
	// SR1 is the symmetric rank-one update. A direction that leads uphill is reversed.
	SR1 Method = "sr1"
	// LBFGS is BFGS from the latest steps only. With bounds it is L-BFGS-B. It holds 2n floats for each step.
	LBFGS Method = "lbfgs"
)

// The methods that step by −α·g, where g is the gradient. α* is the α that minimises f, s is the last
// step, and y is the change of g over it. Where a step derived from α* does not lower f, α* is taken.
// These methods slow down as the Hessian's condition number grows.
const (
	// SteepestDescent takes α*, or what another line search finds if one is named.
	SteepestDescent Method = "steepest-descent"
	// BarzilaiBorweinLong takes sᵀs/sᵀy, and lets f rise up to the highest of its last 20 values.
	BarzilaiBorweinLong Method = "bb-long"
	// BarzilaiBorweinShort is BarzilaiBorweinLong with sᵀy/yᵀy.
	BarzilaiBorweinShort Method = "bb-short"
	// ShortStep takes 0.8·α*.
	ShortStep Method = "short-step"
	// AlternatingShortStep takes 0.75·α* and α* in turn.
	AlternatingShortStep Method = "alternating-short-step"
	// AlternatingStep minimises f and the norm of g in turn.
	AlternatingStep Method = "alternating-step"
	// RandomStep takes α* times a random number between 0 and 2: see Options.Seed.
	RandomStep Method = "random-step"
	// YuanStep takes α*, Yuan's step and α* in turn, which minimises a quadratic in two variables.
	YuanStep Method = "yuan-step"
	// ProjectedGradient projects the step of BarzilaiBorweinLong on Ax = b or on the bounds.
	ProjectedGradient Method = "projected-gradient"
)

// The nonlinear conjugate gradient methods, whose direction d becomes −g + β·d. g₀ is the gradient before
// the last step, and y = g − g₀. Each solves a convex quadratic in n steps, up to rounding, in O(n) memory.
const (
	// FletcherReeves has β = gᵀg/g₀ᵀg₀. It restarts when |gᵀg₀| ≥ 0.2·gᵀg.
	FletcherReeves Method = "cg-fr"
	// PolakRibiere has β = gᵀy/g₀ᵀg₀, or 0 if that is negative.
	PolakRibiere Method = "cg-pr"
	// HestenesStiefel has β = gᵀy/dᵀy, or 0 if that is negative.
	HestenesStiefel Method = "cg-hs"
	// DaiYuan has β = gᵀg/dᵀy. It restarts as FletcherReeves does.
	DaiYuan Method = "cg-dy"
)

// LineSearch names a line search. The zero value leaves the choice to the method: TwoPoint for the Barzilai-Borwein
// and projected steps, and Wolfe for the rest.
//
// A trial at which f or the gradient is not finite shortens the step. Where f is flat to rounding, every search takes
// the change in f from the slopes, so with Grad it keeps working under a large constant in f.
type LineSearch string

const (
	// Armijo halves the step until f falls by 1e-4 of what its tangent does.
	Armijo LineSearch = "armijo"
	// TwoPoint is Armijo with each new trial taken from the parabola through two values and a slope.
	TwoPoint LineSearch = "two-point"
	// Wolfe finds a step that meets the strong Wolfe conditions: that decrease, and a slope cut to 0.9 of the first.
	// It is cut to 0.1 for conjugate gradients and for θ > ½, and to 0.001 for α*.
	Wolfe LineSearch = "wolfe"
	// Bracketing takes the middle of the first three points that enclose a minimum.
	Bracketing LineSearch = "bracketing"
	// GoldenSection narrows such a bracket to the minimum by golden section.
	GoldenSection LineSearch = "golden-section"
	// ThreePoint narrows it by parabolas through three values.
	ThreePoint LineSearch = "three-point"
)

var searches = []LineSearch{Armijo, TwoPoint, Wolfe, Bracketing, GoldenSection, ThreePoint}

// LineSearchOptions are the settings of the methods with a line search. All of those take Ax = b, from any start.
// Only LBFGS and ProjectedGradient take bounds.
type LineSearchOptions struct {
	// Search is the line search. The methods that alter α* need one that finds it: Wolfe, GoldenSection or
	// ThreePoint.
	Search LineSearch
	// Memory is the number of steps that LBFGS keeps, at most 1000; 0 means 10.
	Memory int
	// Theta makes the Hessian of Broyden (1−θ)·BFGS + θ·DFP. It is from 0 to 1.
	Theta float64
}

const defaultMemory, maxMemory = 10, 1000

func (o *LineSearchOptions) check() error {
	switch {
	case o.Search != "" && !slices.Contains(searches, o.Search):
		return fmt.Errorf("unknown line search %q; the searches are %v", o.Search, searches)
	case o.Memory < 0 || o.Memory > maxMemory:
		return fmt.Errorf("LineSearch.Memory is %d; it must be from 0 to %d", o.Memory, maxMemory)
	case !(o.Theta >= 0 && o.Theta <= 1):
		return fmt.Errorf("LineSearch.Theta is %v; it must be from 0 to 1", o.Theta)
	}
	return nil
}

// Limits of the iterations of a method with a line search, to which each variable adds 20. One that converges
// linearly needs many cheap steps.
const usualIterations, manyIterations = 20_000, 200_000

// lineSearch returns the row of the method table for a method with a line search.
func lineSearch(build func(*iterate.Iterate, descent.Settings) (*descent.Loop, error), iterations int, can ability) methodSpec {
	return methodSpec{
		build: func(d *driver) (iterate.Method, error) {
			o := d.opts.LineSearch
			m, err := build(d.it, descent.Settings{
				Search: descent.Search(o.Search), Memory: cmp.Or(o.Memory, defaultMemory), Theta: o.Theta, Seed: d.opts.Seed,
			})
			if errors.Is(err, descent.ErrHessian) {
				return nil, fmt.Errorf("at the start, %w", err)
			}
			return m, d.refuseSettings(err)
		},
		iterations: func(n int, _ *Options) int { return iterations + 20*min(n, 1e6) },
		can:        can | usesGradient | takesEquality | takesLineSearch,
	}
}
