package multistart

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/solvers/internal/vec"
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

	ends []Point // the first few of them
}

// Ties returns up to so many other points at which runs converged with the same value.
func (m Minimum) Ties(most int) []Point {
	distinct := []Point{m.Point}
	for _, end := range m.ends {
		known := slices.ContainsFunc(distinct, func(p Point) bool {
			return floats.Distance(p.X, end.X, math.Inf(1)) <= samePoint*max(vec.MaxAbs(p.X), 1)
		})
		if end.Converged && !known && len(distinct) <= most {
			distinct = append(distinct, end)
		}
	}
	return distinct[1:]
}

// Minima gathers the ends of local runs by their values. So fits that differ by a symmetry, such as the order of two
// like terms, count as one.
type Minima struct {
	// Distinct is in order of merit.
	Distinct []Minimum
	// Runs counts them all.
	Runs int
	// Typical is the first start that was drawn whole, or else the first of all. It shows what sizes are usual.
	Typical []float64

	given       []float64
	drawn       []int
	lowestStart float64
}

// Two values agree if they differ by less than sameValue of their size, plus sameFall of the fall from the lowest
// start. The second term serves a minimum of 0, where the values are rounding.
const sameValue, sameFall = 1e-8, 1e-13

// samePoint is the relative difference in each variable within which two runs have ended at one minimiser.
const samePoint = 1e-3

func coincide(x, y []float64) bool {
	for j, v := range x {
		if !(math.Abs(v-y[j]) <= samePoint*math.Abs(v)) {
			return false
		}
	}
	return true
}

// add records a run, and reports whether it ended better than any before.
func (m *Minima) add(start, end Point) bool {
	m.Runs++
	if start.F > end.F {
		m.lowestStart = min(m.lowestStart, start.F)
	}
	return m.Merge(end, 1)
}

// Merge adds the end of so many runs that have been counted already, and reports whether it is better than any before.
func (m *Minima) Merge(end Point, runs int) bool {
	const maxEnds = 64
	k := slices.IndexFunc(m.Distinct, func(known Minimum) bool { return m.agree(known.Point, end) })
	if k < 0 {
		k, _ = slices.BinarySearchFunc(m.Distinct, end, func(known Minimum, p Point) int { return compare(known.Point, p) })
		m.Distinct = slices.Insert(m.Distinct, k, Minimum{end, runs, []Point{end}})
		return k == 0
	}
	known := &m.Distinct[k]
	known.Runs += runs
	if len(known.ends) < maxEnds || end.Converged && !known.Converged {
		known.ends = append(known.ends, end)
		known.Point = m.choose(known.ends)
	}
	return false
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
	if coincide(a.X, b.X) {
		tolerance += samePoint * math.Abs(low) // f has noise
	}
	return a.F == b.F || !math.IsInf(low, -1) && math.Abs(a.F-b.F) <= tolerance
}
