package trs

import "math"

// candidate describes a step norm·u by the model along the unit direction u.
type candidate struct {
	kind             Case
	norm             float64
	slope, curvature float64 // gᵀu and uᵀAu
}

// merit is the model's value over the radius, which stays in range where the value would not.
func (at candidate) merit(radius float64) float64 {
	return at.norm / radius * (at.slope + at.curvature*at.norm/2)
}

// candidates keeps the best of the steps that a method offers, starting from the Cauchy point. It measures
// each with a product of its own, so that what is reported does not rest on a method's recurrences.
type candidates struct {
	p      *problem
	radius float64
	seen   version // of the steepest direction

	cauchy      candidate
	best        candidate
	score       float64   // of best
	unit, image []float64 // best's direction, a pair, and its product with A
	trial       []float64 // the pair that offer takes
	trialImage  []float64
}

// begin makes the Cauchy point the best so far.
func (c *candidates) begin(p *problem, radius float64) {
	c.p, c.radius = p, radius
	c.unit, c.trial = resize(c.unit, p.width()), resize(c.trial, p.width())
	c.image, c.trialImage = resize(c.image, p.n), resize(c.trialImage, p.n)
	changed := c.seen.update(p)
	if changed && !p.matrixFree {
		p.findSteepest()
	}
	p.scaleTo(c.unit, -1, p.free.steepest)
	p.scaleTo(c.image, -1, p.free.steepestImage)
	at := candidate{slope: -p.gNorm, curvature: p.dot(p.primal(c.unit), c.image)}
	if p.gNorm < at.curvature*radius {
		at.norm = min(radius, p.gNorm/at.curvature)
	} else if p.gNorm > 0 {
		at.kind, at.norm = Boundary, radius
	}
	p.a.normBelow = max(p.a.normBelow, math.Abs(at.curvature))
	c.cauchy, c.best, c.score = at, at, c.rank(at, c.unit)
}

// offer measures the step in c.trial, which it destroys, and keeps it unless it is worse than the best.
// A step that is not Interior, or is too long, is scaled to the boundary.
func (c *candidates) offer(kind Case) (kept bool) {
	p := c.p
	at := candidate{kind: kind, norm: p.normalizePair(c.trial)}
	if !(at.norm > 0x1p-1000) || !finite(at.norm) {
		return false
	}
	if kind == Interior && at.norm >= c.radius {
		at.kind = Boundary
	}
	if at.kind != Interior {
		at.norm = c.radius
	}
	p.apply(c.trialImage, c.trial)
	at.slope, at.curvature = p.dot(p.g, p.primal(c.trial)), p.dot(c.trialImage, p.primal(c.trial))
	if !(at.merit(c.radius) < 0) {
		return false
	}
	// The model is flat at its minimum, so a tie within rounding goes to the later, more refined step.
	score := c.rank(at, c.trial)
	if math.IsInf(score, 1) || score > c.score+16*epsilon*math.Abs(c.score) {
		return false
	}
	c.best, c.score = at, score
	c.unit, c.trial, c.image, c.trialImage = c.trial, c.unit, c.trialImage, c.image
	return true
}

// rank returns the figure by which steps are compared. It uses p.step as scratch.
func (c *candidates) rank(at candidate, unit []float64) float64 {
	p := c.p
	if p.objective == nil {
		return at.merit(c.radius)
	}
	if at.norm == 0 || p.stop.Stopped() {
		return math.Inf(1)
	}
	c.writeStep(at, unit)
	stepExp, _ := p.units.stretch(at)
	p.restoreStep(p.step, stepExp)
	if value := p.objective(p.step); finite(value) {
		return value
	}
	return math.Inf(1)
}

func (c *candidates) writeStep(at candidate, unit []float64) {
	p := c.p
	p.scaleTo(p.step, at.norm, p.primal(unit))
	if p.free.preconditioner == nil {
		p.confine(c.radius)
	}
}

// offerAlong moves the step in c.trial, which is in the region, to the boundary along the unit pair ±z,
// and offers it. z is close to an eigenvector for the negative eigenvalue curvature.
func (c *candidates) offerAlong(z []float64, curvature float64, kind Case) {
	p := c.p
	along := p.inner(c.trial, z)
	back, forth := crossings(along, p.length(c.trial), c.radius)
	slope := p.dot(p.g, p.primal(z)) + curvature*along
	if slope+curvature*(back+forth)/2 > 0 { // the model's mean slope between the two
		forth = back
	}
	p.axpy(forth, z, c.trial)
	c.offer(kind)
}

// finish writes the best step to p.step, and describes it.
func (c *candidates) finish() outcome {
	p, at := c.p, c.best
	c.writeStep(at, c.unit)
	out := outcome{kind: at.kind, measured: true, candidate: at}
	if at.norm == 0 {
		return out
	}
	lambda := 0.0
	if at.kind != Interior {
		lambda = max(0, -at.slope/at.norm-at.curvature)
	}
	p.a.normBelow = max(p.a.normBelow, math.Abs(at.curvature))
	// The residual and its scale are both divided by the step's norm, which may be vast.
	scale := p.a.normBelow + lambda + p.gNorm/at.norm
	r := p.dual(c.trial)
	p.scaleTo(r, 1/scale, c.image)
	p.axpy(lambda/scale, p.dual(c.unit), r)
	p.axpy(1/(at.norm*scale), p.g, r)
	p.precondition(c.trial)
	out.residual = p.length(c.trial)
	return out
}
