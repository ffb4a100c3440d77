package lsq

import (
	"math"
)

// RunsOff returns a parameter that is on its way to infinity, or −1. The Jacobian shows such a valley when its slope is
// already lost in the rounding of f.
func (f *Fit) RunsOff() int {
	m := f.model
	if m.Update() != nil || m.residualNorm <= 1e2*m.noise() {
		return -1
	}
	for j, x := range m.it.X {
		if m.it.Outgrown(j) && math.Abs(m.step[j]) > math.Abs(x)/4 {
			return j
		}
	}
	return m.lostToCancellation()
}

// lostToCancellation returns a parameter whose term has grown far beyond the residuals of the start, while J has lost
// rank, or −1. Terms that cancel ever more closely end so, as in a·exp(b·t) + c fitted to a line. The Gauss-Newton
// step then no longer has the direction of the valley.
func (m *gaussNewton) lostToCancellation() int {
	const outgrown = 100
	it := m.it
	if m.newton.Nullity == 0 {
		return -1
	}
	for j, undetermined := range m.linear.Spread(m.active).Undetermined {
		size := math.Abs(it.X[j])
		if undetermined && size > outgrown*math.Abs(it.Start[j]) && size*m.linear.Norm[j] > outgrown*math.Sqrt(2*it.StartF) {
			if m.RankIsLocal() {
				return j
			}
			break
		}
	}
	return -1
}
