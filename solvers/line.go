package solvers

import (
	"cmp"
	"errors"
	"math"

	"github.com/ballast/ballast/solvers/internal/linesearch"
)

// lineMethod is the part of a line-search method that is its own.
type lineMethod interface {
	// propose writes a step from the current point. It reports false to ask for steepest descent.
	propose(d []float64) bool
	// learn takes note of the move that has just been made.
	learn(m *lineMove)
	// forget drops what has been learnt.
	forget()
}

// stepRule is a lineMethod that takes another step than the t that the search found.
type stepRule interface {
	alter(l *ray, t float64) float64
}

// lineMove is a step s = t·d, with the change y of the gradient over it.
type lineMove struct {
	s, y     []float64
	t, slope float64 // slope is that of f along d, before the step
	proposed bool    // d came from propose
}

// searchStyle is how a method likes its lines searched.
type searchStyle struct {
	search    LineSearch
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

// lineLoop runs every method with a line search.
type lineLoop struct {
	*run
	method   lineMethod
	style    searchStyle
	ray      ray
	move     lineMove
	progress progress
	length   float64 // of the next steepest-descent step, in the largest entry; 0 if there is no guide
}

func (r *run) searchLines(method lineMethod, style searchStyle) error {
	style.search = cmp.Or(r.opts.LineSearch.Search, style.search)
	l := &lineLoop{run: r, method: method, style: style, ray: newRay(r), progress: newProgress(r, style.window)}
	l.move.s, l.move.y = r.vector(), r.vector()
	for r.next() {
		if r.jumped() {
			l.restart()
		}
		if l.progress.stuck() || !l.advance() {
			r.stall()
			l.restart()
		}
	}
	if errors.Is(r.err, errStartHessian) {
		return r.err
	}
	return nil
}

// advance moves along the method's direction, or failing that down the gradient.
func (l *lineLoop) advance() bool {
	if l.method.propose(l.ray.d) {
		if l.follow(true) {
			return true
		}
		l.method.forget()
		l.length = 0
	}
	guided := l.length > 0
	if l.descend() {
		return true
	}
	l.length = 0
	return guided && l.descend()
}

func (l *lineLoop) restart() {
	l.method.forget()
	l.progress.restart(l.run)
	l.length = 0
}

// descend follows the gradient, whose own length says nothing about that of the step.
func (l *lineLoop) descend() bool {
	if l.gradNorm == 0 {
		return false
	}
	if l.length == 0 {
		l.length = cmp.Or(maxAbs(l.x)/4, 1)
	}
	// The slope must not overflow.
	l.length = min(l.length, math.MaxFloat64/float64(l.n)/l.gradNorm/2)
	for i, g := range l.pg {
		l.ray.d[i] = -l.length * (g / l.gradNorm)
	}
	return l.follow(false)
}

// follow searches along ray.d, and moves to the point found if there is one.
func (l *lineLoop) follow(proposed bool) bool {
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
	if rule, ok := l.method.(stepRule); ok {
		if other := rule.alter(&l.ray, t); other > 0 && l.ray.Value(other) < 0 && l.ray.usable(other) {
			t = other
		} else if !l.ray.usable(t) {
			return false
		}
	}
	l.move.t, l.move.slope, l.move.proposed = t, l.ray.search.Slope, proposed
	if !l.ray.differences(l.move.s, l.move.y) {
		return false
	}
	if proposed {
		l.length = l.ray.length
	}
	l.length = min(2*t*l.length, math.MaxFloat64)
	l.moveTo(l.ray.x, l.ray.f, l.ray.g)
	l.progress.note(&l.ray, l.style.search)
	l.method.learn(&l.move)
	return true
}

func (l *lineLoop) search() float64 {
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
