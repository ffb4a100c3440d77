package units

import (
	"cmp"
	"math"

	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/program"
)

// anchors are what else the data says about the units: the cost, the curvature and the bounds of a variable, and the
// sides of a row. A alone does not hold the units of a long chain, such as x[t+1] = x[t]/10 + u[t]: balancing would
// make them shrink tenfold at each link. So each anchor draws its row or variable towards the unit at which it is
// like the others of its group, which are those of its kind in its part. The pull is bounded, since a cost or a
// side may well be an outlier.
type anchors struct {
	list    []anchor
	groups  []group
	groupOf []int // for each part, among the anchors of one kind
	// pull is added to the number of entries in a row or a column, which their scaled magnitudes are to sum to.
	pull []float64
}

type anchor struct {
	constraint, group int
	// log is log₂ of a number that is multiplied by the row's factor, or by the variable's unit.
	log    float64
	weight float64
}

// group has the centre at which its logarithms lie once they are scaled, and the sum of their weighted distances.
type group struct{ centre, total, weight float64 }

const (
	// anchorWeight is the largest pull of one anchor, for each entry. Those of a variable must sum to less than 1.
	anchorWeight = 0.25
	// anchorRange is the distance from the centre, in powers of two, at which the pull is largest.
	anchorRange = 4
	// leapingSweeps is the last sweep in which the units may still change by leaps.
	leapingSweeps = 1
)

func (u *Units) findAnchors(d *program.Data) {
	nearestSide := func(k int) float64 {
		return min(math.Abs(cmp.Or(d.Lower[k], math.Inf(1))), math.Abs(cmp.Or(d.Upper[k], math.Inf(1))))
	}
	u.addAnchors(0, d.M, nearestSide)
	u.addAnchors(d.M, d.M+d.N, func(k int) float64 { return math.Abs(d.C[k-d.M]) })
	u.addAnchors(d.M, d.M+d.N, func(k int) float64 { return math.Sqrt(math.Abs(d.Diagonal[k-d.M])) })
	u.addAnchors(d.M, d.M+d.N, func(k int) float64 { return 1 / nearestSide(k) })
}

// addAnchors adds those of one kind, for the constraints from first to end−1 that have a number.
func (u *Units) addAnchors(first, end int, number func(k int) float64) {
	vec.Fill(u.groupOf, -1)
	for k := first; k < end; k++ {
		v := number(k)
		if v == 0 || !vec.Finite(v) || u.counts[k] == 0 {
			continue
		}
		g := &u.groupOf[u.Part[k]]
		if *g < 0 {
			*g, u.groups = len(u.groups), append(u.groups, group{})
		}
		weight := anchorWeight * u.counts[k]
		u.list = append(u.list, anchor{k, *g, roughLog(v), weight})
		u.groups[*g].weight += weight
	}
}

// pullTowardsAnchors sets the pull, and moves each centre so that the pulls of its group cancel. In the first
// sweeps, while the units still change by leaps, the centre is simply the mean.
func (u *Units) pullTowardsAnchors(sweep int) {
	clear(u.pull)
	for _, a := range u.list {
		g := &u.groups[a.group]
		distance := a.log + roughLog(u.scales[a.constraint]) - g.centre
		if sweep > leapingSweeps {
			distance = clamp(distance, -anchorRange, anchorRange)
			u.pull[a.constraint] -= a.weight / anchorRange * distance
		}
		g.total += a.weight * distance
	}
	for t := range u.groups {
		g := &u.groups[t]
		g.centre, g.total = g.centre+g.total/g.weight, 0
	}
}

// roughLog is log₂ of a positive number, to within 0.09.
func roughLog(v float64) float64 { return float64(int64(math.Float64bits(v)))*0x1p-52 - 1023 }
