package qp

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/enum"
	"github.com/ballast/ballast/solvers/internal/valid"
)

// Side says at which of its limits a row or a variable lies.
type Side int

const (
	// Inactive means at neither.
	Inactive Side = iota
	// LowerSide means at the lower one.
	LowerSide
	// UpperSide means at the upper one.
	UpperSide
	// BothSides means that the two are equal.
	BothSides
)

var sideNames = []string{"inactive", "lower", "upper", "both"}

// String returns "inactive", "lower", "upper" or "both".
func (s Side) String() string { return enum.Name("Side", s, sideNames) }

// Active returns the side of each row of p.Rows, and of each variable, at the minimiser r of p. A constraint is
// active if it has a multiplier, or else lies at a side to rounding, as it may at a degenerate minimiser.
// Where r.Note says that the active constraints could not be told from the others, nearly all have a multiplier.
//
// Both slices are nil if r has no minimiser, or has not the sizes of p.
func (p Problem) Active(r Result) (rows, bounds []Side) {
	m, n := valid.Dims(p.Rows)
	if r.Status != Optimal && r.Status != NonUnique || len(r.X) != p.variables() || len(r.RowMultipliers) != m || m > 0 && n != len(r.X) {
		return nil, nil
	}
	values, terms := rowValues(p.Rows, r.X)
	rows, bounds = make([]Side, m), make([]Side, len(r.X))
	for i := range rows {
		rows[i] = sideAt(entry(p.RowLower, i, math.Inf(-1)), entry(p.RowUpper, i, math.Inf(1)), values[i], terms[i], r.RowMultipliers[i])
	}
	for j, x := range r.X {
		bounds[j] = sideAt(entry(p.Lower, j, math.Inf(-1)), entry(p.Upper, j, math.Inf(1)), x, math.Abs(x), entry(r.BoundMultipliers, j, 0))
	}
	return rows, bounds
}

// entry returns v[i], or a default if v is absent.
func entry(v []float64, i int, absent float64) float64 {
	if i < len(v) {
		return v[i]
	}
	return absent
}

// rowValues returns rows·x and |rows|·|x|.
func rowValues(rows mat.Matrix, x []float64) (values, terms []float64) {
	m, n := valid.Dims(rows)
	values, terms = make([]float64, m), make([]float64, m)
	add := func(i, j int, v float64) {
		values[i] += v * x[j]
		terms[i] += math.Abs(v * x[j])
	}
	if sparse, ok := rows.(mat.NonZeroDoer); ok && m > 0 {
		sparse.DoNonZero(add)
		return values, terms
	}
	for i := range m {
		for j := range n {
			add(i, j, rows.At(i, j))
		}
	}
	return values, terms
}

// sideAt takes a constraint's value, and the sum of the magnitudes of its terms.
func sideAt(lower, upper, value, terms, multiplier float64) Side {
	const rounding = 0x1p-40 // of the terms: a little more than a refined minimiser leaves
	switch {
	case lower == upper:
		return BothSides
	case multiplier > 0:
		return UpperSide
	case multiplier < 0, value <= lower+rounding*terms:
		return LowerSide
	case value >= upper-rounding*terms:
		return UpperSide
	}
	return Inactive
}
