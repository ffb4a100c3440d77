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
	status, reason := f.status, f.reason
	if f.f == 0 && status == Converged {
		return
	}
	f.status = 0
	if f.examine() {
		p := prober{fitter: f, margin: 4*f.noise() + 1e-12*f.f}
		plateau := p.alongIdleAxes()
		p.alongNullSpace()
		p.alongUnmovedAxes()
		if p.found {
			f.radius, f.polishBelow = 0, firstPolish
			clear(f.widest)
			return
		}
		switch {
		case status != Converged:
		case plateau >= 0:
			status, reason = Flat, Reason{Test: fmt.Sprintf("x[%d] is on a plateau, where it has no effect on the residuals", plateau)}
		case maxAbs(f.linear.Norm) == 0 && !p.changed && len(f.rows.Skip) < f.n:
			status, reason = Flat, Reason{Test: "the residuals do not change near x"}
		}
	}
	f.stop(status, reason)
}

type prober struct {
	*fitter
	margin  float64 // by which f must change for that to count
	changed bool    // it has
	found   bool    // x has moved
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
	if value < p.f-p.margin+2*min(slope, 0) && p.linearize(p.trial) {
		p.moveTo(p.trial, value, p.linear.Gradient)
		p.found = true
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
// has died out. It returns one that has no effect near x but has elsewhere, or -1.
func (p *prober) alongIdleAxes() (plateau int) {
	plateau = -1
	for j := 0; j < p.n && !p.found; j++ {
		lower, upper := p.box.limits(j)
		if lower == upper || !(p.linear.Norm[j]*p.extent(j) <= 1e-6*p.pull) {
			continue
		}
		earlier, x := p.changed, p.x[j]
		p.changed = false
		p.axis(j, p.extent(j))
		p.tryBothWays(0.1)
		near := p.changed
		p.tryBothWays(1)
		for share := 0.5; share > 1e-4 && x != 0; share /= 2 {
			p.axis(j, share*x+(1-share)*p.start[j]-x)
			p.try(1)
			p.axis(j, share*x-x)
			p.try(1)
		}
		if p.changed && !near && !p.held[j] {
			plateau = j
		}
		p.changed = p.changed || earlier
	}
	return plateau
}

// alongNullSpace tries moves that the model cannot see, such as one that parts two equal terms, or raises
// both factors of a product from 0.
func (p *prober) alongNullSpace() {
	const directions = 6
	if !p.newton.Deficient && !slices.Contains(p.linear.Norm, 0) {
		return
	}
	random := rand.NewPCG(1, 1)
	for k := 0; k < directions && !p.found; k++ {
		for j := range p.probe {
			p.probe[j] = p.extent(j) * (float64(random.Uint64()>>11)*0x1p-52 - 1)
		}
		if !p.linearize(p.x) {
			return
		}
		p.linear.ProjectOnNullSpace(p.probe, p.held)
		longest := 0.0
		for j, v := range p.probe {
			longest = max(longest, math.Abs(v)/p.extent(j))
		}
		if longest > 0 {
			p.tryBothWays(0.1 / longest)
			p.tryBothWays(1e-3 / longest)
		}
	}
}

// alongUnmovedAxes tries the parameters that are still at their start, where symmetry may have kept them on
// a ridge, and then all of them at once. By the model, each move raises f by a millionth.
func (p *prober) alongUnmovedAxes() {
	length := func(j int) float64 { return min(1e-3*p.pull/p.linear.Norm[j], 0.1*p.extent(j)) }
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
