package manifold

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers/internal/feasible"
	"github.com/ballast/ballast/solvers/internal/kkt"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp"
)

// projector finds the feasible point that is nearest to a given one, in units of the extents. It takes Newton's steps,
// each of which is the shortest that satisfies all the linearised constraints, so it needs none to be independent. It
// never calls f.
type projector struct {
	p     *kkt.Program
	point *kkt.Point
	// doubt is about how far a variable of the point may still be from the feasible set, over its extent. Newton's
	// method converges slowly to a cusp, and rounding stops it well short.
	doubt float64
	// left is the share that the point has of the violation of the target.
	left float64

	widened          int       // the index of the widening in use
	values, lastMove []float64 // of the rows, as the next step takes them, and of the variables
	// The quadratic program of a step, whose sides are those of the bounds and then of the rows.
	rows                          *mat.Dense
	weights, linear, lower, upper []float64
}

func newProjector(p *kkt.Program) *projector {
	return &projector{
		p: p, point: p.NewPoint(), values: make([]float64, p.Rows.M), lastMove: p.Vector(), rows: mat.NewDense(p.Rows.M, p.N, nil),
		weights: p.Vector(), linear: p.Vector(), lower: make([]float64, len(p.Lower)), upper: make([]float64, len(p.Lower)),
	}
}

// project sets s.point from the target, which need not be within the bounds, and reports whether that is feasible. If the
// steps come within the first distance of the current point of the run, it takes that. If they go beyond the second, it gives up.
func (s *projector) project(target []float64, within, beyond float64) bool {
	p, q := s.p, s.point
	p.Set.Place(q.X, target, 0, target)
	vec.Fill(s.weights, 1)
	clear(s.lastMove)
	s.widened = 0
	firstExcess, lastExcess, lastStep := 0.0, math.Inf(1), 0.0
	for round := 0; ; round++ {
		distance := p.Span(floats.SubTo(s.linear, q.X, p.Current.X))
		if distance < within {
			q.CopyFrom(p.Current)
			return true
		}
		if distance > beyond || !p.Rows.Values(q.C, q.X) || !p.DifferentiateRows(q) {
			return false
		}
		copy(q.Extent[:p.N], p.Current.Extent) // which must not turn the projection as the point moves
		excess := s.excess()
		firstExcess = cmp.Or(firstExcess, excess)
		s.left = excess / cmp.Or(firstExcess, 1)
		if excess > 0.9*lastExcess && p.Feasible(q) {
			break
		}
		// Steps that each leave a share of the excess add up to a few times the last.
		s.doubt = 16 * lastStep * min(excess/lastExcess, 1)
		crawling := excess > lastExcess/100 && lastStep <= feasible.Tolerance && p.Feasible(q)
		if excess == 0 || crawling || round == maxProjections {
			break
		}
		step, ok := s.step(target, excess)
		if !ok {
			break
		}
		target, lastExcess, lastStep = q.X, excess, step
	}
	// With no step that has worked, nothing says how far the feasible set is.
	return p.Feasible(q) && (s.left < 0.9 || p.Violation(q) <= kkt.Exactly)
}

// excess returns the largest violation of a row, over its extent. A row that misses its side only by its own rounding is
// taken to be on it, so that it does not hide those whose terms are smaller.
func (s *projector) excess() (worst float64) {
	p, q := s.p, s.point
	for i, c := range q.C {
		excess := p.Rows.Excess(i, c)
		s.values[i] = c
		if math.Abs(excess) <= 4*vec.Epsilon*(math.Abs(c)+q.Terms(i, q.X)) {
			s.values[i], excess = min(max(c, p.Lower[p.N+i]), p.Upper[p.N+i]), 0
		}
		worst = max(worst, math.Abs(excess)/q.Extent[p.N+i])
	}
	return worst
}

// widenings are the shares of the excess that a step may leave, since the linearisations of dependent rows disagree. Those
// of x² = 0 and x³ = 0 do by a third. A projection goes on to the next once one admits no step.
var widenings = [...]float64{0, 1e-3, 0.25, 0.75}

// step moves the point to the one nearest to the target under the linearised constraints, and returns how far that is.
func (s *projector) step(target []float64, excess float64) (span float64, ok bool) {
	p, q := s.p, s.point
	for j, x := range q.X {
		s.linear[j] = (x - target[j]) / (excess * q.Extent[j])
	}
	for ; s.widened < len(widenings); s.widened++ {
		widening := widenings[s.widened]
		for k, v := range slices.Concat(q.X, s.values) {
			s.lower[k], s.upper[k] = (p.Lower[k]-v)/(excess*q.Extent[k]), (p.Upper[k]-v)/(excess*q.Extent[k])
			if k >= p.N {
				s.lower[k], s.upper[k] = s.lower[k]-widening, s.upper[k]+widening
			}
		}
		if res, ok := s.solve(q); ok {
			s.move(res.X, excess)
			return excess * vec.MaxAbs(res.X), true
		}
	}
	return 0, false
}

