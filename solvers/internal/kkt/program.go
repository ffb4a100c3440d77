// Package kkt is what the interior-point method and the chart of its convergence test share: points with their multipliers, the
// derivatives of the Lagrangian, and Newton's step for the optimality conditions on a set of active constraints.
//
// Bounds and rows are numbered together. Constraint k < N is the bounds on variable k, and constraint N + i is row
// i. The Lagrangian is f + Σ YₖVₖ, where V is x followed by c(x). So a multiplier is negative at a lower side, and
// positive at an upper one.
package kkt

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/constraint"
	"github.com/ballast/ballast/solvers/internal/feasible"
	"github.com/ballast/ballast/solvers/internal/iterate"
	"github.com/ballast/ballast/solvers/internal/objective"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// Point is within the bounds, but need not satisfy the rows.
type Point struct {
	// V holds the value of each constraint. X and C are its two parts.
	V, X, C []float64
	F       float64
	// G is the gradient of f, and J the Jacobian of the rows, by rows.
	G, J []float64
	// Y holds the multiplier of each constraint.
	Y []float64
	// Extent is the change in each constraint when the variables move by their extents. Size is the magnitude that
	// an error in its value is relative to. For a variable, both are those of objective.Scale.
	Extent, Size []float64
}

// Program is a problem with general constraints, and the current point of a run on it.
type Program struct {
	*iterate.Iterate
	Rows *constraint.Rows
	// Lower and Upper are the sides of each constraint.
	Lower, Upper []float64
	// Current is the point of the Iterate. Best is the lowest feasible one so far, or else the least violating.
	Current, Best *Point

	accurate bool      // differenced Jacobians have all the digits that they can
	units    []float64 // the Extent of each constraint at the start, by which violations at two points are compared
	work     []float64
	spare    *Point
	hessian
}

// New returns the Program at the point of it, where Begin must be called next.
func New(it *iterate.Iterate, d constraint.Description) *Program {
	p := &Program{Iterate: it, Rows: constraint.New(it.Objective, d), work: it.Vector()}
	p.Lower, p.Upper = slices.Concat(it.Vector(), d.Lower), slices.Concat(it.Vector(), d.Upper)
	for j := range it.N {
		p.Lower[j], p.Upper[j] = it.Bounds.Limits(j)
	}
	p.Current, p.Best, p.spare = p.NewPoint(), p.NewPoint(), p.NewPoint()
	p.reserveHessian()
	return p
}

// NewPoint returns the memory for a point.
func (p *Program) NewPoint() *Point {
	n, all := p.N, len(p.Lower)
	q := &Point{V: make([]float64, all), G: p.Vector(), J: make([]float64, p.Rows.M*n), Y: make([]float64, all)}
	q.X, q.C, q.Extent, q.Size = q.V[:n:n], q.V[n:], make([]float64, all), make([]float64, all)
	return q
}

// CopyFrom makes q the same as from.
func (q *Point) CopyFrom(from *Point) {
	q.F = from.F
	copy(q.V, from.V)
	copy(q.G, from.G)
	copy(q.J, from.J)
	copy(q.Y, from.Y)
	copy(q.Extent, from.Extent)
	copy(q.Size, from.Size)
}

// Span returns the largest change that a step makes in a variable, over its Extent.
func (q *Point) Span(step []float64) (span float64) {
	for j := range q.X {
		span = max(span, math.Abs(step[j])/q.Extent[j])
	}
	return span
}

// Row returns the gradient of row i.
func (q *Point) Row(i int) []float64 { return q.J[i*len(q.X):][:len(q.X)] }

// Terms returns the sum of the magnitudes of the terms that the linearisation of row i has at x.
func (q *Point) Terms(i int, x []float64) (sum float64) {
	for j, a := range q.Row(i) {
		if !Steep(a) {
			sum += math.Abs(a * x[j])
		}
	}
	return sum
}

// Begin evaluates the rows at the point of the Iterate, and reports whether they and their gradients are finite.
func (p *Program) Begin() bool {
	q := p.Current
	copy(q.X, p.X)
	copy(q.G, p.G)
	q.F = p.F
	ok := p.Rows.Values(q.C, q.X) && p.DifferentiateRows(q)
	if ok && p.Rows.Differenced() {
		p.Rows.SetUnits(q.Extent[p.N:])
		ok = p.DifferentiateRows(q)
	}
	p.units = slices.Clone(q.Extent)
	for i, c := range q.C {
		p.Remoteness = max(p.Remoteness, math.Abs(p.Rows.Excess(i, c))/q.Extent[p.N+i])
	}
	p.Best.CopyFrom(q)
	return ok
}

