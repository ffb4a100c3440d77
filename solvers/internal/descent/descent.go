// Package descent is the one line-search loop, and the methods that give it a direction: Newton's, the
// quasi-Newton ones, conjugate gradients, and the gradient with various lengths.
package descent

import (
	"cmp"
	"math"

	"github.com/ballast/ballast/solvers/internal/iterate"
	"github.com/ballast/ballast/solvers/internal/linesearch"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// Search names a line search of package linesearch.
type Search string

// The line searches.
const (
	Armijo        Search = "armijo"
	TwoPoint      Search = "two-point"
	Wolfe         Search = "wolfe"
	Bracketing    Search = "bracketing"
	GoldenSection Search = "golden-section"
	ThreePoint    Search = "three-point"
)

// Settings adjust a method. Each uses only those that apply to it.
type Settings struct {
	// Search replaces the method's own line search, unless it is empty.
	Search Search
	// Memory is the number of steps that LBFGS keeps.
	Memory int
	// Theta is the share of DFP in Broyden.
	Theta float64
	// Seed chooses the numbers of RandomStep.
	Seed uint64
}

// director is the part of a line-search method that is its own.
type director interface {
	// propose writes a step from the current point. It reports false to ask for steepest descent.
	propose(d []float64) bool
	// learn takes note of the move that has just been made.
	learn(last *move)
	// forget drops what has been learnt.
	forget()
}

// stepRule is a director that takes another step than the t that the search found.
type stepRule interface {
	alter(l *ray, t float64) float64
}

// move is a step s = t·d, with the change y of the gradient over it.
type move struct {
	s, y     []float64
	t, slope float64 // slope is that of f along d, before the step
	proposed bool    // d came from propose
}

// searchStyle is how a method likes its lines searched.
type searchStyle struct {
	search    Search
	curvature float64 // of the Wolfe condition
	exact     bool    // Wolfe must find the minimiser of a parabola
	window    int     // if positive, backtracking compares with the highest of so many values
}

var (
	looseSearch       = searchStyle{search: Wolfe, curvature: 0.9}
	closeSearch       = searchStyle{search: Wolfe, curvature: 0.1, exact: true}
	exactSearch       = searchStyle{search: Wolfe, curvature: 1e-3, exact: true}
	nonmonotoneSearch = searchStyle{search: TwoPoint, curvature: 0.9, window: 20}
)

// Loop runs every method with a line search.
type Loop struct {
	*iterate.Iterate
	director director
	style    searchStyle
	ray      ray
	last     move
	progress progress
	length   float64 // of the next steepest-descent step, in the largest entry; 0 if there is no guide
	stuck    bool
}

func newLoop(it *iterate.Iterate, d director, style searchStyle, s Settings) *Loop {
	style.search = cmp.Or(s.Search, style.search)
	l := &Loop{Iterate: it, director: d, style: style, ray: newRay(it), progress: newProgress(it, style.window)}
	l.last.s, l.last.y = it.Vector(), it.Vector()
	return l
}

// AtRest takes the last step, shrunk as the gradient shrank, for the distance that is left.
func (l *Loop) AtRest() bool {
	near := l.Moves > 0 && l.LastStep*min(1, l.GradNorm/l.LastGradNorm) <= l.Attainable()
	return near || l.GradNorm <= l.Tolerance.Gradient || l.stuck || l.progress.stuck()
}

// Step moves along the method's direction, or failing that down the gradient.
func (l *Loop) Step() {
	if l.director.propose(l.ray.d) {
		if l.follow(true) {
			return
		}
		l.director.forget()
		l.length = 0
	}
	guided := l.length > 0
	if l.descend() {
		return
	}
	l.length = 0
	l.stuck = !guided || !l.descend()
}

// Resume keeps what has been learnt if the point has not moved, and a step has not just failed.
func (l *Loop) Resume(step []float64) {
	if l.stuck || vec.MaxAbs(step) > 0 {
		l.director.forget()
		l.length = 0
	}
	l.progress.restart(l.Iterate)
	l.stuck = false
}

// descend follows the gradient, whose own length says nothing about that of the step.
func (l *Loop) descend() bool {
	if l.length == 0 {
		l.length = cmp.Or(vec.MaxAbs(l.X)/4, 1)
	}
	// The slope must not overflow.
	l.length = min(l.length, math.MaxFloat64/float64(l.N)/l.GradNorm/2)
	for i, g := range l.Projected {
		l.ray.d[i] = -l.length * (g / l.GradNorm)
	}
	return l.follow(false)
}

// follow searches along ray.d, and moves to the point found if there is one.
func (l *Loop) follow(proposed bool) bool {
	if !l.ray.aim() {
		return false
	}
	t := l.search()
	if t < creep*l.ray.search.Min && l.ray.admitNoise() {
		t = l.search()
	}
	if t == 0 || !l.ray.usable(t) {
		return false
	}
	if rule, ok := l.director.(stepRule); ok {
		if other := rule.alter(&l.ray, t); other > 0 && l.ray.Value(other) < 0 && l.ray.usable(other) {
			t = other
		} else if !l.ray.usable(t) {
			return false
		}
	}
	l.last.t, l.last.slope, l.last.proposed = t, l.ray.search.Slope, proposed
	if !l.ray.differences(l.last.s, l.last.y) {
		return false
	}
	if proposed {
		l.length = l.ray.length
	}
	l.length = min(2*t*l.length, math.MaxFloat64)
	l.MoveTo(l.ray.x, l.ray.f, l.ray.g)
	l.progress.note(&l.ray, l.style.search)
	l.director.learn(&l.last)
	return true
}

func (l *Loop) search() float64 {
	s := &l.ray.search
	s.Allowance = l.progress.allowance()
	return l.style.run(s)
}

func (style searchStyle) run(s *linesearch.Search) float64 {
	switch style.search {
	case Armijo:
		return s.Armijo()
	case TwoPoint:
		return s.TwoPoint()
	case Bracketing:
		return s.Bracketing()
	case GoldenSection:
		return s.Golden()
	case ThreePoint:
		return s.ThreePoint()
	default:
		return s.Wolfe(style.curvature, style.exact)
	}
}
