package solvers

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

// lookAround tries f itself where the linear model is blind, at the end of a run. JᵀJ has no negative
// curvature, so the model takes a saddle or a plateau for a minimum. A lower point sets the run going again.
func (f *fitter) lookAround() {
	const maxEscapes = 20
	status, reason := f.status, f.reason
	if f.status = 0; f.rough {
		// Quick differences may be all that stopped the run.
		if f.radius = 0; f.sharpen() {
			return
		}
	}
	if f.tryOrigin(); !f.examine() || f.pull == 0 && status == Converged {
		f.stop(status, reason)
		return
	}
	if limit, enough := f.atLimit(); enough && status == Stalled {
		status, reason = Converged, limit
	}
	p := prober{fitter: f, margin: 4*f.noise() + 1e-12*f.f, plateau: -1}
	p.alongIdleAxes()
	p.alongNullSpace()
	if status == Converged {
		p.alongNewtonStep()
		p.alongUnmovedAxes()
	}
	if !p.found {
		f.stop(p.verdict(status, reason))
	} else if f.escapes++; f.escapes > maxEscapes {
		f.stop(Stalled, Reason{"f falls where the Jacobian says that it cannot; restarts", float64(f.escapes), maxEscapes})
	}
	f.radius, f.polishBelow = 0, firstPolish
	clear(f.widest)
}

// verdict withdraws a claim of convergence that the probes have put in doubt.
func (p *prober) verdict(status Status, reason Reason) (Status, Reason) {
	switch runaway := p.runaway(); {
	case status != Converged:
	case runaway >= 0:
		return Stalled, runsOff(runaway)
	case p.plateau >= 0:
		return Flat, Reason{Test: fmt.Sprintf("x[%d] is on a plateau, where it has no effect on the residuals", p.plateau)}
	case reason.Test == singularTest && p.newton.Reach > smallShare*p.pull && p.distance() > looseStep:
		// The audit's differenced Hessian cannot tell a valley of minimisers from one that bends and falls.
		return Stalled, Reason{"no step lowers f; share of the residuals that the model could remove", p.newton.Reach / p.pull, smallShare}
	case maxAbs(p.linear.Norm) == 0 && !p.changed && len(p.rows.Skip) < p.n:
		return Flat, Reason{Test: "the residuals do not change near x"}
	}
	return status, reason
}

func runsOff(j int) Reason {
	return Reason{Test: fmt.Sprintf("x[%d] runs off along a valley that has no lowest point in reach", j)}
}

// runaway returns a parameter that has grown out of proportion in a direction that the model could once
// see and now cannot, or -1. Two terms that cancel ever more closely end so: f falls towards a limit at
// infinity, until the fall is lost in rounding.
func (f *fitter) runaway() int {
	if !f.linearize(f.x) {
		return -1
	}
	clear(f.probe)
	if f.newton.Nullity > f.leastNullity {
		copy(f.probe, f.x)
		f.axpy(-1, f.start, f.probe)
		f.linear.ProjectOnNullSpace(f.probe, f.held)
	}
	for j, x := range f.x {
		far := 100 * max(math.Abs(f.start[j]), 1)
		lost := math.Abs(f.probe[j]) > far && f.linear.Norm[j] > 0
		if math.Abs(x) > far && (lost || math.Abs(f.toMin[j]) > math.Abs(x)) {
			return j
		}
	}
	return -1
}

type prober struct {
	*fitter
	margin  float64 // by which f must change for that to count
	changed bool    // it has
	found   bool    // x has moved
	plateau int     // a parameter that has no effect near x but has elsewhere, or -1
}

// span is the magnitude of parameter j for a probe. One that has hardly left a start at 0 has none of its own.
func (p *prober) span(j int) float64 {
	if p.start[j] == 0 {
		return max(math.Abs(p.x[j]), 1)
	}
	return p.extent(j)
}

// try looks at t times the probe from x, and moves there if f is lower than its slope explains.
func (p *prober) try(t float64) {
	if p.found {
		return
	}
	p.along(p.trial, p.x, t, p.probe)
	slope := 0.0
	for j, g := range p.g {
		slope += g * (p.trial[j] - p.x[j])
	}
	value := p.value(p.trial)
	p.changed = p.changed || finite(value) && math.Abs(value-p.f) > p.margin
	if value < p.f-p.margin+2*min(slope, 0) {
		p.escape(value)
	}
}

