package linear

import "math"

// Region is where a step p may go: Lower ≤ p ≤ Upper, and ‖Dp‖ within a radius,
// for the positive D = diag(Scale). Lower ≤ 0 ≤ Upper. Between two calls of
// Factor, a model must always be given the same Region.
type Region struct {
	Scale, Lower, Upper []float64
}

// path is the workspace for a step that bends along the bounds.
type path struct {
	held          []bool
	target, point []float64
}

func newPath(n int) path {
	return path{held: make([]bool, n), target: make([]float64, n), point: make([]float64, n)}
}

// start chooses the face of the variables that the gradient does not press against
// a bound.
func (m *Model) start(in Region) {
	for j, g := range m.Gradient {
		m.path.held[j] = in.Lower[j] == 0 && g >= 0 || in.Upper[j] == 0 && g <= 0
	}
	if m.face.stale {
		m.face.choose(m.path.held, nil, in.Scale)
	}
}

// Newton sets p to the shortest minimiser of the model, with the variables held
// that the gradient presses against a bound and no other limit. It returns ‖Jp‖,
// which is zero exactly at a stationary point.
func (m *Model) Newton(p []float64, in Region) (reach float64) {
	m.start(in)
	clear(p)
	m.face.solve(p, in.Scale, math.Inf(1), true)
	return m.face.reach()
}

// Step sets p to the Levenberg-Marquardt step or, if straight, to the Gauss-Newton
// step cut to the radius. It reports whether the radius limited the step.
//
// A step that would cross bounds is projected on them, the variables that it stops
// are held at exactly Lower or Upper, and the rest are solved for again. The model
// falls with each such pass.
func (m *Model) Step(p []float64, in Region, radius float64, straight bool) (limited bool) {
	m.start(in)
	clear(p)
	held, target, left := m.path.held, m.path.target, radius
	for range len(p) {
		copy(target, p)
		limited = m.face.solve(target, in.Scale, left, straight)
		first, fraction := firstBound(p, target, in)
		if first < 0 {
			if m.face.stale && m.Decrease(target) < m.Decrease(p) {
				break // A cut step, or one with less radius to use, can be worse.
			}
			copy(p, target)
			break
		}
		m.advance(p, in, first, fraction)
		used := 0.0
		for j, v := range p {
			held[j] = held[j] || v == in.Lower[j] && target[j] < v || v == in.Upper[j] && target[j] > v
			if held[j] {
				used = math.Hypot(used, in.Scale[j]*v/radius)
			}
		}
		left = radius * math.Sqrt(max(0, 1-used*used))
		m.face.choose(held, p, in.Scale)
	}
	return limited
}

// firstBound returns the variable that first meets a bound on the way from p to
// target, or -1, and the fraction of the way at which it does.
func firstBound(p, target []float64, in Region) (first int, fraction float64) {
	first, fraction = -1, math.Inf(1)
	for j, v := range target {
		if v < in.Lower[j] || v > in.Upper[j] {
			if t := (in.clip(j, v) - p[j]) / (v - p[j]); t < fraction {
				first, fraction = j, t
			}
		}
	}
	return first, fraction
}

// advance moves p towards the target: to the first bound, or to a projection of a
// point further on if the model is lower there, which settles many bounds at once.
func (m *Model) advance(p []float64, in Region, first int, fraction float64) {
	target, point := m.path.target, m.path.point
	fall := func(t float64) float64 {
		for j, v := range p {
			point[j] = in.clip(j, v+t*(target[j]-v))
		}
		point[first] = in.clip(first, target[first])
		return m.Decrease(point)
	}
	best, most := fraction, fall(fraction)
	for t := 1.0; t > max(fraction, 0x1p-6); t /= 2 {
		if v := fall(t); v > most {
			best, most = t, v
		}
	}
	fall(best)
	copy(p, point)
}

func (in Region) clip(j int, v float64) float64 { return min(max(v, in.Lower[j]), in.Upper[j]) }
