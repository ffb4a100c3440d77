package lsq

import (
	"math"
	"slices"
)

// CancellingTerm returns a parameter whose term has grown far beyond the residuals of the start, while J has lost rank, or
// −1. Terms that cancel ever more closely end so, as in a·exp(b·t) + c fitted to a line. The Gauss-Newton step then no
// longer has the direction of the valley.
func (m *gaussNewton) CancellingTerm(outgrowth float64) int {
	it := m.it
	if m.Update() != nil || m.newton.Nullity == 0 || m.residualNorm <= 1e2*m.noise() {
		return -1
	}
	for j, undetermined := range m.linear.Spread(m.active).Undetermined {
		size := math.Abs(it.X[j])
		if undetermined && size > outgrowth*math.Abs(it.Start[j]) && size*m.linear.Norm[j] > outgrowth*math.Sqrt(2*it.StartF) {
			return j
		}
	}
	return -1
}

// RankIsLocal reports whether J has a higher rank at the start, or on the way to the origin, where exponentials
// and the like come to life.
func (m *gaussNewton) RankIsLocal() bool {
	if m.Update() != nil {
		return false
	}
	it, rank, point := m.it, m.newton.Rank, slices.Clone(m.it.Start)
	for _, share := range [...]float64{0, 0.9, 0.999} {
		if share > 0 {
			it.Place(point, -share, it.X)
		}
		if m.linearize(point) {
			copy(m.linear.Scale, m.linear.Norm)
			if m.linear.Newton(m.work, m.active).Rank > rank {
				return true
			}
		}
	}
	return false
}