// move takes a step that is in the given multiple of the extents, and meets the bounds exactly. A variable that turns
// back has overshot the floor of a valley in the violation, as y does in y² − x³ for x < 0. Its moves then weigh more.
func (s *projector) move(step []float64, unit float64) {
	p, q := s.p, s.point
	for j, d := range step {
		if d*s.lastMove[j] < 0 {
			s.weights[j] *= 16
		}
		s.lastMove[j] = d
		switch {
		case d == 0:
		case d <= s.lower[j]:
			q.X[j] = p.Lower[j]
		case d >= s.upper[j]:
			q.X[j] = p.Upper[j]
		default:
			q.X[j] = min(max(add(q.X[j], d*unit*q.Extent[j]), p.Lower[j]), p.Upper[j])
		}
	}
}

// add returns x + step, or 0 if that is all rounding. Newton's method would otherwise never reach a root at 0.
func add(x, step float64) float64 {
	if sum := x + step; math.Abs(sum) > kkt.Exactly*math.Abs(x) {
		return sum
	}
	return 0
}

// solve minimises linear·d + Σ weightⱼ·dⱼ²/2, where the change in each constraint, linearised at q, is within its sides. All are in
// units of the extents. A variable by which a row has an infinite derivative stays as it is.
func (s *projector) solve(q *kkt.Point) (qp.Result, bool) {
	p, n := s.p, s.p.N
	for i := range q.C {
		for j, a := range q.Row(i) {
			if kkt.Steep(a) {
				a, s.lower[j], s.upper[j] = 0, 0, 0
			}
			s.rows.Set(i, j, a*q.Extent[j]/q.Extent[n+i])
		}
	}
	p.Counts.Factorizations++
	res, err := qp.Minimize(p.Context(), qp.Problem{
		G: mat.NewDiagDense(n, s.weights), C: s.linear, Lower: s.lower[:n], Upper: s.upper[:n], Rows: s.rows, RowLower: s.lower[n:], RowUpper: s.upper[n:],
	}, qp.Options{Backend: p.Backend})
	return res, err == nil && res.Status == qp.Optimal
}

// projectGradient projects the negative gradient at q, over its steepest entry, on the linearised active constraints.
func (s *projector) projectGradient(q *kkt.Point) (qp.Result, bool) {
	p, unit := s.p, steepest(q)
	vec.Fill(s.weights, 1)
	for k := range q.V {
		s.lower[k], s.upper[k] = math.Inf(-1), math.Inf(1)
		within := feasible.Tolerance * q.Size[k]
		if q.V[k]-p.Lower[k] <= within || p.Equality(k) {
			s.lower[k] = 0
		}
		if p.Upper[k]-q.V[k] <= within || p.Equality(k) {
			s.upper[k] = 0
		}
	}
	for j, g := range q.G {
		s.linear[j] = min(max(g*q.Extent[j]/unit, -1), 1)
	}
	return s.solve(q)
}

// descent returns the direction, one extent long, in which f falls fastest under the linearised constraints. It is nil if
// multipliers balance the gradient.
func (s *projector) descent(q *kkt.Point) []float64 {
	res, ok := s.projectGradient(q)
	length := vec.MaxAbs(res.X)
	if !ok || length <= touching {
		return nil
	}
	for j := range res.X {
		res.X[j] *= q.Extent[j] / length
	}
	return res.X
}

// multipliers returns those of the active constraints at q, or nil if they leave a part of the gradient unbalanced. They
// come from projecting that on the linearised constraints, so it does not matter if those are dependent.
func (s *projector) multipliers(q *kkt.Point) []float64 {
	unit := steepest(q)
	res, ok := s.projectGradient(q)
	if !ok || vec.MaxAbs(res.X) > touching {
		return nil
	}
	y := slices.Concat(res.BoundMultipliers, res.RowMultipliers)
	for k := range y {
		y[k] *= unit / q.Extent[k]
	}
	return y
}

// steepest returns the largest finite change in f when a variable moves by its extent.
func steepest(q *kkt.Point) (largest float64) {
	for j, g := range q.G {
		if !kkt.Steep(g) {
			largest = max(largest, math.Abs(g)*q.Extent[j])
		}
	}
	return largest
}
