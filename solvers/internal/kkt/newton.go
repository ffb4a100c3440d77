package kkt

import (
	"math"

	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/feasible"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// Newton finds Newton's step for the optimality conditions. That is the step of sequential quadratic programming,
// given a guess at the active constraints that is nearly right.
type Newton struct {
	*Reduced
	// Step has the change in every constraint, and Y the multipliers at its end.
	Step, Y []float64
	// Span is the largest change in a variable over its Extent, and Length that over its Size.
	Span, Length float64

	gradient, prior []float64
}

// NewNewton returns the memory for the steps of p.
func NewNewton(p *Program) *Newton {
	all := len(p.Lower)
	return &Newton{
		Reduced: newReduced(p), Step: make([]float64, all), Y: make([]float64, all),
		gradient: p.Vector(), prior: make([]float64, all),
	}
}

// Solve finds the step from q, and reports whether it could. It may correct Sides that many times: it adds a
// constraint that the step would cross, or drops one whose multiplier has the wrong sign.
func (s *Newton) Solve(q *Point, corrections int) bool {
	copy(s.prior, q.Y)
	for range corrections + 1 {
		if s.p.Halted() || !s.Factor(q) || !s.solveOnFace() {
			return false
		}
		if !s.addBlocking() && !s.dropSlack() && !s.dropWrongSign() {
			return s.meetsDependentRows()
		}
	}
	return false
}

func (s *Newton) solveOnFace() bool {
	p, q := s.p, s.q
	s.Restore(s.Step)
	s.modelGradient()
	s.descend(s.Step, s.gradient)
	p.Linearise(s.Step, q)
	s.modelGradient()
	s.balance(s.Y, s.gradient, s.prior)
	s.Span, s.Length = q.Span(s.Step), 0
	for j, d := range s.Step[:p.N] {
		s.Length = max(s.Length, math.Abs(d)/q.Size[j])
	}
	return dense.Finite(s.Step) && dense.Finite(s.Y)
}

// modelGradient sets the gradient to that of the quadratic model at the end of the step.
func (s *Newton) modelGradient() {
	copy(s.gradient, s.q.G)
	if n := s.p.N; s.w != nil {
		s.p.BLAS.Dsymv(blas.Upper, n, 1, s.w, n, s.Step, 1, 1, s.gradient, 1)
	}
}

// addBlocking activates the first constraint that the step crosses, and reports whether there is one. A variable
// that ends within rounding of a bound is put on it.
func (s *Newton) addBlocking() bool {
	p, q := s.p, s.q
	first, side, nearest := -1, Inactive, math.Inf(1)
	for k, d := range s.Step {
		if s.Sides[k] != Inactive {
			continue
		}
		allowed := 64 * vec.Epsilon * q.Size[k]
		if k < p.N && p.SideAt(q, k) == Inactive {
			allowed = -64 * vec.Epsilon * math.Abs(d)
		}
		for _, at := range [...]Side{Lower, Upper} {
			room, rate := q.V[k]-p.Lower[k], -d
			if at == Upper {
				room, rate = p.Upper[k]-q.V[k], d
			}
			if share := max(room, 0) / max(rate, vec.Underflow); rate > room+allowed && share < nearest {
				first, side, nearest = k, at, share
			}
		}
	}
	if first >= 0 {
		s.Sides[first] = side
	}
	return first >= 0
}

// miss returns how far beyond its active side the step leaves row k, relative to its terms and the step.
func (s *Newton) miss(k int) float64 {
	q := s.q
	beyond := float64(s.Sides[k]) * (q.V[k] + s.Step[k] - s.Target(k))
	if beyond == 0 {
		return 0
	}
	// Rows that are dependent at the solution disagree by the square of the distance to it.
	return beyond / (feasible.Tolerance*q.Size[k] + min(s.Span, 0.1)*s.Span*q.Extent[k])
}

// dropSlack releases the dependent inequalities that the step leaves with room to spare.
func (s *Newton) dropSlack() (dropped bool) {
	for k := s.p.N; k < len(s.Sides); k++ {
		if s.Sides[k] != Inactive && !s.p.Equality(k) && s.miss(k) < -1 {
			s.Sides[k], dropped = Inactive, true
		}
	}
	return dropped
}

func (s *Newton) meetsDependentRows() bool {
	for k := s.p.N; k < len(s.Sides); k++ {
		if s.Sides[k] != Inactive && math.Abs(s.miss(k)) > 1 {
			return false
		}
	}
	return true
}

// dropWrongSign releases an inequality whose multiplier has the wrong sign, and reports whether there is one. A sign
// that is wrong by no more than the error does not count, and its multiplier becomes 0.
//
// The prior multipliers, whose signs are right, move towards the new ones until one reaches 0, and that one goes. So
// among dependent constraints the search does not cycle, as in Lawson and Hanson's nonnegative least squares.
func (s *Newton) dropWrongSign() bool {
	first, nearest, clearest := -1, 1.0, 0.0
	for k, side := range s.Sides {
		if s.p.Equality(k) || !(float64(side)*s.Y[k] < 0) {
			continue
		}
		share := s.share(k)
		if share <= s.p.SlopePrecision() {
			s.Y[k] = 0
			continue
		}
		room := max(float64(side)*s.prior[k], 0)
		if t := room / (room + math.Abs(s.Y[k])); t < nearest || t == nearest && share > clearest {
			first, nearest, clearest = k, t, share
		}
	}
	if first < 0 {
		return false
	}
	for k, y := range s.Y {
		s.prior[k] += nearest * (y - s.prior[k])
	}
	s.Sides[first], s.prior[first] = Inactive, 0
	return true
}

// share returns the largest share that the multiplier of constraint k has in the terms of any entry of the gradient
// of the Lagrangian.
func (s *Newton) share(k int) (share float64) {
	p, q, y := s.p, s.q, math.Abs(s.Y[k])
	if y == 0 {
		return 0
	}
	if k < p.N {
		return y * q.Extent[k] / s.slopeError(k) * p.SlopePrecision()
	}
	for j, a := range q.Row(k - p.N) {
		if a != 0 {
			share = max(share, y*math.Abs(a)*q.Extent[j]/s.slopeError(j)*p.SlopePrecision())
		}
	}
	return share
}

// OnBounds reports whether the point is already exactly on every active bound.
func (s *Newton) OnBounds() bool {
	for j, x := range s.q.X {
		if s.Sides[j] != Inactive && x != s.Target(j) {
			return false
		}
	}
	return true
}
