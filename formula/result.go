package formula

import (
	"fmt"
	"math"
	"slices"

	"github.com/ballast/ballast/internal/expression"
	"github.com/ballast/ballast/internal/named"
	"github.com/ballast/ballast/solvers"
)

// Result is the point that Minimize ended at, and the evidence for it. It prints as a table, and marshals to JSON as a
// [solvers.Result] does.
type Result struct {
	// Status says why the run ended: only [solvers.Converged] claims a minimum, or a maximum. Reason gives the test. It
	// speaks of the f that is minimised, which under Maximize is the objective's negative.
	Status solvers.Status
	Reason solvers.Reason
	// Method is the one that ended the run. Under Auto, [solvers.Powell] takes over on a kink, and from a start at which a
	// derivative is not finite. With Constraints, such a start gets differences instead.
	Method solvers.Method
	solvers.Counts

	// Maximize is that of the options.
	Maximize bool
	// Names lists the variables in order of first use.
	Names []string
	// X is the solution if Status is Converged, and otherwise the best point found. F is the objective there. A run
	// that ends before it has tried a point has NaN for F, and for what has no start.
	X map[string]float64
	F float64
	// GradientNorm is as in a [solvers.Result].
	GradientNorm float64
	// Violation is the largest by which a constraint fails to hold, in its own units.
	Violation float64
	// Constraints are in the order given. A chain such as x <= y <= 3 has an entry for each sign, unless both its ends
	// are numbers.
	Constraints []ConstraintResult

	// Multistart is nil unless many starts were searched. Its points are in the order of Names, and its values are the
	// objective's own.
	Multistart *solvers.MultistartResult
	// Notes say what a reader of the numbers alone might miss, such as another point with the same value.
	Notes []string
}

// ConstraintResult is the state of a constraint at Result.X.
type ConstraintResult struct {
	// Text is the constraint, and Linear reports whether it is linear in all the variables.
	Text   string
	Linear bool
	// Value is that of the side that has variables, or of the left less the right if both have.
	Value float64
	// Multiplier is the price of the constraint: raising the limit on Value by δ changes F by about −Multiplier·δ. It is
	// NaN unless the run has converged, and at a solution that has no multipliers.
	Multiplier float64
	// Active means that Value is at a limit, and Violated that it is beyond one, as in a [solvers.ConstraintResult].
	Active, Violated bool
}

// describe gives a result the objective's own names and sign.
func (g *goal) describe(r solvers.Result) Result {
	if m := r.Multistart; m != nil {
		for _, minima := range [...][]solvers.LocalMinimum{m.Others, m.Ties} {
			for k := range minima {
				minima[k].F = g.ownValue(minima[k].F)
			}
		}
	}
	return Result{
		Status: r.Status, Reason: r.Reason, Method: r.Method, Counts: r.Counts, Maximize: g.sense < 0,
		Names: g.Names, X: named.ByName(g.Names, r.X), F: g.ownValue(r.F), GradientNorm: r.GradientNorm,
		Violation: g.program.Violation(r.X), Constraints: g.describeConstraints(r), Multistart: r.Multistart, Notes: g.notes(r),
	}
}

func (g *goal) describeConstraints(r solvers.Result) (described []ConstraintResult) {
	ofBounds := slices.Clone(r.BoundMultipliers)
	for _, c := range g.program.Constraints {
		value, results := c.Body.Value(r.X)+0, &r.Constraints // adding 0 turns −0 into 0
		if c.Row != nil {
			results = &r.Rows
		}
		// A run that was cut short may have only a point.
		found := solvers.ConstraintResult{Active: value == c.Lower || value == c.Upper, Violated: !(c.Lower <= value && value <= c.Upper)}
		if len(*results) > 0 {
			found, *results = (*results)[0], (*results)[1:]
		}
		multiplier := math.NaN()
		if r.Status == solvers.Converged {
			multiplier = g.ownValue(found.Multiplier + takeMultiplier(c, ofBounds, r.X))
		}
		described = append(described, ConstraintResult{c.Text, c.Row != nil, value, multiplier, found.Active, found.Violated})
	}
	return described
}

// takeMultiplier returns, in the units of c, that of an active bound which c has imposed, and clears it.
func takeMultiplier(c expression.Constraint, ofBounds, x []float64) float64 {
	j, lower, upper := asBound(c)
	if j < 0 || !(x[j] == lower && ofBounds[j] < 0 || x[j] == upper && ofBounds[j] > 0) {
		return 0
	}
	y := ofBounds[j] / c.Row[j]
	ofBounds[j] = 0
	return y
}

func (g *goal) notes(r solvers.Result) []string {
	notes := g.Notes
	if g.program.Strict {
		notes = append(notes, "< and > are taken as <= and >=, since the solution may lie on the boundary")
	}
	if free := slices.DeleteFunc(slices.Clone(g.Names), g.given.Has); len(free) > 0 && len(free) < len(g.Names) {
		notes = append(notes, "neither a start nor a bound gives "+named.List(free)+", so the search takes each for a free variable")
	}
	m := r.Multistart
	if m != nil && len(m.Ties) > 0 {
		notes = append(notes, "another point has the same value: "+named.Spell(g.Names, m.Ties[0].X))
	}
	if m != nil && len(m.Others) > 0 && r.Status != solvers.Converged {
		kind := "minimum"
		if g.sense < 0 {
			kind = "maximum"
		}
		notes = append(notes, fmt.Sprintf("there is a local %s of %.8g; to see it, start from %s", kind, m.Others[0].F, named.Spell(g.Names, m.Others[0].X)))
	}
	return notes
}
