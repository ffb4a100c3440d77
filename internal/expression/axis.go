package expression

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

// axis is a column in order, for the Guesser to find its way along.
type axis struct {
	column, observed []float64
	rows             []int     // one for each distinct value, from the least up
	places           []int     // of each row's value in rows
	peaks            []float64 // of the periodogram, once they are needed
	cycles           float64   // mostCycles, found with the peaks
}

func newAxis(column, observed []float64) *axis {
	order := make([]int, len(column))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(column[i], column[j]) })
	a := &axis{column: column, observed: observed, places: make([]int, len(column))}
	for k, i := range order {
		if k == 0 || column[i] != column[order[k-1]] {
			a.rows = append(a.rows, i)
		}
		a.places[i] = len(a.rows) - 1
	}
	return a
}

// near returns a row that is so many distinct values from the given one, on either side, or as far as there are any.
func (a *axis) near(row, distance int, random *rand.Rand) int {
	place, last := a.places[row], len(a.rows)-1
	if place == last || place > 0 && random.IntN(2) == 0 {
		distance = -distance
	}
	return a.rows[min(max(place+distance, 0), last)]
}

// another returns a row at a random distance, which is uniform half of the time and log-uniform otherwise.
func (a *axis) another(row int, random *rand.Rand) int {
	n, share := float64(len(a.rows)), random.Float64()
	if random.IntN(2) == 0 {
		return a.near(row, 1+int(share*n), random)
	}
	return a.near(row, int(math.Pow(n, share)), random)
}

// way is positive if the column grows from one row to the other.
func (a *axis) way(from, to int) float64 {
	if a == nil {
		return 1
	}
	return a.column[to] - a.column[from]
}

// span is the range of the column.
func (a *axis) span() float64 { return a.way(a.rows[0], a.rows[len(a.rows)-1]) }

// frequency returns a random angular frequency. Half of the time it is a peak of the periodogram, and more likely a
// high one. Otherwise it is log-uniform, from a tenth of a cycle over the span to half a cycle for each row.
func (a *axis) frequency(random *rand.Rand) float64 {
	if a.peaks == nil {
		a.cycles = a.mostCycles()
		a.peaks = likelyFrequencies(a.column, a.observed, a.cycles)
	}
	share := random.Float64()
	if len(a.peaks) > 0 && random.IntN(2) == 0 {
		return a.peaks[int(math.Pow(float64(len(a.peaks)+1), share))-1]
	}
	const fewestCycles = 0.1
	return 2 * math.Pi / a.span() * fewestCycles * math.Pow(a.cycles/fewestCycles, share)
}

// mostCycles is how many cycles over the span the rows can resolve: Nyquist's limit, for the spacing of the closest
// tenth of them. Uneven rows resolve more than even ones. The limit keeps the periodogram affordable.
func (a *axis) mostCycles() float64 {
	const limit = 5000
	gaps := []float64{a.span()}
	for k := 1; k < len(a.rows); k++ {
		gaps = append(gaps, a.way(a.rows[k-1], a.rows[k]))
	}
	return min(a.span()/slices.Sorted(slices.Values(gaps))[len(gaps)/10]/2, limit)
}