// Follow makes the current point that of the Iterate, after the driver has moved or rescaled that. It keeps the
// multipliers, and reports whether the derivatives are finite. If not, it moves the Iterate back.
func (p *Program) Follow() bool {
	q := p.spare
	q.CopyFrom(p.Current)
	copy(q.X, p.X)
	q.F = p.F
	ok := p.Rows.Values(q.C, q.X) && p.DifferentiateRows(q) && (copy(q.G, p.G) > 0 || p.Gradient(q.G, q.X, q.F))
	if !ok {
		q = p.Current
	}
	p.Accept(q)
	return ok
}

// Evaluate finds the values at q.X, and reports whether they are finite.
func (p *Program) Evaluate(q *Point) bool {
	q.F = math.Inf(1)
	if p.Rows.Values(q.C, q.X) {
		q.F = p.Value(q.X)
	}
	return vec.Finite(q.F)
}

// Differentiate finds the first derivatives at an evaluated point, and reports whether they are finite.
func (p *Program) Differentiate(q *Point) bool {
	return p.Gradient(q.G, q.X, q.F) && p.DifferentiateRows(q)
}

// DifferentiateRows is Differentiate without f.
func (p *Program) DifferentiateRows(q *Point) bool {
	if !p.Rows.Gradients(q.J, q.X, q.C, p.accurate) {
		return false
	}
	p.measure(q)
	return true
}

// measure sets the Extent and Size of each constraint.
func (p *Program) measure(q *Point) {
	for j, x := range q.X {
		q.Extent[j], q.Size[j] = p.Scale.Extent(j, x), p.Scale.Size(j, x)
	}
	for i, c := range q.C {
		size, terms := 0.0, math.Abs(c)
		for j, a := range q.Row(i) {
			if a = math.Abs(a); a != objective.Steep {
				terms += a * q.Size[j]
				if change := a * q.Extent[j]; change > size {
					size = change
				}
			}
		}
		// A row may hold constants that cancel, of which its derivatives show nothing.
		terms = max(terms, size/10)
		if size == 0 {
			size = math.Abs(p.Rows.Excess(i, c))
		}
		if size < vec.Underflow {
			size = 1
		}
		q.Extent[p.N+i], q.Size[p.N+i] = size, terms
	}
}

// Accept makes a copy of q the current point.
func (p *Program) Accept(q *Point) {
	p.Current.CopyFrom(q)
	p.MoveTo(q.X, q.F, q.G)
	if now, best := p.Infeasibility(q), p.Infeasibility(p.Best); now < best || now == best && q.F <= p.Best.F {
		p.Best.CopyFrom(q)
	}
}

// Infeasibility is 0 at a feasible point, and otherwise compares with that at any other.
func (p *Program) Infeasibility(q *Point) float64 {
	if p.Feasible(q) {
		return 0
	}
	return p.ExcessNorm(q)
}

// ExcessNorm returns the norm of the violations of the rows, each over its size at the start.
func (p *Program) ExcessNorm(q *Point) (sum float64) {
	for i, c := range q.C {
		sum = math.Hypot(sum, p.Rows.Excess(i, c)/p.units[p.N+i])
	}
	return sum
}

// Violation returns the largest violation of a row, relative to its terms.
func (p *Program) Violation(q *Point) (worst float64) {
	for i := range q.C {
		worst = max(worst, p.RowViolation(q, i))
	}
	return worst
}

// LargestExcess returns the largest violation of a row, in its own units.
func (p *Program) LargestExcess(q *Point) (worst float64) {
	for i, c := range q.C {
		worst = max(worst, math.Abs(p.Rows.Excess(i, c)))
	}
	return worst
}

// RowViolation returns the violation of row i, relative to its terms.
func (p *Program) RowViolation(q *Point, i int) float64 {
	excess := math.Abs(p.Rows.Excess(i, q.C[i]))
	if excess == 0 {
		return 0
	}
	return excess / q.Size[p.N+i]
}

// Exactly is the Violation that rounding may explain. It is far below the tolerance, whose use could pass for a fall in f.
const Exactly = 1e3 * vec.Epsilon

