package manifold

import (
	"cmp"
	"math"
	"slices"

	"github.com/ballast/ballast/solvers/internal/feasible"
	"github.com/ballast/ballast/solvers/internal/kkt"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/internal/verify"
)

// basis is an independent set of the rows that are near a point, each with the variable that it is solved for.
type basis struct {
	rows, basic []int
	// pivots holds the derivative of each row by its variable, while the rows before it are kept as they are.
	pivots []float64
	// degenerate means that a near constraint is left out: a row, or a bound on a basic variable.
	degenerate bool
	// bends holds, for every row, about its term of second order over that of first order.
	bends []float64
}

// chooseBasis is Gaussian elimination on the near rows, in units of the extents. It takes equalities first, and then
// the rows with the largest multipliers. If x is a minimiser under those alone, it is one under all.
func chooseBasis(p *kkt.Program, q *kkt.Point) basis {
	rows, preference := nearRows(p, q), p.Vector()
	for j := range preference {
		preference[j] = preferenceFor(p, q, j, rows)
	}
	b := basis{bends: measureBends(p, q, preference)}
	var done []eliminated
	for _, i := range rows {
		k, row := p.N+i, eliminated{slopes: p.Vector(), bend: b.bends[i], noise: p.SlopePrecision()}
		for j, a := range q.Row(i) {
			if preference[j] > 0 {
				row.slopes[j] = a * q.Extent[j] / q.Extent[k]
			}
		}
		for _, earlier := range done {
			row.subtract(&p.Space, earlier)
		}
		row.pivot = choosePivot(row.slopes, preference, max(leastPivot(row.bend), row.noise), p.Equality(k) || q.Y[k] != 0)
		j := row.pivot
		if j < 0 {
			b.degenerate = true
			continue
		}
		row.spread = p.SlopePrecision() * vec.MaxAbs(row.slopes) / math.Abs(row.slopes[j])
		done = append(done, row)
		b.rows, b.basic, b.pivots = append(b.rows, i), append(b.basic, j), append(b.pivots, row.slopes[j]*q.Extent[k]/q.Extent[j])
		b.degenerate = b.degenerate || near(p, q, j)
	}
	return b
}

// eliminated is a row less multiples of those before it, with about its bend and the error in its slopes.
type eliminated struct {
	slopes      []float64
	bend, noise float64
	// pivot is its basic variable. The error in that slope spreads to the others, by this much, in a row that it is taken from.
	pivot  int
	spread float64
}

// subtract takes away the multiple of an earlier row that cancels the slope by its pivot.
func (e *eliminated) subtract(space *vec.Space, earlier eliminated) {
	multiple := e.slopes[earlier.pivot] / earlier.slopes[earlier.pivot]
	if multiple == 0 {
		return
	}
	space.Axpy(-multiple, earlier.slopes, e.slopes)
	e.slopes[earlier.pivot] = 0
	e.bend = max(e.bend, math.Abs(multiple)*earlier.bend)
	e.noise = max(e.noise, math.Abs(multiple)*earlier.noise, earlier.spread)
}

// leastPivot returns the slope below which an eliminated row with the given bend counts as dependent. Two rows that touch
// at a distance δ from x differ by bend·δ², which the tolerance may hide, and their gradients by bend·δ. A bend above 1
// belongs to a gradient that is about to vanish, as that of xy does at 0, and is then the true unit of the row.
func leastPivot(bend float64) float64 {
	return max(touching*math.Sqrt(bend*max(bend, 1)), slopeError)
}

// choosePivot returns the variable to solve an eliminated row for, or −1 if the row is dependent. Only a row that
// binds may displace a bound that does.
func choosePivot(row, preference []float64, least float64, binds bool) int {
	pivot, best := -1, 0.0
	for j, a := range row {
		if merit := math.Abs(a) * preference[j]; math.Abs(a) > least && merit > best && (binds || preference[j] > preferPressing) {
			pivot, best = j, merit
		}
	}
	return pivot
}

// room returns the distance of constraint k from its nearer side, over its extent.
func room(p *kkt.Program, q *kkt.Point, k int) float64 {
	return min(q.V[k]-p.Lower[k], p.Upper[k]-q.V[k]) / q.Extent[k]
}

func near(p *kkt.Program, q *kkt.Point, k int) bool { return room(p, q, k) <= touching }

// nearRows lists them in the order in which they are offered to the basis.
func nearRows(p *kkt.Program, q *kkt.Point) (rows []int) {
	for i := range q.C {
		if near(p, q, p.N+i) {
			rows = append(rows, i)
		}
	}
	importance := func(i int) float64 {
		if k := p.N + i; !p.Equality(k) {
			return math.Abs(q.Y[k]) * q.Extent[k]
		}
		return math.Inf(1)
	}
	slices.SortStableFunc(rows, func(a, b int) int {
		return cmp.Or(cmp.Compare(importance(b), importance(a)), cmp.Compare(max(room(p, q, p.N+a), 0), max(room(p, q, p.N+b), 0)))
	})
	return rows
}

// measureBends returns about the term of second order in each row, over that of first order, when the variables that have
// a preference move by their extents.
func measureBends(p *kkt.Program, q *kkt.Point, preference []float64) []float64 {
	const distance = verify.ProbeDistance
	bends := make([]float64, len(q.C))
	if !p.Rows.Curved() {
		return bends
	}
	step, x, c := make([]float64, len(q.V)), p.Vector(), make([]float64, len(q.C))
	vec.Scatter(step, 0)
	for j, from := range q.X {
		step[j] = inwards(distance*step[j]*q.Extent[j], from, p.Lower[j], p.Upper[j])
		if preference[j] == 0 {
			step[j] = 0
		}
	}
	p.Set.Place(x, q.X, 1, step[:p.N])
	p.Linearise(step, q)
	p.Rows.Values(c, x)
	for i := p.Rows.Linear; i < len(c); i++ {
		if bend := math.Abs(c[i]-q.C[i]-step[p.N+i]) / q.Extent[p.N+i] / distance / distance; vec.Finite(bend) {
			bends[i] = bend
		}
	}
	return bends
}

// inwards returns a step from x that stays within the bounds. If the given one may not, it leads to the roomier side.
func inwards(step, x, lower, upper float64) float64 {
	below, above := x-lower, upper-x
	if math.Abs(step) > min(below, above) {
		step = math.Copysign(step, above-below)
	}
	return min(max(step, -below), above)
}

// The preference for a variable as a basic one. It must be free to follow the others, so its bounds should be far.
const (
	preferRoomy, preferInside       = 1, 1e-1
	preferWeakBound, preferPressing = 1e-2, 1e-12
)

// preferenceFor returns the weight of variable j in the choice of a pivot. It is 0 if the variable cannot move.
func preferenceFor(p *kkt.Program, q *kkt.Point, j int, rows []int) float64 {
	switch {
	case p.Equality(j) || steep(q, j, rows):
		return 0
	case room(p, q, j) > roomy:
		return preferRoomy
	case !near(p, q, j):
		return preferInside
	case q.Y[j] == 0 || room(p, q, j) > feasible.Tolerance:
		return preferWeakBound
	}
	return preferPressing
}

// steep reports whether f or one of the rows has an infinite derivative by variable j, which is then on a bound.
func steep(q *kkt.Point, j int, rows []int) bool {
	return kkt.Steep(q.G[j]) || slices.ContainsFunc(rows, func(i int) bool { return kkt.Steep(q.Row(i)[j]) })
}
