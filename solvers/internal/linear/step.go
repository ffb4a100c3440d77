package linear

import (
	"math"
	"slices"
)

// Step sets the elements of p that are not active to the Levenberg-Marquardt step
// within ‖Dp‖ ≤ radius, or if straight to the Gauss-Newton step cut to that length.
// The active ones stay as they are, and do not count in the length. It reports whether
// the radius limited the step.
func (m *Model) Step(p []float64, active []bool, radius float64, straight bool) (limited bool) {
	shifted := false
	for j := range p {
		if !active[j] {
			p[j] = 0
		}
		shifted = shifted || p[j] != 0
	}
	if shifted {
		m.face.choose(active, p)
	} else {
		m.activate(active)
	}
	return m.face.solve(p, radius, straight)
}

// activate makes the face that of the variables that are not active.
func (m *Model) activate(active []bool) {
	if m.face.stale || !slices.Equal(active, m.face.active) {
		m.face.choose(active, nil)
	}
}

// Newton describes the shortest minimiser p of the model.
type Newton struct {
	// Projected is ‖Jp‖, the part of the residual that p removes. It is zero exactly at a
	// stationary point.
	Projected float64
	// Uncertainty is the most Projected that the errors of J could make from a unit residual.
	Uncertainty float64
	// Nullity counts the dependences among the columns that are not zero.
	Nullity int
	// Rank is that of the columns that are not active.
	Rank int
}

// Newton sets p to the shortest minimiser in the variables that are not active.
func (m *Model) Newton(p []float64, active []bool) Newton {
	clear(p)
	m.Step(p, active, math.Inf(1), true)
	f := m.face
	return Newton{f.projected(), f.tolerance / f.rcond, len(f.free) - f.rank, f.rank}
}

// ProjectOnNullSpace keeps the part of p, in the variables that are not active, that
// does not change the model.
func (m *Model) ProjectOnNullSpace(p []float64, active []bool) {
	m.activate(active)
	f := m.face
	for j, norm := range m.Norm {
		if norm > 0 && (active[j] || !f.deficient()) {
			p[j] = 0
		}
	}
	if !f.deficient() {
		return
	}
	for i, sigma := range f.sigma[:f.rank] {
		along, row := 0.0, f.a.Row(i)
		for k, j := range f.free {
			along += row[k] / sigma * (p[j] * f.unit[k])
		}
		for k, j := range f.free {
			p[j] -= along * (row[k] / sigma) / f.unit[k]
		}
	}
}
