package lsq

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/solvers/internal/iterate"
)

// sizeTinyParameters gives its own scale to each parameter that starts so small beside the others that it has been
// taken for 0, and yet matters. Such is a in a·exp(b·year). It matters if a relative change in it does anything like
// as much to f as the same change in the largest parameter.
func sizeTinyParameters(it *iterate.Iterate) {
	const nudge, comparable = 1e-4, 1e-8
	effect := func(j int) float64 {
		x := slices.Clone(it.X)
		step := it.Clip(j, nudge*x[j])
		if step == 0 {
			step = it.Clip(j, -nudge*x[j])
		}
		x[j] += step
		return math.Abs(it.Sample(x) - it.F)
	}
	lengths, usual := it.Vector(), math.NaN()
	for j, x := range it.X {
		if x == 0 || it.Scale.Typical(j) <= math.Abs(x) {
			continue
		}
		if math.IsNaN(usual) {
			usual = effect(it.Largest())
		}
		if usual > 0 && effect(j) > comparable*usual {
			lengths[j] = math.Abs(x)
		}
	}
	if floats.Max(lengths) > 0 {
		it.Rescale(lengths)
	}
}
