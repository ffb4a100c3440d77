// Package implied looks for a contradiction among the bounds that the rows of a program imply.
//
// A row and the bounds of all its variables but one bound that one. Most models that are infeasible by a slip break down
// after a few rounds of that, and the steps that led there are a short certificate. The bounds serve nothing else.
package implied

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/program"
)

const (
	// rounds is the most passes over the rows. All of them cost about as much as an iteration of the interior point.
	rounds = 3
	// margin is the share of its terms by which a row must miss its side, or a bound must improve.
	margin = 0x1p-20
)

// Bounds is the state of a search. It keeps its memory for the next.
type Bounds struct {
	d *program.Data
	// limit has the upper bounds of the variables, and then those of their negatives.
	limit []float64
	steps []step
	// used has the weight of each limit in a certificate.
	used []float64
}

// step is a row, read as sign·row ≤ sign·side, and the entry of it whose variable got a new limit.
type step struct {
	row, entry int32
	sign       float64
}

// Contradict reports whether the rows of d seem to admit no point within its bounds. If so, it sets the first M entries
// of y to the weights of a certificate, which is yet to be checked.
func (b *Bounds) Contradict(d *program.Data, y []float64) bool {
	b.d, b.limit, b.steps = d, vec.Resize(b.limit, 2*d.N), b.steps[:0]
	for j := range d.N {
		b.limit[j], b.limit[d.N+j] = d.Upper[d.M+j], -d.Lower[d.M+j]
	}
	for round, before := 0, -1; round < rounds && len(b.steps) > before; round++ {
		before = len(b.steps)
		for i := range d.M {
			for _, sign := range [...]float64{1, -1} {
				if vec.Finite(d.Side(i, sign)) && !b.tighten(i, sign) {
					b.explain(i, sign, y[:d.M])
					return true
				}
			}
		}
	}
	return false
}

// above returns the place of the limit that bounds a·x from above, for variable j.
func (b *Bounds) above(j int32, a float64) int {
	if a > 0 {
		return int(j)
	}
	return b.d.N + int(j)
}

// tighten draws the consequences of one side of a row, and reports whether that can be met.
func (b *Bounds) tighten(i int, sign float64) bool {
	columns, values := b.d.Row(i)
	// The slack is that at the least value of the row, leaving out at most one entry that has no limit.
	slack, unlimited := sign*b.d.Side(i, sign), -1
	terms := math.Abs(slack)
	for t, j := range columns {
		term := math.Abs(values[t]) * b.limit[b.above(j, -sign*values[t])]
		switch {
		case vec.Finite(term):
			slack, terms = slack+term, terms+math.Abs(term)
		case unlimited >= 0:
			return true
		default:
			unlimited = t
		}
	}
	if unlimited >= 0 {
		b.improve(step{int32(i), int32(unlimited), sign}, b.above(columns[unlimited], sign*values[unlimited]), slack/math.Abs(values[unlimited]))
		return true
	}
	if slack < -margin*terms {
		return false
	}
	for t, j := range columns {
		a := sign * values[t]
		b.improve(step{int32(i), int32(t), sign}, b.above(j, a), max(slack, 0)/math.Abs(a)-b.limit[b.above(j, -a)])
	}
	return true
}

// improve takes a new limit if it is clearly lower, and if the record of steps is still in proportion to the program.
func (b *Bounds) improve(s step, place int, limit float64) {
	if limit+margin*math.Abs(limit) < b.limit[place] && len(b.steps) < 2*rounds*b.d.N {
		b.limit[place], b.steps = limit, append(b.steps, s)
	}
}

// explain weighs the row that cannot be met, and then each row that gave a limit which is used, from the last back.
func (b *Bounds) explain(i int, sign float64, y []float64) {
	clear(y)
	b.used = vec.Zeros(b.used, len(b.limit))
	b.use(step{int32(i), -1, sign}, 1, y)
	for k := len(b.steps) - 1; k >= 0; k-- {
		s := b.steps[k]
		columns, values := b.d.Row(int(s.row))
		place := b.above(columns[s.entry], s.sign*values[s.entry])
		if weight := b.used[place]; weight > 0 {
			b.used[place] = 0
			b.use(s, weight/math.Abs(values[s.entry]), y)
		}
	}
}

// use adds the row of a step to the certificate, and with it the limits of its other variables.
func (b *Bounds) use(s step, weight float64, y []float64) {
	y[s.row] += s.sign * weight
	columns, values := b.d.Row(int(s.row))
	for t, j := range columns {
		if t != int(s.entry) {
			b.used[b.above(j, -s.sign*values[t])] += weight * math.Abs(values[t])
		}
	}
}
