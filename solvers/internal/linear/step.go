package linear

import (
	"math"
	"slices"
)

// Step sets the elements of p that are not held to the Levenberg-Marquardt step
// within ‖Dp‖ ≤ radius, or if straight to the Gauss-Newton step cut to that length.
// The held ones stay as they are, and do not count in the length. It reports whether
// the radius limited the step.
func (m *Model) Step(p []float64, held []bool, radius float64, straight bool) (limited bool) {
	shifted := false
	for j := range p {
		if !held[j] {
			p[j] = 0
		}
		shifted = shifted || p[j] != 0
	}
	if shifted {
		m.face.choose(held, p)
	} else {
		m.hold(held)
	}
	return m.face.solve(p, radius, straight)
}

// hold makes the face that of the variables that are not held.
func (m *Model) hold(held []bool) {
	if m.face.stale || !slices.Equal(held, m.face.held) {
		m.face.choose(held, nil)
	}
}

// Newton describes the shortest minimiser p of the model.
type Newton struct {
	// Reach is ‖Jp‖, the part of the residual that p removes. It is zero exactly at a
	// stationary point.
	Reach float64
	// Blur is the most Reach that the errors of J could make from a unit residual.
	Blur float64
	// Nullity counts the dependences among the columns that are not zero.
	Nullity int
}

// Newton sets p to the shortest minimiser in the variables that are not held.
func (m *Model) Newton(p []float64, held []bool) Newton {
	clear(p)
	m.Step(p, held, math.Inf(1), true)
	f := m.face
	return Newton{f.reach(), f.tolerance / f.rcond, len(f.free) - f.rank}
}

// ProjectOnNullSpace keeps the part of p, in the variables that are not held, that
// does not change the model.
func (m *Model) ProjectOnNullSpace(p []float64, held []bool) {
	m.hold(held)
	f := m.face
	for j, norm := range m.Norm {
		if norm > 0 && (held[j] || !f.deficient()) {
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
