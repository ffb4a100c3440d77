// Package proof checks what a method claims, in the data of the program: that a point is a minimiser,
// that multipliers prove the constraints contradictory, or that a ray descends without limit.
//
// Each equation is judged against the magnitudes of its own terms, which does not depend on any units.
// In the gradient, terms that cancel excuse little more than their rounding.
// At a minimiser, an equation whose terms should all be zero has nothing but rounding to be judged against,
// so it also has a floor: the rounding error of the largest equilibrated unknown in its connected part.
package proof

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/program"
	"github.com/ballast/ballast/solvers/qp/internal/units"
)

const (
	// Settled is the residual below which refining a point gains nothing.
	Settled = 0x1p-43
	// rounding is the relative error that is put down to arithmetic.
	rounding = 16 * vec.Epsilon
)

// Checker checks claims about one program.
type Checker struct {
	// Tolerance is the largest relative residual of a minimiser.
	Tolerance float64

	data   *program.Data
	units  *units.Units
	inside bool // during MeasureInside
	// The errors and terms are for the M rows and then the N columns.
	errors, terms []float64
	// primal and dual are the sizes of the unknowns in each part, and the scales what its data account for.
	primal, dual           []float64
	primalScale, dualScale []float64
	work                   []float64
}

// Reset turns c to the program d, whose units it finds when it first needs them.
func (c *Checker) Reset(d *program.Data, u *units.Units) {
	c.data, c.units = d, u
	if len(c.errors) == d.M+d.N {
		return
	}
	for _, v := range []*[]float64{&c.errors, &c.terms, &c.primal, &c.dual, &c.primalScale, &c.dualScale, &c.work} {
		*v = vec.Resize(*v, d.M+d.N)
	}
}

// Accepts reports whether the residual that Measure left in p is within the tolerance.
func (c *Checker) Accepts(p *program.Point) bool { return p.Residual <= c.Tolerance }

// Measure moves X into its bounds, evaluates p, gives it the bound multipliers that suit it best, and
// sets its Residual: the largest relative error in feasibility, stationarity and the duality gap.
// A row with a multiplier is measured from the side that the sign names.
//
// If that is above the tolerance and lenient is set, it measures again with allowances for rounding.
// Those need the units, which may take longer to find than a step of refinement.
func (c *Checker) Measure(p *program.Point, lenient bool) {
	c.findErrors(p)
	objective, gap := c.objectiveSize(p), 0.0
	if !vec.Finite(objective) || !vec.Finite(c.data.SumAbs(c.errors)) {
		p.Residual = math.Inf(1)
		return
	}
	// Without the gap, an x or a y that has run away along a null vector would hide any error among its
	// own large terms.
	for k, e := range c.errors {
		gap += c.weight(p, k) * e
	}
	p.Residual = max(Ratio(gap, objective), c.quickBound(p))
	if p.Residual <= min(Settled, c.Tolerance) {
		return
	}
	c.findTerms(p)
	p.Residual = Ratio(gap, objective)
	for k, e := range c.errors {
		p.Residual = max(p.Residual, Ratio(e, c.yardstick(p, k)))
	}
	if lenient && !c.Accepts(p) {
		c.measureLeniently(p)
	}
}

// MeasureInside is Measure for a point at which a constraint may have both slack and a multiplier. It keeps the
// multipliers of the bounds, and counts each product of the two in the duality gap.
func (c *Checker) MeasureInside(p *program.Point) {
	d := c.data
	c.inside = true
	c.Measure(p, true)
	c.inside = false
	products := 0.0
	for k, y := range p.Y {
		if y != 0 {
			products += math.Abs(y * (p.Activity[k] - d.Side(k, y)))
		}
	}
	p.Residual += Ratio(products, c.objectiveSize(p))
}

// weight returns the magnitude of the unknown that multiplies equation k in the duality gap.
func (c *Checker) weight(p *program.Point, k int) float64 {
	if k < c.data.M {
		return math.Abs(p.Y[k])
	}
	return math.Abs(p.X[k-c.data.M])
}

func (c *Checker) findErrors(p *program.Point) {
	d := c.data
	lower, upper := d.Lower[d.M:][:len(p.X)], d.Upper[d.M:][:len(p.X)]
	for j, x := range p.X {
		if x < lower[j] {
			p.X[j] = lower[j]
		} else if x > upper[j] {
			p.X[j] = upper[j]
		}
	}
	p.Evaluate(d)
	errors, inside := c.errors[:d.M], c.inside
	for i, y := range p.Y[:d.M] {
		if y != 0 && !inside {
			errors[i] = math.Abs(p.Activity[i] - d.Side(i, y))
		} else {
			errors[i] = math.Abs(d.Violation(i, p.Activity[i]))
		}
	}
	errors = c.errors[d.M:][:len(lower)]
	force, cost, bounds := p.Force[:len(lower)], d.C[:len(lower)], p.Y[d.M:][:len(lower)]
	for j, x := range p.X[:len(lower)] {
		slope := force[j] + cost[j]
		if x == lower[j] && slope > 0 || x == upper[j] && slope < 0 {
			bounds[j] = -slope
		} else if !inside {
			bounds[j] = 0
		}
		errors[j] = math.Abs(slope + bounds[j])
	}
}

