package multistart

import (
	"cmp"
	"math"
	"slices"
)

// Point is a start, or the end of a local run.
type Point struct {
	X []float64
	F float64
	// Violation is 0 if X satisfies the constraints, and otherwise says by how much it fails.
	Violation float64
	// Converged is the verdict of the run, and Run the caller's number for it.
	Converged bool
	Run       int
}

// compare puts feasible points first, and among those the lower.
func compare(a, b Point) int {
	return cmp.Or(cmp.Compare(a.Violation, b.Violation), cmp.Compare(a.F, b.F))
}

// Minimum is the best of the points at which runs ended with one value.
type Minimum struct {
	Point
	// Runs is how many did.
	Runs int
}

// Minima gathers the ends of local runs by their values. So fits that differ by a symmetry, such as the order of two
// like terms, count as one.
type Minima struct {
	// Distinct is in order of merit.
	Distinct []Minimum
	// Runs counts them all.
	Runs int

	given       []float64
	lowestStart float64
}

// Two values agree if they differ by less than sameValue of their size, plus sameFall of the fall from the lowest
// start. The second term serves a minimum of 0, where the values are rounding.
const sameValue, sameFall = 1e-8, 1e-13

// NewMinima returns an empty collection. Of points that agree, it keeps the nearest to the given values that are not NaN.
func NewMinima(given []float64) *Minima { return &Minima{given: given, lowestStart: math.Inf(1)} }

// Add records a run, and reports whether it ended better than any before.
func (m *Minima) Add(start, end Point) bool {
	m.Runs++
	if start.F > end.F {
		m.lowestStart = min(m.lowestStart, start.F)
	}
	return m.Merge(Minimum{end, 1})
}

// Merge adds runs that have been counted already, and reports whether they ended better than any before.
func (m *Minima) Merge(end Minimum) bool {
	k := slices.IndexFunc(m.Distinct, func(known Minimum) bool { return m.agree(known.Point, end.Point) })
	if k >= 0 {
		known := &m.Distinct[k]
		known.Runs += end.Runs
		if m.prefers(end.Point, known.Point) {
			known.Point = end.Point
		}
		return false
	}
	k, _ = slices.BinarySearchFunc(m.Distinct, end, func(a, b Minimum) int { return compare(a.Point, b.Point) })
	m.Distinct = slices.Insert(m.Distinct, k, end)
	return k == 0
}

// Take empties the collection and returns what it held, for the caller to refine and Merge again.
func (m *Minima) Take() []Minimum {
	taken := m.Distinct
	m.Distinct = nil
	return taken
}

func (m *Minima) agree(a, b Point) bool {
	if a.Violation != b.Violation {
		return false
	}
	low := min(a.F, b.F)
	tolerance := sameValue * math.Abs(low)
	if fall := m.lowestStart - low; fall > 0 && !math.IsInf(fall, 0) {
		tolerance += sameFall * fall
	}
	return a.F == b.F || !math.IsInf(low, -1) && math.Abs(a.F-b.F) <= tolerance
}

// prefers chooses between points of one value: the one that converged, or else is nearer to the given values, or
// else has fewer negative entries, since a width or an amplitude is expected to be positive.
func (m *Minima) prefers(a, b Point) bool {
	const clearlyNearer = 1e-3
	if a.Converged != b.Converged {
		return a.Converged
	}
	if gain := m.distance(b.X) - m.distance(a.X); math.Abs(gain) > clearlyNearer {
		return gain > 0
	}
	return negatives(a.X) < negatives(b.X)
}

// distance sums the relative differences from the given values.
func (m *Minima) distance(x []float64) (sum float64) {
	for j, given := range m.given {
		if size := math.Abs(given) + math.Abs(x[j]); size > 0 {
			sum += math.Abs(x[j]-given) / size
		}
	}
	return sum
}

func negatives(x []float64) (count int) {
	for _, v := range x {
		if v < 0 {
			count++
		}
	}
	return count
}
