// Package convex decides whether a program is convex, and rewrites one that is so only on the null space
// of its equalities into one that is convex everywhere.
package convex

import (
	"context"
	"math"
	"slices"

	"github.com/ballast/ballast/solvers/internal/rank"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/program"
	"github.com/ballast/ballast/solvers/qp/internal/units"
)

// DataRounding is the relative error of a number that was written with six significant digits.
const DataRounding = 5e-6

// Verdict says how a Hessian curves on the null space of the equalities.
type Verdict int

const (
	// Convex means that no direction curves down, to working precision.
	Convex Verdict = iota
	// Nearly means that a direction curves down, but by less than DataRounding could cause, and that the
	// constraints stop it.
	Nearly
	// NotConvex means that a direction curves down by more, or that nothing stops one.
	NotConvex
	// Unknown means that the sparse test could prove none of these.
	Unknown
)

// Analysis is what is known about the curvature of one program.
type Analysis struct {
	Verdict Verdict
	// Definite says that G, or else its rewriting, is known to be positive definite.
	Definite bool
	// Shift is a diagonal that makes the Hessian of a dense program, rewritten or not, positive semidefinite.
	Shift []float64
	// Direction is, for NotConvex, a unit vector that keeps the equalities and has dᵀGd < 0.
	Direction []float64
	// Rewrite is nil unless G needs the equalities to be convex.
	Rewrite *Rewrite

	// weight[j] is Σₖ |Gⱼₖ|·scale[k]/scale[j], so that |d|ᵀ|G||d| ≤ Σ weight[j]·d[j]² for every d.
	weight, scale []float64
	curved        []int // the variables whose row of G is not zero
	factor        vec.Matrix
	scales        units.Matrices
	// kinds has that of each constraint, and is empty unless the verdict depends on them.
	kinds []kind
	// strict allows for no DataRounding. bySides says that the verdict depends on more than the equalities.
	strict, bySides bool
}

// kind says which sides a constraint has.
type kind struct{ lower, upper, equal bool }

func kindOf(d *program.Data, k int) kind {
	return kind{vec.Finite(d.Lower[k]), vec.Finite(d.Upper[k]), d.IsEquality(k)}
}

// Reset sets the analysis of a program whose Hessian is known to be definite.
func (a *Analysis) Reset(d *program.Data) {
	a.Verdict, a.Direction, a.Rewrite, a.Shift = Convex, nil, nil, vec.Zeros(a.Shift, d.N)
	a.kinds, a.bySides, a.Definite = a.kinds[:0], false, true
}

// Examine analyses d. If that is dense, it allocates only if G is not semidefinite as it stands.
func (a *Analysis) Examine(ctx context.Context, d *program.Data, u *units.Units) error {
	if err := a.examine(ctx, d, u); err != nil || a.Verdict != Nearly {
		return err
	}
	a.bySides = true
	return a.lookForEscape(ctx, d, u)
}

func (a *Analysis) examine(ctx context.Context, d *program.Data, u *units.Units) error {
	a.Reset(d)
	a.Definite = false
	a.scaleByDiagonal(d)
	if d.Compressed() {
		if err := a.examineCompressed(ctx, d); err != nil || a.Verdict != Unknown {
			return err
		}
		return a.examineParts(ctx, d)
	}
	if a.definiteWith(d, noise(d.N)) {
		return nil
	}
	a.noteEqualities(d)
	return a.examineOnNullSpace(d, u)
}

// noteEqualities is for a G that is not semidefinite as it stands.
func (a *Analysis) noteEqualities(d *program.Data) {
	for k := range d.Lower {
		a.kinds = append(a.kinds, kindOf(d, k))
	}
}

// DependsOnRows reports whether the verdict has had to take equalities among the rows into account.
func (a *Analysis) DependsOnRows(d *program.Data) bool {
	return len(a.kinds) > 0 && slices.ContainsFunc(a.kinds[:d.M], func(k kind) bool { return k.equal })
}

// Holds reports whether the analysis is still that of d, whose sides may have changed.
func (a *Analysis) Holds(d *program.Data) bool {
	for k, was := range a.kinds {
		if now := kindOf(d, k); now.equal != was.equal || a.bySides && now != was {
			return false
		}
	}
	return true
}

// noise is the relative error to expect of a Hessian of order n that was computed, and then factored.
func noise(n int) float64 { return rank.Rounding(n) }

// scaleByDiagonal takes the scale that gives G a unit diagonal.
func (a *Analysis) scaleByDiagonal(d *program.Data) {
	a.scale, a.weight = vec.Resize(a.scale, d.N), vec.Resize(a.weight, d.N)
	for j, g := range d.Diagonal {
		a.scale[j] = 0
		if g != 0 {
			a.scale[j] = 1 / math.Sqrt(math.Abs(g))
		}
	}
	d.CurveTerms(a.weight, a.scale)
	for j, g := range d.Diagonal {
		if g == 0 { // its entries off the diagonal, if any, give it a scale
			a.scale[j] = 1
			if a.weight[j] > 0 {
				a.scale[j] = 1 / a.weight[j]
			}
		}
	}
	a.weigh(d)
}

// scaleByUnits takes the units of the matrices, times the factor that brings the norm of G near 1.
func (a *Analysis) scaleByUnits(d *program.Data) {
	scale := a.scales.ByHessian(d)
	d.CurveTerms(a.weight, scale)
	norm := 0.0
	for j, sum := range a.weight {
		norm = max(norm, sum*scale[j])
	}
	for j, unit := range scale {
		a.scale[j] = unit / math.Sqrt(norm)
	}
	a.weigh(d)
}

func (a *Analysis) weigh(d *program.Data) {
	d.CurveTerms(a.weight, a.scale)
	a.curved = vec.Resize(a.curved, d.N)[:0]
	for j, sum := range a.weight {
		a.weight[j] = sum / a.scale[j]
		if sum > 0 {
			a.curved = append(a.curved, j)
		}
	}
}

// definiteWith reports whether G + share·diag(weight) is positive definite, its zero rows aside.
func (a *Analysis) definiteWith(d *program.Data, share float64) bool {
	block := a.curved
	for len(block) > 0 && block[len(block)-1] >= d.G.Rows {
		if d.Diagonal[block[len(block)-1]] < 0 {
			return false
		}
		block = block[:len(block)-1]
	}
	a.factor.Reshape(len(block), len(block))
	for s, i := range block {
		row, from := a.factor.Row(s), d.G.Row(i)
		for t := s; t < len(block); t++ {
			row[t] = from[block[t]]
		}
		row[s] += share * a.weight[i]
	}
	return d.Cholesky(&a.factor)
}
