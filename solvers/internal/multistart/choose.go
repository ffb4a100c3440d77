package multistart

import (
	"math"
	"slices"
)

// choose returns the one of several points with the same value that a user would most expect. It narrows them down
// to those that converged, then to the nearest to the given values, then to the common ones, which rules out a stray
// alias of a frequency. Of the rest it takes the first with fewest negative entries, as a width should be positive.
func (m *Minima) choose(ends []Point) Point {
	const clearlyNearer = 1e-3
	left := slices.Clone(ends)
	if slices.ContainsFunc(left, func(p Point) bool { return p.Converged }) {
		left = slices.DeleteFunc(left, func(p Point) bool { return !p.Converged })
	}
	nearest, most := math.Inf(1), 0
	for _, p := range left {
		nearest = min(nearest, m.distance(p.X))
	}
	left = slices.DeleteFunc(left, func(p Point) bool { return m.distance(p.X) > nearest+clearlyNearer })
	for _, p := range left {
		most = max(most, m.support(p.X, ends))
	}
	left = slices.DeleteFunc(left, func(p Point) bool { return 3*m.support(p.X, ends) < most })
	return slices.MinFunc(left, func(a, b Point) int { return negatives(a.X) - negatives(b.X) })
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

// support counts the drawn variables, over all the ends, that have the magnitude that they have in x.
func (m *Minima) support(x []float64, ends []Point) (count int) {
	const same = 1e-4
	for _, p := range ends {
		for _, j := range m.drawn {
			if math.Abs(math.Abs(p.X[j])-math.Abs(x[j])) <= same*math.Abs(x[j]) {
				count++
			}
		}
	}
	return count
}

func negatives(x []float64) (count int) {
	for _, v := range x {
		if v < 0 {
			count++
		}
	}
	return count
}
