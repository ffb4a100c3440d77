package solvers

import (
	"fmt"
	"math"
	"slices"
)

// box is the bounds on x. Either both slices are nil, or both are complete.
type box struct{ lower, upper []float64 }

// bounded reports whether any bound restricts x.
func (p *Problem) bounded() bool {
	return slices.ContainsFunc(p.Lower, func(v float64) bool { return !math.IsInf(v, -1) }) ||
		slices.ContainsFunc(p.Upper, func(v float64) bool { return !math.IsInf(v, 1) })
}

func newBox(p *Problem, n int) (box, error) {
	lower, err := boundsOrAll("Lower", p.Lower, n, math.Inf(-1))
	if err != nil {
		return box{}, err
	}
	upper, err := boundsOrAll("Upper", p.Upper, n, math.Inf(1))
	if err != nil || !p.bounded() {
		return box{}, err
	}
	for i := range n {
		if !(lower[i] <= upper[i]) || math.IsInf(lower[i], 1) || math.IsInf(upper[i], -1) {
			return box{}, fmt.Errorf("solvers: no x[%d] lies within the bounds [%v, %v]", i, lower[i], upper[i])
		}
	}
	return box{lower, upper}, nil
}

func boundsOrAll(name string, given []float64, n int, none float64) ([]float64, error) {
	if len(given) == 0 {
		return slices.Repeat([]float64{none}, n), nil
	}
	if len(given) != n {
		return nil, fmt.Errorf("solvers: %s has %d entries for %d variables", name, len(given), n)
	}
	return given, nil
}

// present reports whether there are any bounds.
func (b box) present() bool { return b.lower != nil }

// limits returns the bounds on variable i.
func (b box) limits(i int) (lower, upper float64) {
	if !b.present() {
		return math.Inf(-1), math.Inf(1)
	}
	return b.lower[i], b.upper[i]
}

// project moves x to the nearest point of the box.
func (b box) project(x []float64) {
	for i, lower := range b.lower {
		x[i] = min(max(x[i], lower), b.upper[i])
	}
}

// binds reports whether variable i, at x and with derivative g, is fixed or is pressed against a bound.
func (b box) binds(i int, x, g float64) bool {
	lower, upper := b.limits(i)
	return lower == upper || x <= lower && g > 0 || x >= upper && g < 0
}

// reach returns the largest t for which x + t·d is in the box. It may be +Inf.
func (b box) reach(x, d []float64) float64 {
	t := math.Inf(1)
	for i, lower := range b.lower {
		switch {
		case d[i] > 0:
			t = min(t, (b.upper[i]-x[i])/d[i])
		case d[i] < 0:
			t = min(t, (lower-x[i])/d[i])
		}
	}
	return t
}
