package cutest

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// The judge of a constrained problem shares nothing with the interior-point method. It descends through feasible
// points: a step from a least-distance problem, and then Newton's method back to the constraints.

const (
	// violationLimit is the most by which a claimed solution may violate a constraint.
	violationLimit = 1e-6
	// nudge is the share of the neighbourhood by which two descents start off the point, so as to leave a saddle.
	nudge = 0.2
)

// Violation returns the largest by which x fails to satisfy a bound or a row.
func (p *Problem) Violation(x []float64) (worst float64) {
	for j, v := range x {
		worst = max(worst, p.Lower[j]-v, v-p.Upper[j])
	}
	for i := range p.RowLower {
		c := p.Rows[i].Value(x)
		worst = max(worst, p.RowLower[i]-c, c-p.RowUpper[i])
	}
	return worst
}

// feasibleDescent keeps within a box, in which it measures each variable in units of its room.
type feasibleDescent struct {
	p                  *Problem
	lower, upper, room []float64
	rowLower, rowUpper []float64 // widened to hold the claimed point
}

func (p *Problem) solvesConstrained(x []float64) bool {
	if !(p.Violation(x) <= violationLimit) {
		return false
	}
	d := feasibleDescent{p: p}
	for j, v := range x {
		room := neighbourhood * max(1, math.Abs(v))
		d.room, d.lower, d.upper = append(d.room, room), append(d.lower, max(v-room, p.Lower[j])), append(d.upper, min(v+room, p.Upper[j]))
	}
	for i, row := range p.Rows {
		c := row.Value(x)
		if within := min(max(c, p.RowLower[i]), p.RowUpper[i]); math.Abs(c-within) <= 1e-14 {
			c = within // at a cusp, a side that is widened by rounding would admit far lower points
		}
		d.rowLower, d.rowUpper = append(d.rowLower, min(p.RowLower[i], c)), append(d.rowUpper, max(p.RowUpper[i], c))
	}
	f := p.Objective.Value(x)
	refuting := f - tolerance*max(1, math.Abs(f))
	for _, share := range []float64{0, nudge, -nudge} {
		from, random := slices.Clone(x), rand.New(rand.NewPCG(1, 2))
		for j := range from {
			from[j] += share * d.room[j] * (2*random.Float64() - 1)
		}
		if d.restore(from) && d.descend(from, refuting) <= refuting {
			return false
		}
	}
	return !math.IsNaN(f)
}

// descend follows the projected gradient, with steps that grow while they lower f, and
// returns the value that it reaches.
func (d *feasibleDescent) descend(x []float64, enough float64) float64 {
	n, f := len(x), d.p.Objective.Value(x)
	g, trial := make([]float64, n), make([]float64, n)
	reach := 0.1 // of the step down the gradient, before it is projected
	for range descents {
		d.p.Objective.Gradient(g, x)
		floats.Mul(g, d.room)
		for j := range g {
			if math.IsInf(g[j], 0) {
				g[j] = 0
			}
		}
		norm := floats.Norm(g, 2)
		if f <= enough || !(norm > 0) {
			break
		}
		floats.Scale(-reach/norm, g)
		step, ok := d.nearest(x, g)
		if ok && floats.Norm(step, math.Inf(1)) < 1e-9 && reach >= 100 {
			break
		}
		for j := range step {
			trial[j] = x[j] + d.room[j]*step[j]
		}
		if ok && d.restore(trial) && d.p.Objective.Value(trial) < f {
			f, reach = d.p.Objective.Value(trial), min(4*reach, 1e4)
			copy(x, trial)
		} else if reach /= 8; reach < 1e-8 {
			break
		}
	}
	return f
}

// restore moves x to a feasible point near by, and reports whether it could. Feasible means to rounding here, since
// a constraint with a large multiplier would turn any tolerance into a gain. Beyond the tip of a cusp even that is far
// from the constraints, so Newton's step towards them must be short too.
func (d *feasibleDescent) restore(x []float64) bool {
	g := make([]float64, len(x))
	for range 60 {
		for j := range x {
			x[j] = min(max(x[j], d.lower[j]), d.upper[j])
		}
		holds, exactly := true, true
		for i, row := range d.p.Rows {
			c := row.Value(x)
			if excess := max(d.rowLower[i]-c, c-d.rowUpper[i]); !(excess <= 0) {
				row.Gradient(g, x)
				terms := math.Abs(c)
				for j, a := range g {
					terms += math.Abs(a * x[j])
				}
				exactly = exactly && excess <= 1e-13*terms
				floats.Mul(g, d.room)
				holds = holds && excess <= 1e-13*(floats.Norm(g, 1)+math.Abs(c))
			}
		}
		if exactly {
			return true
		}
		step, ok := d.nearest(x, make([]float64, len(x)))
		if !ok || holds && floats.Norm(step, math.Inf(1)) < 1e-9 {
			return ok
		}
		for j := range x {
			x[j] += d.room[j] * step[j]
		}
	}
	return false
}

// nearest returns the step that is nearest to the wanted one, within the box and the rows as linearised at x.
func (d *feasibleDescent) nearest(x, wanted []float64) ([]float64, bool) {
	var faces []halfSpace
	add := func(normal []float64, value, lower, upper float64) {
		norm := floats.Norm(normal, 2)
		if !(norm > 0 && norm < math.Inf(1)) {
			return
		}
		floats.Scale(1/norm, normal)
		along := floats.Dot(normal, wanted)
		if lower > math.Inf(-1) {
			faces = append(faces, halfSpace{normal, (lower-value)/norm - along})
		}
		if upper < math.Inf(1) {
			faces = append(faces, halfSpace{floats.ScaleTo(make([]float64, len(x)), -1, normal), along - (upper-value)/norm})
		}
	}
	for j := range x {
		normal := make([]float64, len(x))
		normal[j] = d.room[j]
		add(normal, x[j], d.lower[j], d.upper[j])
	}
	for i, row := range d.p.Rows {
		normal := make([]float64, len(x))
		row.Gradient(normal, x)
		floats.Mul(normal, d.room)
		add(normal, row.Value(x), d.rowLower[i], d.rowUpper[i])
	}
	step, ok := leastDistance(faces, len(x))
	if ok {
		floats.Add(step, wanted)
	}
	return step, ok
}
