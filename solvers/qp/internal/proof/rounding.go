package proof

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/program"
)

const (
	// vanished is the share of a part's estimated size below which all its unknowns count as zero.
	vanished = 0x1p-30
	// swamped is the share of a part's data that no rounding may excuse. Unknowns whose rounding is that
	// large have run away, and would satisfy contradictory constraints as well as any others.
	swamped = 0x1p-10
	// widestGap is the share of the objective's scale up to which rounding may excuse a duality gap, so that the
	// value has six digits. Multipliers can grow along dependent rows until their rounding covers any slope in
	// the gradient, and only the gap then shows the ray.
	widestGap = 0x1p-20
)

// measureLeniently follows findTerms. Where the allowances do not suffice, it tries exact zeros for the
// unknowns that have vanished, and keeps those if they pass.
func (c *Checker) measureLeniently(p *program.Point) {
	m := c.data.M
	p.Residual = c.lenientResidual(p)
	if c.Accepts(p) {
		return
	}
	copy(c.work, p.Y[:m])
	copy(c.work[m:], p.X)
	tried := false
	for _, noise := range [...]float64{0, Settled} {
		if !c.roundToZero(p, noise) {
			continue
		}
		tried = true
		c.findErrors(p)
		c.findTerms(p)
		if residual := c.lenientResidual(p); residual <= c.Tolerance {
			p.Residual = residual
			return
		}
	}
	if tried {
		copy(p.Y[:m], c.work)
		copy(p.X, c.work[m:])
		c.findErrors(p)
	}
}

// roundToZero clears the unknowns below the share noise of the largest in their part, and all the multipliers
// or variables of a part in which they have vanished. It reports whether that changes p. No refinement
// would settle them beside their own size.
func (c *Checker) roundToZero(p *program.Point, noise float64) (changed bool) {
	d, u := c.data, c.units
	c.sizeVariables(p.X)
	c.sizeMultipliers(p.Y)
	for k, part := range u.Part {
		least := vanished * max(u.Size[part], c.primal[part], c.dual[part])
		value, unit, size := &p.Y[k], u.Factor(k)/u.Objective, c.dual[part]
		if k >= d.M {
			value, unit, size = &p.X[k-d.M], u.Variable[k-d.M], c.primal[part]
		}
		if *value != 0 && (size < least || math.Abs(*value) < noise*size*unit) {
			*value, changed = 0, true
		}
	}
	return changed
}

// lenientResidual takes from each error its floor and the rounding of its terms. Units are an estimate, and
// poor ones must not excuse a wrong answer. So a floor must also be negligible in the given units, and the
// gap has none.
func (c *Checker) lenientResidual(p *program.Point) (worst float64) {
	d, u := c.data, c.units
	c.SizeUp(p.X)
	c.sizeGradient(p)
	c.findScales(p)
	objective := c.objectiveSize(p)
	rowTerms, columnTerms := vec.MaxAbs(c.terms[:d.M]), vec.MaxAbs(c.terms[d.M:])
	gap, gapRounding, gapScale := 0.0, 0.0, objective
	for k, e := range c.errors {
		part := u.Part[k]
		unit, size, scale, given := 1/u.Factor(k), c.primal[part], c.primalScale[part], rowTerms
		if k >= d.M {
			unit, size, scale, given = u.Factor(k)/u.Objective, c.dual[part], c.dualScale[part], columnTerms
		}
		floor := min(rounding*size*unit, c.Tolerance*given)
		allowed := min(rounding*c.terms[k]+floor, swamped*scale*unit)
		if e > allowed {
			worst = max(worst, Ratio(e-allowed, min(c.yardstick(p, k), scale*unit/swamped)))
		}
		gap += c.weight(p, k) * e
		gapRounding += c.weight(p, k) * rounding * c.terms[k]
		gapScale = max(gapScale, c.primalScale[part]*u.Size[part]/u.Objective)
	}
	return max(worst, Ratio(max(gap-min(gapRounding, widestGap*gapScale), 0), objective))
}

// sizeGradient finds the size of the multipliers in each part. Where they are small, the terms of the
// gradient still round, but one large cost must not excuse the others.
func (c *Checker) sizeGradient(p *program.Point) {
	d, u := c.data, c.units
	c.sizeMultipliers(p.Y)
	for j, terms := range c.terms[d.M:] {
		part := u.Part[d.M+j]
		c.dual[part] = max(c.dual[part], min(terms*u.Objective*u.Variable[j], u.Size[part]), vanished*u.Size[part])
	}
}

// findScales finds the size of the data that bear on p in each part: its active sides, and the costs and
// curvatures of the variables that no bound holds.
func (c *Checker) findScales(p *program.Point) {
	d, u := c.data, c.units
	copy(c.primalScale, u.Size)
	copy(c.dualScale, u.Size)
	for k, part := range u.Part {
		if y := p.Y[k]; y != 0 && vec.Finite(d.Side(k, y)) {
			c.primalScale[part] = max(c.primalScale[part], math.Abs(d.Side(k, y))*u.Factor(k))
		}
	}
	for j, part := range u.Part[d.M:] {
		if unit := u.Variable[j]; p.Y[d.M+j] == 0 {
			slope := math.Abs(d.C[j]) + math.Abs(d.Diagonal[j])*unit*c.primalScale[part]
			c.dualScale[part] = max(c.dualScale[part], slope*u.Objective*unit)
		}
	}
}

// SizeUp sets the floors of the constraints for the point x.
func (c *Checker) SizeUp(x []float64) {
	c.units.Find(c.data)
	c.sizeVariables(x)
	for _, part := range c.units.Part {
		c.primal[part] = max(c.primal[part], vanished*c.units.Size[part])
	}
}

// Negligible follows SizeUp. It reports whether so large a violation of constraint k is only rounding.
func (c *Checker) Negligible(k int, violation float64, x []float64) bool {
	enough := (violation - c.rowFloor(k)/4) / rounding
	return c.data.Terms(k, x, enough) >= enough
}

// sizeVariables finds the largest equilibrated entry of x in each part.
func (c *Checker) sizeVariables(x []float64) {
	clear(c.primal)
	for j, part := range c.units.Part[c.data.M:] {
		c.primal[part] = max(c.primal[part], math.Abs(x[j])/c.units.Variable[j])
	}
}

// sizeMultipliers finds the largest equilibrated multiplier of a row in each part.
func (c *Checker) sizeMultipliers(y []float64) {
	clear(c.dual)
	for i, part := range c.units.Part[:c.data.M] {
		c.dual[part] = max(c.dual[part], math.Abs(y[i])*c.units.Objective/c.units.Row[i])
	}
}

func (c *Checker) rowFloor(k int) float64 {
	return rounding * c.primal[c.units.Part[k]] / c.units.Factor(k)
}
