package proof

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/vec"
)

// Descends reports whether the ray, rid of noise, leaves no constraint, has no curvature, and lowers
// the objective. If so it gives it length 1.
func (c *Checker) Descends(ray []float64) bool { return c.DescendsWith(ray, nil) }

// DescendsWith is Descends for a G that is flat only where the equalities hold. It takes multipliers z of the
// rows, which are zero but for equalities, with G·ray + Aᵀz = 0. The slope at every feasible point is then
// cᵀray − Σ z·side.
func (c *Checker) DescendsWith(ray, z []float64) bool {
	return c.isRay(ray, z, func(ray, z []float64) bool { return c.falls(ray, z) && c.isFlat(ray, z) })
}

// Level is Descends for a ray along which the objective need not fall.
func (c *Checker) Level(ray []float64) bool { return c.isRay(ray, nil, c.isFlat) }

// CurvesDown is Descends for a ray along which G curves down by more than rounding.
func (c *Checker) CurvesDown(ray []float64) bool {
	return c.isRay(ray, nil, func(ray, _ []float64) bool {
		return c.data.CurvesDown(ray, rounding, c.errors, c.terms)
	})
}

// isRay tries each pruning of a ray and its multipliers, until one leaves no constraint and has the property.
func (c *Checker) isRay(ray, z []float64, property func(ray, z []float64) bool) bool {
	d, u := c.data, c.units
	u.Find(d)
	top := 0.0
	for j, v := range ray {
		top = max(top, math.Abs(v)/u.Variable[j])
	}
	if top == 0 || !vec.Finite(top) {
		return false
	}
	pruned, multipliers := c.work[:d.N], c.work[d.N:]
	clear(multipliers)
	for _, pruning := range prunings {
		for j, v := range ray {
			pruned[j] = 0
			if math.Abs(v)/u.Variable[j] > pruning*top && !vec.Finite(d.Side(d.M+j, v)) {
				pruned[j] = v / top
			}
		}
		for k, v := range z {
			if math.Abs(v)*u.Objective/u.Row[k] > pruning*top && d.IsEquality(k) {
				multipliers[k] = v / top
			}
		}
		if property(pruned, multipliers) && c.keepsRows(pruned) {
			c.normalize(ray, pruned)
			return true
		}
	}
	return false
}

// falls takes a ray whose largest equilibrated entry is 1. The other checks cannot tell an entry within their
// allowance from zero, so such a one does not count in favour of the slope.
func (c *Checker) falls(ray, z []float64) bool {
	d := c.data
	slope, terms := 0.0, 0.0
	for j, v := range ray {
		if term := d.C[j] * v; term > 0 || math.Abs(v) > exact*c.units.Variable[j] {
			slope, terms = slope+term, terms+math.Abs(term)
		}
	}
	for k, v := range z {
		if v != 0 {
			slope, terms = slope-d.Lower[k]*v, terms+math.Abs(d.Lower[k]*v)
		}
	}
	return slope < -Margin*terms
}

// DescendsFrom reports whether the objective falls at x along a ray, which has passed Descends with a rewritten G.
// The slope must exceed what rounding in the largest entry of the ray could cause in the others.
func (c *Checker) DescendsFrom(x, ray []float64) bool {
	d, u := c.data, c.units
	u.Find(d)
	gx, terms := c.errors[:d.N], c.terms[:d.N]
	d.Curve(gx, x)
	d.CurveTerms(terms, x)
	top, size := 0.0, 0.0
	for j, unit := range u.Variable {
		top, size = max(top, math.Abs(ray[j])/unit), max(size, (terms[j]+math.Abs(d.C[j]))*unit)
	}
	return d.Dot(ray, gx)+d.Dot(ray, d.C) < -Margin*top*size
}

func (c *Checker) keepsRows(ray []float64) bool {
	d := c.data
	d.Apply(c.errors, ray)
	for i, v := range c.errors[:d.M] {
		excess := math.Abs(v)
		if excess > 0 && vec.Finite(d.Side(i, v)) && !(excess <= exact*d.Terms(i, ray, excess/exact)) {
			return false
		}
	}
	return true
}

// isFlat reports whether G·ray + Aᵀz = 0. Its floor is in the units that give G a unit diagonal.
func (c *Checker) isFlat(ray, z []float64) bool {
	d := c.data
	curve, terms := c.errors[:d.N], c.terms[:d.N]
	d.Curve(curve, ray)
	d.AddTransposed(curve, z)
	d.CurveTerms(terms, ray)
	d.AddTransposedTerms(terms, z)
	top := 0.0
	for j, v := range ray {
		top = max(top, math.Abs(v)*math.Sqrt(math.Abs(d.Diagonal[j])))
	}
	for j, v := range curve {
		allowed := exact*terms[j] + rounding*top*math.Sqrt(math.Abs(d.Diagonal[j]))
		if !(math.Abs(v) <= allowed && vec.Finite(allowed)) {
			return false
		}
	}
	return true
}
