package units

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/program"
)

// anchors are what else the data says about the unit of a variable: its cost, its curvature and its bounds.
// A alone does not hold the units of a long chain, such as x[t+1] = x[t]/10 + u[t]: balancing would make
// them shrink tenfold at each link. So each kind of anchor draws a variable towards the unit at which it
// is like the others of its part. The pull is weak and bounded, since a cost or a bound may well be an outlier.
type anchors struct {
	// logs has, for each kind, log₂ of a number that is multiplied by the variable's unit, or NaN.
	logs [3][]float64
	// centres has, for each kind and part, where those logarithms lie once they are scaled.
	centres        [3][]float64
	total, counted []float64 // for each part
	// pull is added to the number of a column's entries, which their scaled magnitudes are to sum to.
	pull []float64
}

const (
	// anchorWeight is the largest pull of one kind. All together must be less than one entry of A.
	anchorWeight = 0.25
	// anchorRange is the distance from the centre, in powers of two, at which the pull is largest.
	anchorRange = 4
	// leapingSweeps is the last sweep in which the units may still change by leaps.
	leapingSweeps = 1
)

func (a *anchors) resizeAnchors(d *program.Data) {
	for kind := range a.logs {
		a.logs[kind], a.centres[kind] = vec.Resize(a.logs[kind], d.N), vec.Resize(a.centres[kind], d.M+d.N)
	}
	a.total, a.counted, a.pull = vec.Resize(a.total, d.M+d.N), vec.Resize(a.counted, d.M+d.N), vec.Resize(a.pull, d.N)
}

func (u *Units) findAnchors(d *program.Data) {
	for j := range d.N {
		bound := math.Inf(1)
		for _, side := range [2]float64{d.Lower[d.M+j], d.Upper[d.M+j]} {
			if side != 0 {
				bound = min(bound, math.Abs(side))
			}
		}
		for kind, v := range [3]float64{math.Abs(d.C[j]), math.Sqrt(math.Abs(d.Diagonal[j])), 1 / bound} {
			if u.logs[kind][j] = math.NaN(); v > 0 && u.counts[d.M+j] > 0 {
				u.logs[kind][j] = roughLog(v)
			}
		}
	}
	for _, centres := range u.centres {
		clear(centres)
	}
}

// pullTowardsAnchors sets the pull, and moves each centre so that the pulls of a part cancel. In the first
// sweeps, while the units still change by leaps, the centre is simply the mean.
func (u *Units) pullTowardsAnchors(d *program.Data, sweep int) {
	clear(u.pull)
	for kind, logs := range u.logs {
		centres := u.centres[kind]
		clear(u.total)
		clear(u.counted)
		for j, log := range logs {
			if math.IsNaN(log) {
				continue
			}
			part := u.Part[d.M+j]
			distance := log + roughLog(u.Variable[j]) - centres[part]
			if sweep > leapingSweeps {
				distance = min(max(distance, -anchorRange), anchorRange)
				u.pull[j] -= anchorWeight / anchorRange * distance
			}
			u.total[part] += distance
			u.counted[part]++
		}
		for part, members := range u.counted {
			if members > 0 {
				centres[part] += u.total[part] / members
			}
		}
	}
}

// roughLog is log₂ of a positive number, to within 0.09.
func roughLog(v float64) float64 { return float64(int64(math.Float64bits(v)))*0x1p-52 - 1023 }
