package cutest

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// neighbourhood is how far the judge may move a variable, as a share of max(1, |x|).
	neighbourhood = 0.05
	// tolerance is the fall in f, as a share of max(1, |f|), that refutes a claim.
	tolerance = 1e-6
	// ripple is the rise in f, in the same measure, that is taken for rounding rather than a hill.
	ripple = 1e-11
	// descents limits the judge's iterations.
	descents = 100
)

// SameValue reports whether f is, to the judge's tolerance, no higher than the best known.
func (p *Problem) SameValue(f float64) bool { return f-p.Best <= tolerance*max(1, math.Abs(p.Best)) }

// Solves reports whether x is within the bounds, and a descent that stays within 5% of it gains less than
// 1e-6·max(1, |f|). If the rows are constraints, x must satisfy them to 1e-6, and the descent keeps to them.
func (p *Problem) Solves(x []float64) bool {
	if p.RowLower != nil {
		return p.solvesConstrained(x)
	}
	f := p.Objective.Value(x)
	d := descent{p: p, x: slices.Clone(x), f: f}
	for i, v := range x {
		if !(p.Lower[i] <= v && v <= p.Upper[i]) {
			return false
		}
		room := neighbourhood * max(1, math.Abs(v))
		d.lower, d.upper = append(d.lower, max(v-room, p.Lower[i])), append(d.upper, min(v+room, p.Upper[i]))
	}
	refuting := f - tolerance*max(1, math.Abs(f))
	for range descents {
		if before := d.f; d.f <= refuting || d.iterate() >= before {
			break
		}
	}
	return d.f > refuting
}

// descent is a damped Newton method in a box, on exact derivatives and gonum's eigendecomposition.
type descent struct {
	p            *Problem
	x            []float64
	f            float64
	lower, upper []float64
}

// iterate follows the gradient, the path of damped Newton steps and the direction of least curvature, moves
// to the lowest point found, and returns its value.
func (d *descent) iterate() float64 {
	n, from, start := len(d.x), slices.Clone(d.x), d.f
	g, h, scale := d.scaledModel()
	// follow tries ever longer steps, and stops where f rises, so as not to cross a hill.
	follow := func(step func(dst []float64, t float64)) {
		trial, lowest := make([]float64, n), start
		for t := 1e-12; t < 1e24; t *= 1.5 {
			step(trial, t)
			for i, s := range trial {
				trial[i] = min(max(from[i]+scale[i]*s, d.lower[i]), d.upper[i])
			}
			f := d.p.Objective.Value(trial)
			if !(f <= lowest+ripple*max(1, math.Abs(lowest))) {
				return
			}
			lowest = min(lowest, f)
			if f < d.f {
				d.f = f
				copy(d.x, trial)
			}
		}
	}
	follow(func(dst []float64, t float64) { floats.ScaleTo(dst, -t, g) })
	var eigen mat.EigenSym
	if !eigen.Factorize(h, true) {
		return d.f
	}
	var q mat.Dense
	eigen.VectorsTo(&q)
	values, rows := eigen.Values(nil), mat.DenseCopyOf(q.T())
	follow(func(dst []float64, t float64) {
		clear(dst)
		for k, value := range values {
			v := rows.RawRowView(k)
			floats.AddScaled(dst, -floats.Dot(v, g)/(math.Abs(value)+1/t), v)
		}
	})
	for _, sign := range []float64{1, -1} {
		follow(func(dst []float64, t float64) { floats.ScaleTo(dst, sign*t, rows.RawRowView(0)) })
	}
	return d.f
}

// scaledModel returns the derivatives in variables that give the Hessian a diagonal of at most 1. A variable
// that is pressed against the box, or whose derivatives are not finite, gets the scale 0.
func (d *descent) scaledModel() (g []float64, h *mat.SymDense, scale []float64) {
	n := len(d.x)
	g, h, scale = make([]float64, n), mat.NewSymDense(n, nil), make([]float64, n)
	d.p.Objective.Gradient(g, d.x)
	d.p.Objective.Hessian(h, d.x)
	for i, x := range d.x {
		width := d.upper[i] - d.lower[i]
		active := x == d.lower[i] && g[i] > 0 || x == d.upper[i] && g[i] < 0
		curvature := math.Abs(h.At(i, i)) + math.Abs(g[i])/width + tolerance/width/width
		if active || !(curvature < math.Inf(1)) {
			g[i] = 0
			continue
		}
		scale[i] = 1 / math.Sqrt(curvature)
		g[i] *= scale[i]
	}
	for i := range n {
		for j := i; j < n; j++ {
			v := h.At(i, j) * scale[i] * scale[j]
			if scale[i] == 0 || scale[j] == 0 || math.IsNaN(v-v) {
				v = 0
			}
			h.SetSym(i, j, v)
		}
		if scale[i] == 0 {
			h.SetSym(i, i, 1)
		}
	}
	return g, h, scale
}
