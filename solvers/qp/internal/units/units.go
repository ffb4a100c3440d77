// Package units finds units for the variables and rows of a program in which its numbers are near 1,
// and which do not depend on the units that it came in, unless its rows are mostly negligible entries.
package units

import (
	"math"
	"slices"

	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/forest"
	"github.com/ballast/ballast/solvers/qp/internal/program"
)

// Units describes the equilibrated program: its variables are x[j]/Variable[j], its rows are Row[i]
// times the given ones, and its objective is Objective times the given one. All are powers of two.
type Units struct {
	Variable, Row []float64
	Objective     float64
	// Part numbers, for each of the M + N constraints, the connected part of A that it belongs to.
	Part []int
	// Size is, for each part, a low estimate of its equilibrated variables and multipliers.
	Size []float64

	found        bool
	counts, sums []float64
	scales       []float64 // Row and then Variable
	parts        []part
	anchors
	samples []float64
	members []int
}

// Reset forgets the units, and makes room for those of d.
func (u *Units) Reset(d *program.Data) {
	all := d.M + d.N
	u.found, u.list, u.groups = false, u.list[:0], u.groups[:0]
	u.scales = vec.Resize(u.scales, all)
	u.Row, u.Variable = u.scales[:d.M], u.scales[d.M:]
	u.Part, u.Size, u.parts = vec.Resize(u.Part, all), vec.Resize(u.Size, all), vec.Resize(u.parts, all)
	u.counts, u.sums = vec.Resize(u.counts, all), vec.Resize(u.sums, d.N)
	u.samples, u.members = vec.Resize(u.samples, all), vec.Resize(u.members, d.N)
	u.groupOf, u.pull = vec.Resize(u.groupOf, all), vec.Resize(u.pull, all)
}

// Find computes the units, unless it has since the last Reset.
func (u *Units) Find(d *program.Data) {
	if u.found {
		return
	}
	u.found = true
	d.Sparse()
	u.connect(d)
	u.findAnchors(d)
	vec.Fill(u.scales, 1)
	u.balance(d)
	u.sizeParts(d)
	for k, v := range u.scales {
		u.scales[k] = powerOfTwo(v)
	}
}

// Adopt takes the place of Reset and Find, for units that are known: those of the variables, and then the factors
// of the rows, if any. They suffice to check a certificate or a ray, but not a minimiser, since they have no Size.
func (u *Units) Adopt(d *program.Data, scale []float64) {
	u.Reset(d)
	u.connect(d)
	vec.Fill(u.Row, 1)
	copy(u.Variable, scale)
	copy(u.Row, scale[d.N:])
	u.found, u.Objective = true, 1
}

// Factor returns what the value and the sides of constraint k are multiplied by.
func (u *Units) Factor(k int) float64 {
	if k < len(u.Row) {
		return u.Row[k]
	}
	return 1 / u.Variable[k-len(u.Row)]
}

// connect counts the nonzeros of each row and column, and numbers the parts.
func (u *Units) connect(d *program.Data) {
	parts := forest.Forest(u.Part)
	parts.Reset()
	clear(u.counts)
	for i := range d.M {
		columns, values := d.Row(i)
		count := 0
		for t, j := range columns {
			if values[t] != 0 {
				count++
				u.counts[d.M+int(j)]++
				parts.Join(i, d.M+int(j))
			}
		}
		u.counts[i] = float64(count)
	}
	parts.Flatten()
}

const (
	// steady is the factor by which no column may change in the last sweep.
	steady = 1.15
	// mostSweeps suffices for sparse rows whose units differ by 1e±8. Most matrices need under 30.
	mostSweeps = 400
)

// balance makes the mean magnitude of the nonzeros 1 in each row and column of A, by Sinkhorn's
// iteration. That scaling minimises Σ |a| − log|a| over the nonzeros, so it is unique, which Ruiz's by
// largest entries is not; and unlike geometric means it is not led astray by negligible entries.
func (u *Units) balance(d *program.Data) {
	clear(u.pull)
	for sweep := range mostSweeps {
		clear(u.sums)
		for i := range d.M {
			columns, values := d.Row(i)
			values, sum := values[:len(columns)], 0.0
			for t, j := range columns {
				sum += math.Abs(values[t]) * u.Variable[j]
			}
			if sum == 0 {
				continue
			}
			factor := inRange((u.counts[i] + u.pull[i]) / sum)
			for t, j := range columns {
				u.sums[j] += math.Abs(values[t]) * factor
			}
			u.Row[i] = factor
		}
		u.pullTowardsAnchors(sweep)
		settled := sweep > leapingSweeps
		for j, sum := range u.sums {
			if sum > 0 {
				next := inRange((u.counts[d.M+j] + u.pull[d.M+j]) / sum)
				settled = settled && next < steady*u.Variable[j] && u.Variable[j] < steady*next
				u.Variable[j] = next
			}
		}
		if settled {
			return
		}
	}
}

func inRange(v float64) float64 { return clamp(v, 0x1p-1000, 0x1p1000) }

// clamp takes a fifth of the time of min and max, which look for NaN and −0.
func clamp(v, least, most float64) float64 {
	if v < least {
		return least
	}
	if v > most {
		return most
	}
	return v
}

// powerOfTwo rounds v to the nearest power of two, so that scaling by it is exact.
func powerOfTwo(v float64) float64 {
	if math.IsNaN(v) {
		return 1
	}
	const fraction = 1<<52 - 1
	return math.Float64frombits(math.Float64bits(inRange(v)*math.Sqrt2) &^ fraction)
}

// median returns the lower median, or 0 of nothing. It sorts the values.
func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[(len(values)-1)/2]
}
