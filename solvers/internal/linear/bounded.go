package linear

import "math"

// Minimize sets p to the shortest minimiser between the bounds, which must admit 0, and marks as active the
// elements that it holds at a bound. It holds one that passes its bound, and frees one that the gradient pulls
// inwards. That could cycle, so in the end it only holds.
func (m *Model) Minimize(p, lower, upper []float64, active []bool) {
	clear(active)
	for changes := 0; ; changes++ {
		m.Step(p, active, math.Inf(1), true)
		if !m.holdOne(p, lower, upper, active) && (changes > 3*len(p) || !m.freeOne(p, lower, upper, active)) {
			return
		}
	}
}

// holdOne holds the element that has most effect beyond its bounds, and reports whether there was one.
func (m *Model) holdOne(p, lower, upper []float64, active []bool) bool {
	worst, most := -1, 0.0
	for j, norm := range m.Norm {
		if excess := max(lower[j]-p[j], p[j]-upper[j]) * norm; excess > most {
			worst, most = j, excess
		}
	}
	if worst >= 0 {
		active[worst], p[worst] = true, min(max(p[worst], lower[worst]), upper[worst])
	}
	return worst >= 0
}

// freeOne frees an element whose bound does not help, and reports whether there was one.
func (m *Model) freeOne(p, lower, upper []float64, active []bool) bool {
	for j, held := range active {
		if !held {
			continue
		}
		m.Image(p)
		slope := m.Gradient[j] + m.blas.Ddot(m.r.Rows, m.r.Data[j:], m.r.RS, m.image, 1)
		if slope < 0 && p[j] < upper[j] || slope > 0 && p[j] > lower[j] {
			active[j] = false
			return true
		}
	}
	return false
}