// HoldsExactly reports whether rounding explains the violation of every row, by the terms that the row has at q itself.
func (p *Program) HoldsExactly(q *Point) bool {
	for i, c := range q.C {
		if excess := math.Abs(p.Rows.Excess(i, c)); excess != 0 && !(excess <= Exactly*(math.Abs(c)+q.Terms(i, q.X))) {
			return false
		}
	}
	return true
}

// Feasible reports whether every row holds at q, to the tolerance.
func (p *Program) Feasible(q *Point) bool { return p.Violation(q) <= feasible.Tolerance }

// Equality reports whether the sides of constraint k are equal.
func (p *Program) Equality(k int) bool { return p.Lower[k] == p.Upper[k] }

// Coarse reports whether any first derivative comes from forward differences.
func (p *Program) Coarse() bool { return p.Objective.Coarse() || p.Rows.Differenced() && !p.accurate }

// Sharpen has all first derivatives differenced accurately from now on. It finds those at q again, and leaves q as it
// is unless they are finite, which it reports.
func (p *Program) Sharpen(q *Point) bool {
	p.accurate = true
	p.ForgetHessian()
	if p.Objective.Coarse() {
		p.Refine()
	}
	p.spare.CopyFrom(q)
	if !p.Differentiate(p.spare) {
		return false
	}
	q.CopyFrom(p.spare)
	return true
}

// OnBound reports whether variable j is exactly on one of its bounds at q.
func (p *Program) OnBound(q *Point, j int) bool { return q.X[j] == p.Lower[j] || q.X[j] == p.Upper[j] }

// SlopePrecision returns about the relative error of the first derivatives, once they are no longer Coarse.
func (p *Program) SlopePrecision() float64 {
	switch {
	case !p.HasGrad():
		return 1e-9
	case p.Rows.Differenced():
		return 1e-10
	}
	return 1e-13
}

// AddRowGradients adds alpha·Σ yᵢ∇cᵢ to dst, for the multipliers y of the rows.
func (p *Program) AddRowGradients(dst []float64, alpha float64, q *Point, y []float64) {
	if len(y) > 0 {
		p.BLAS.Dgemv(blas.Trans, len(y), p.N, alpha, q.J, p.N, y, 1, 1, dst, 1)
	}
}

// Linearise completes a step, of which the first N entries are given, with the changes that it makes in the rows.
func (p *Program) Linearise(step []float64, q *Point) {
	if p.Rows.M > 0 {
		p.BLAS.Dgemv(blas.NoTrans, p.Rows.M, p.N, 1, q.J, p.N, step, 1, 0, step[p.N:], 1)
	}
}

// Stationarity returns the largest magnitude in the gradient of the Lagrangian.
func (p *Program) Stationarity(q *Point) float64 {
	copy(p.work, q.G)
	p.AddRowGradients(p.work, 1, q, q.Y[p.N:])
	p.Axpy(1, q.Y[:p.N], p.work)
	return vec.MaxAbs(p.work)
}

// Rounding returns the change in the Lagrangian near q that may be no more than error.
func (p *Program) Rounding(q *Point) float64 {
	terms := 0.0
	for j, g := range q.G {
		if math.Abs(g) != objective.Steep {
			terms += math.Abs(g * q.X[j])
		}
	}
	return p.Noise(q.F) + 4*vec.Epsilon*terms + p.rowRounding(q)
}

func (p *Program) rowRounding(q *Point) float64 {
	terms := 0.0
	for k := p.N; k < len(q.Y); k++ {
		terms += math.Abs(q.Y[k]) * q.Size[k]
	}
	return 4 * vec.Epsilon * terms
}

// Shift sets to.X to the point within the bounds that is nearest to from.X + t·step.
func (p *Program) Shift(to, from *Point, t float64, step []float64) bool {
	return p.Set.Place(to.X, from.X, t, step[:p.N]) && dense.Finite(to.X)
}

// Violated reports whether row i fails to hold at q, to the tolerance.
func (p *Program) Violated(q *Point, i int) bool {
	return !(p.RowViolation(q, i) <= feasible.Tolerance)
}

// Steep reports whether a derivative or a multiplier stands for an infinite one.
func Steep(v float64) bool { return math.Abs(v) >= vec.SqrtEpsilon*objective.Steep }
