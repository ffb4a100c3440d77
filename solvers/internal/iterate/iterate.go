// Package iterate is what the driver, a method and the convergence test share: the current point of a run.
package iterate

import (
	"math"
	"slices"

	"github.com/ballast/ballast/solvers/internal/feasible"
	"github.com/ballast/ballast/solvers/internal/objective"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// Method is an algorithm that moves an Iterate. It never decides how a run ends: it only says when it has
// come to rest, and the driver then has the point tested.
type Method interface {
	// AtRest reports whether the point seems to be within the tolerance of a minimiser, or the method can
	// find no better one. Otherwise it prepares the next Step.
	AtRest() bool
	// Step makes one iteration, which need not move the point.
	Step()
	// Resume follows a rest after which the run goes on. The driver has moved the point by the given step,
	// which may be zero, or has changed how its derivatives are found.
	Resume(step []float64)
}

// Tolerances say how near to a minimiser a run must come.
type Tolerances struct {
	// Step is the distance to the minimiser, relative to the size of each variable.
	Step float64
	// Gradient, if positive, is a GradNorm that will do instead.
	Gradient float64
	// Enough is a distance so short that a last step is not worth its derivatives, unless it lowers f.
	Enough float64
}

// Iterate is a feasible point at which f, and the gradient if there is one, are finite. Only its own methods
// change it.
type Iterate struct {
	*objective.Objective
	Set       feasible.Set
	Tolerance Tolerances

	X []float64
	F float64
	// G is the gradient, and Projected its part in the directions that the constraints leave open. GradNorm
	// is the largest magnitude in Projected. They are nil and NaN while the gradient is not known.
	G, Projected []float64
	GradNorm     float64

	// Start is the first point, StartF the value there, and Moves counts the changes of X since.
	Start  []float64
	StartF float64
	Moves  int
	// LastStep is the relative length of the last move, and LastGradNorm is GradNorm before it.
	LastStep, LastGradNorm float64

	// Remoteness is a magnitude that the constraints alone give x a reason to reach. It is at least 1.
	Remoteness float64
	// Across is the change in f when the constraints that are not bounds move by their extents, and Placement that when
	// rounding takes X off them. SetGradient sets both.
	Across, Placement float64

	gradient, projected []float64 // the memory of G and Projected
}

// New returns the Iterate at x, which it keeps, with the value f and no gradient.
func New(o *objective.Objective, set feasible.Set, tolerance Tolerances, x []float64, f float64) *Iterate {
	it := &Iterate{Objective: o, Set: set, Tolerance: tolerance, X: x, F: f, GradNorm: math.NaN(), Start: slices.Clone(x), StartF: f, Remoteness: 1}
	it.gradient = o.Vector()
	it.projected = it.gradient
	if !set.Whole() {
		it.projected = o.Vector()
	}
	o.Scale.Visit(x)
	return it
}

// SetOrigin is for a run that goes on from where another ended. It makes that run's start count as its own.
func (it *Iterate) SetOrigin(x []float64) {
	it.Start, it.StartF = x, it.Sample(x)
}

// MoveTo makes a copy of x the point, with the value f and the gradient g, which may be nil.
func (it *Iterate) MoveTo(x []float64, f float64, g []float64) {
	it.Moves++
	it.LastStep, it.LastGradNorm, it.SawMinusInf = 0, it.GradNorm, false
	it.Scale.Visit(x)
	for i, v := range x {
		if d, size := math.Abs(v-it.X[i]), it.Scale.Size(i, v); d > it.LastStep*size {
			it.LastStep = d / size
		}
	}
	copy(it.X, x)
	it.F = f
	it.SetGradient(g)
}

// SetGradient makes a copy of g, which may be nil, the gradient at the point.
func (it *Iterate) SetGradient(g []float64) {
	it.G, it.Projected, it.GradNorm, it.Across, it.Placement = nil, nil, math.NaN(), 0, 0
	if g == nil {
		return
	}
	it.G, it.Projected = it.gradient, it.projected
	copy(it.G, g)
	if !it.Set.Whole() {
		copy(it.Projected, g)
		it.Set.Tangent(it.Projected)
		for i, x := range it.X {
			balanced := math.Abs(g[i] - it.Projected[i])
			it.Across = max(it.Across, balanced*it.Extent(i))
			it.Placement += 4 * vec.Epsilon * balanced * math.Abs(x)
		}
		it.Restrict(it.Projected)
	}
	it.GradNorm = vec.MaxAbs(it.Projected)
}

// NoiseLevel returns the change in f near the point that may be no more than error.
func (it *Iterate) NoiseLevel() float64 { return it.Noise(it.F) + it.Placement }

// Restrict projects v on the directions that the constraints leave open at the point.
func (it *Iterate) Restrict(v []float64) { it.Set.Restrict(v, it.X, it.G) }

// Active reports whether a bound holds variable i.
func (it *Iterate) Active(i int) bool { return it.Bounds.Presses(i, it.X[i], it.G[i]) }

// Clip returns the part of a move d of variable i that its bounds allow.
func (it *Iterate) Clip(i int, d float64) float64 { return it.Bounds.Clip(i, it.X[i], d) }

// Place sets dst to the feasible point nearest to X + t·d, and reports whether it differs from X.
func (it *Iterate) Place(dst []float64, t float64, d []float64) bool {
	return it.Set.Place(dst, it.X, t, d)
}

// Size returns the magnitude that an error in variable i is relative to.
func (it *Iterate) Size(i int) float64 { return it.Scale.Size(i, it.X[i]) }

// Extent returns the magnitude of variable i for moves that must show in f.
func (it *Iterate) Extent(i int) float64 { return it.Scale.Extent(i, it.X[i]) }

// Relative returns the largest entry of a step, each over the size of its variable.
func (it *Iterate) Relative(step []float64) (worst float64) {
	for i, s := range step {
		if s, size := math.Abs(s), it.Size(i); !(s <= worst*size) {
			worst = max(worst, s/size) // which keeps a NaN
		}
	}
	return worst
}

// Span returns the largest entry of a step, each over the extent of its variable.
func (it *Iterate) Span(step []float64) (worst float64) {
	for i, s := range step {
		if s, extent := math.Abs(s), it.Extent(i); !(s <= worst*extent) {
			worst = max(worst, s/extent)
		}
	}
	return worst
}

// Attainable returns the relative step at which a method should come to rest. Forward differences cannot place
// a minimiser to the tolerance, so with those it is the step at which their error begins to matter.
func (it *Iterate) Attainable() float64 {
	if it.Coarse() {
		return max(it.Tolerance.Step, 1e-6)
	}
	return it.Tolerance.Step
}

// HasEqualities reports whether there are constraints other than bounds.
func (it *Iterate) HasEqualities() bool { return !it.Set.Whole() && it.Bounds.Lower == nil }

// Precision returns about the relative error in x that the error of the gradient leaves, at best.
func (it *Iterate) Precision() float64 {
	if it.HasGrad() {
		return 1e-12
	}
	return 1e-9
}

// Largest returns the variable of the largest magnitude.
func (it *Iterate) Largest() int { return it.BLAS.Idamax(it.N, it.X, 1) }
