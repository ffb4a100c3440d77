// Package mgh lists the test problems of Moré, Garbow and Hillstrom (ACM TOMS 7, 1981) that gonum's
// optimize/functions holds, with their standard starts and known minima.
package mgh

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/functions"
)

// Problem is one function at one size.
type Problem struct {
	Name string
	Func func(x []float64) float64
	Grad func(grad, x []float64)
	// Hess is nil where gonum has none.
	Hess func(hess *mat.SymDense, x []float64)
	// Minima holds the values of f at the known local minimisers.
	Minima []float64

	start []float64
}

// Start returns factor times the standard start. As in the paper, a start of zero becomes factor in every
// variable when factor is not 1.
func (p Problem) Start(factor float64) []float64 {
	x := slices.Clone(p.start)
	zero := slices.Min(x) == 0 && slices.Max(x) == 0
	for i := range x {
		if x[i] *= factor; zero && factor != 1 {
			x[i] = factor
		}
	}
	return x
}

// Solved reports whether f is a known minimum: to five digits, or below 1e-12 if that is zero.
func (p Problem) Solved(f float64) bool {
	return slices.ContainsFunc(p.Minima, func(least float64) bool {
		return math.Abs(f-least) <= 1e-5*least+1e-12
	})
}

type function interface {
	Func(x []float64) float64
	Grad(grad, x []float64)
	Minima() []functions.Minimum
}

func problem(name string, f function, start ...float64) Problem {
	p := Problem{Name: name, Func: f.Func, Grad: f.Grad, start: start}
	if h, ok := f.(interface {
		Hess(*mat.SymDense, []float64)
	}); ok {
		p.Hess = h.Hess
	}
	for _, m := range f.Minima() {
		if len(m.X) == len(start) {
			p.Minima = append(p.Minima, m.F)
		}
	}
	return p
}

// Problems returns the list, in the order of the paper.
func Problems() []Problem {
	return []Problem{
		problem("Rosenbrock", functions.ExtendedRosenbrock{}, -1.2, 1),
		problem("Powell badly scaled", functions.PowellBadlyScaled{}, 0, 1),
		problem("Brown badly scaled", functions.BrownBadlyScaled{}, 1, 1),
		problem("Beale", beale{}, 1, 1),
		problem("Helical valley", functions.HelicalValley{}, -1, 0, 0),
		problem("Gaussian", functions.Gaussian{}, 0.4, 1, 0),
		problem("Gulf research", functions.GulfResearchAndDevelopment{}, 5, 2.5, 0.15),
		problem("Box 3D", functions.Box3D{}, 0, 10, 20),
		problem("Powell singular", functions.ExtendedPowellSingular{}, 3, -1, 0, 1),
		problem("Wood", functions.Wood{}, -3, -1, -3, -1),
		problem("Brown and Dennis", functions.BrownAndDennis{}, 25, 5, -5, -1),
		problem("Biggs EXP6", functions.BiggsEXP6{}, 1, 2, 1, 1, 1, 1),
		problem("Watson 6", functions.Watson{}, make([]float64, 6)...),
		problem("Watson 9", functions.Watson{}, make([]float64, 9)...),
		problem("Extended Rosenbrock 10", functions.ExtendedRosenbrock{}, slices.Repeat([]float64{-1.2, 1}, 5)...).or(3.986579112347),
		problem("Extended Powell 12", functions.ExtendedPowellSingular{}, slices.Repeat([]float64{3, -1, 0, 1}, 3)...),
		problem("Penalty I 10", functions.PenaltyI{}, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10),
		problem("Penalty II 10", functions.PenaltyII{}, slices.Repeat([]float64{0.5}, 10)...),
		problem("Variably dimensioned 10", functions.VariablyDimensioned{}, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1, 0),
		problem("Trigonometric 10", functions.Trigonometric{}, slices.Repeat([]float64{0.1}, 10)...),
	}
}

// or adds a minimum that gonum does not list. Its Rosenbrock function is the chained one, which has a
// second minimiser near (−1, 1, …, 1).
func (p Problem) or(minimum float64) Problem {
	p.Minima = append(p.Minima, minimum)
	return p
}