// objectiveSize returns |xᵀGx| + |cᵀx| + |Σ y·side|, the three terms of the duality gap.
func (c *Checker) objectiveSize(p *program.Point) float64 {
	d := c.data
	var curve, slope, sides float64
	gx, cost, bounds := p.GX[:len(p.X)], d.C[:len(p.X)], p.Y[d.M:][:len(p.X)]
	for j, x := range p.X {
		curve, slope, sides = curve+x*gx[j], slope+x*cost[j], sides+x*bounds[j]
	}
	for i, y := range p.Y[:d.M] {
		if y != 0 {
			sides += y * d.Side(i, y)
		}
	}
	return math.Abs(curve) + math.Abs(slope) + math.Abs(sides)
}

// quickBound bounds the relative errors from above, with as few of each equation's terms as show it to
// be settled. It returns early at one that is not.
func (c *Checker) quickBound(p *program.Point) (worst float64) {
	d := c.data
	for k, e := range c.errors {
		if e == 0 {
			continue
		}
		var terms float64
		enough := e / Settled
		if j := k - d.M; j >= 0 {
			terms = c.someColumnTerms(p, j, enough)
		} else {
			terms = c.someRowTerms(p, k, enough)
		}
		if terms < enough {
			return math.Inf(1)
		}
		if e > worst*terms {
			worst = e / terms
		}
	}
	return worst
}

func (c *Checker) someRowTerms(p *program.Point, i int, enough float64) float64 {
	if sum := math.Abs(p.Activity[i]); sum >= enough {
		return sum
	}
	return c.data.Terms(i, p.X, enough)
}

func (c *Checker) someColumnTerms(p *program.Point, j int, enough float64) float64 {
	d := c.data
	sum := math.Abs(d.C[j]) + math.Abs(p.Force[j]-p.GX[j])
	if all := sum + math.Abs(p.GX[j]); all >= enough || d.Compressed() || j >= d.G.Rows {
		return all
	}
	for i := 0; i < d.G.Rows && sum < enough; i++ {
		sum += math.Abs(d.G.At(min(i, j), max(i, j)) * p.X[i])
	}
	return sum
}

func (c *Checker) findTerms(p *program.Point) {
	d := c.data
	for i := range d.M {
		c.terms[i] = d.Terms(i, p.X, math.Inf(1))
	}
	columns := c.terms[d.M:]
	d.CurveTerms(columns, p.X)
	d.AddTransposedTerms(columns, p.Y)
	for j, v := range d.C {
		columns[j] += math.Abs(v)
	}
}

// yardstick follows findTerms, and returns what the error of equation k is relative to. For a row that is its terms.
// In a column, large terms that cancel could hide the cost, and with it a ray. So they excuse only
// an error that is Settled, and the tolerance applies to what is left of Gx, c and Aᵀy once each is summed.
func (c *Checker) yardstick(p *program.Point, k int) float64 {
	j := k - c.data.M
	if j < 0 {
		return c.terms[k]
	}
	sums := math.Abs(p.GX[j]) + math.Abs(c.data.C[j]) + math.Abs(p.Force[j]-p.GX[j])
	return min(c.terms[k], sums+Settled/c.Tolerance*c.terms[k])
}

// Ratio is a/b, with 0/0 = 0.
func Ratio(a, b float64) float64 {
	if a == 0 {
		return 0
	}
	return a / b
}

// Errors evaluates a point that has fallen short, with its multipliers as they are. The violations are relative to
// the largest equilibrated variable or side that is violated, the gradient to its largest terms, and the duality gap to its own.
func (c *Checker) Errors(p *program.Point) program.Errors {
	d, u := c.data, c.units
	u.Find(d)
	p.Evaluate(d)
	c.findTerms(p)
	var violation, size, gradient, terms, sides float64
	for k, value := range p.Activity {
		violation = max(violation, math.Abs(d.Violation(k, value))*u.Factor(k))
		size = max(size, math.Abs(value)*u.Factor(k))
		if side := d.Side(k, p.Y[k]); vec.Finite(side) {
			sides += p.Y[k] * side
		}
	}
	for j, unit := range u.Variable {
		gradient = max(gradient, math.Abs(p.Force[j]+d.C[j]+p.Y[d.M+j])*unit)
		terms = max(terms, (c.terms[d.M+j]+math.Abs(p.Y[d.M+j]))*unit)
	}
	curve, slope := d.Dot(p.X, p.GX), d.Dot(p.X, d.C)
	return program.Errors{
		Primal: Ratio(violation, max(size, violation)),
		Dual:   Ratio(gradient, terms),
		Gap:    Ratio(math.Abs(curve+slope+sides), math.Abs(curve)+math.Abs(slope)+math.Abs(sides)),
	}
}
