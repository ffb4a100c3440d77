package expression

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// likelyFrequencies returns angular frequencies at which y oscillates in x, with up to so many cycles over the range
// of x. They are the peaks of the periodogram, from the highest down. The trend and then each of the first few peaks
// are taken out of y before the next is sought, since their side lobes can hide it. The result is not nil.
func likelyFrequencies(x, y []float64, cycles float64) []float64 {
	const perCycle, removed, most = 4, 3, 16
	frequencies := []float64{}
	if !(cycles >= 1) {
		return frequencies
	}
	x, y = slices.Clone(x), slices.Clone(y)
	floats.AddConst(-floats.Min(x), x)
	removeLine(y, x)
	step := 2 * math.Pi / floats.Max(x) / perCycle
	for round := 0; ; round++ {
		peaks := peaksOf(periodogram(x, y, step, int(perCycle*cycles)+2))
		floats.Scale(step, peaks)
		if round == removed || len(peaks) == 0 {
			return append(frequencies, peaks[:min(most-round, len(peaks))]...)
		}
		frequencies = append(frequencies, peaks[0])
		wave := make([]float64, len(x))
		for _, shape := range [...]func(float64) float64{math.Cos, math.Sin, math.Cos, math.Sin} { // they are not quite orthogonal
			for i := range wave {
				wave[i] = shape(peaks[0] * x[i])
			}
			removeLine(y, wave)
		}
	}
}

// removeLine subtracts from y its regression on x.
func removeLine(y, x []float64) {
	if intercept, slope := stat.LinearRegression(x, y, nil, false); finite(slope) {
		floats.AddScaled(y, -slope, x)
		floats.AddConst(-intercept, y)
	}
}

// periodogram returns |Σ y·exp(iωx)| for the first multiples ω of step.
func periodogram(x, y []float64, step float64, count int) []float64 {
	terms, turns, heights := make([]complex128, len(x)), make([]complex128, len(x)), make([]float64, count)
	for i := range x {
		terms[i], turns[i] = complex(y[i], 0), cmplx.Rect(1, step*x[i])
	}
	for k := range heights {
		var sum complex128
		for i, term := range terms {
			sum += term
			terms[i] = term * turns[i]
		}
		heights[k] = cmplx.Abs(sum)
	}
	return heights
}

// peaksOf returns the places of the local maxima, from the highest down, each refined by a parabola.
func peaksOf(heights []float64) (places []float64) {
	var tops []int
	for k := 1; k+1 < len(heights); k++ {
		if heights[k] > heights[k-1] && heights[k] >= heights[k+1] {
			tops = append(tops, k)
		}
	}
	slices.SortStableFunc(tops, func(j, k int) int { return cmp.Compare(heights[k], heights[j]) })
	for _, k := range tops {
		left, right := heights[k]-heights[k-1], heights[k]-heights[k+1]
		places = append(places, float64(k)+(left-right)/(left+right)/2)
	}
	return places
}