// escape moves to the trial point, unless the Jacobian is not finite there.
func (p *prober) escape(value float64) {
	if p.found = p.linearize(p.trial); p.found {
		p.moveTo(p.trial, value, p.linear.Gradient)
	}
}

func (p *prober) tryBothWays(t float64) {
	p.try(t)
	p.try(-t)
}

func (p *prober) axis(j int, length float64) {
	clear(p.probe)
	p.probe[j] = length
}

// alongIdleAxes sweeps each parameter that has next to no effect, such as the rate of an exponential that
// has died out.
func (p *prober) alongIdleAxes() {
	for j := 0; j < p.n && !p.found; j++ {
		lower, upper := p.box.limits(j)
		if lower == upper || !(p.linear.Norm[j]*p.span(j) <= 1e-6*p.pull) {
			continue
		}
		earlier, x, zero := p.changed, p.x[j], p.linear.Norm[j] == 0
		p.changed = false
		p.axis(j, p.span(j))
		p.tryBothWays(0.1)
		p.tryBothWays(1e-4)
		near := p.changed
		p.tryBothWays(1)
		for share := 0.5; share > 1e-4 && x != 0; share /= 2 {
			p.axis(j, share*x+(1-share)*p.start[j]-x)
			p.try(1)
			p.axis(j, share*x-x)
			p.try(1)
		}
		if p.changed && !near && !p.held[j] {
			p.plateau = j
		}
		if p.found && zero && p.linear.Norm[j] == 0 {
			p.stop(Stalled, Reason{Test: fmt.Sprintf("f falls along x[%d], though the derivatives by it are zero", j)})
		}
		p.changed = p.changed || earlier
	}
}

// alongNullSpace tries moves that the model cannot see, such as one that parts two equal terms, or raises
// both factors of a product from 0.
func (p *prober) alongNullSpace() {
	const directions = 6
	if p.newton.Nullity == 0 && !slices.Contains(p.linear.Norm, 0) {
		return
	}
	random := rand.NewPCG(1, 1)
	for k := 0; k < directions && !p.found; k++ {
		for j := range p.probe {
			p.probe[j] = p.span(j) * (float64(random.Uint64()>>11)*0x1p-52 - 1)
		}
		if !p.linearize(p.x) {
			return
		}
		p.linear.ProjectOnNullSpace(p.probe, p.held)
		longest := 0.0
		for j, v := range p.probe {
			longest = max(longest, math.Abs(v)/p.span(j))
		}
		if longest > 0 {
			p.tryBothWays(0.1 / longest)
			p.tryBothWays(1e-3 / longest)
		}
	}
}

// alongNewtonStep takes the Gauss-Newton step if it would remove much of the residuals, and does. The step
// was then short only beside a magnitude that x no longer has.
func (p *prober) alongNewtonStep() {
	reach := p.newton.Reach
	if p.found || reach <= smallShare*p.pull || p.aim > fullAccuracy || p.opts.GradientTolerance > 0 || !p.place(p.trial, p.toMin) {
		return
	}
	if value := p.value(p.trial); value < p.f-p.margin-reach*reach/8 {
		p.escape(value)
	}
}

// alongUnmovedAxes tries the parameters that are still at their start, where symmetry may have kept them on
// a ridge, and then all of them at once. By the model, each move raises f by a millionth.
func (p *prober) alongUnmovedAxes() {
	length := func(j int) float64 { return min(1e-3*p.pull/p.linear.Norm[j], 0.1*p.span(j)) }
	for j := 0; j < p.n && !p.found; j++ {
		if !p.held[j] && math.Abs(p.x[j]-p.start[j]) <= 1e-3*length(j) {
			p.axis(j, length(j))
			p.tryBothWays(1)
		}
	}
	scatter(p.probe)
	for j, held := range p.held {
		if p.probe[j] *= length(j); held {
			p.probe[j] = 0
		}
	}
	p.tryBothWays(1)
}
