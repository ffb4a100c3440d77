package lsq

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/ballast/ballast/solvers/internal/vec"
)

// SoftDirections yields the directions in which the Gauss-Newton model is blind. It sees no change in the null
// space of J, where a move may part two equal terms, or raise both factors of a product from 0. And it has no
// negative curvature, so it takes a saddle for a minimum.
func (m *gaussNewton) SoftDirections(_ float64, _ []bool, way []float64) iter.Seq[[]float64] {
	const scattered = 2
	return func(yield func([]float64) bool) {
		for k := 0; k <= scattered && m.Update() == nil && (m.newton.Nullity > 0 || slices.Contains(m.linear.Norm, 0)); k++ {
			if k > 0 {
				vec.Scatter(way, k)
				for j := range way {
					if k == 1 { // parameters are more often positive
						way[j] = math.Abs(way[j])
					}
					way[j] *= m.it.Extent(j)
				}
			}
			m.linear.ProjectOnNullSpace(way, m.active)
			if !yield(way) {
				return
			}
		}
		if m.Update() == nil && m.residualNorm > 1e2*m.noise() && m.newton.Projected < m.residualNorm/2 && m.negativeCurvature(way) {
			yield(way)
		}
	}
}

// negativeCurvature differences the Hessian of f from its values, and if that is indefinite writes the direction
// of least curvature.
func (m *gaussNewton) negativeCurvature(d []float64) bool {
	it, free := m.it, m.saddleSuspects()
	if len(free) == 0 {
		return false
	}
	// By the model, each step raises f by 1e-8 of itself.
	steps := make([][]float64, len(free))
	for k, j := range free {
		length := min(1e-4*m.residualNorm/m.linear.Norm[j], 1e-3*it.Extent(j))
		steps[k] = it.Vector()
		steps[k][j] = it.Clip(j, length)
		if steps[k][j] < length {
			steps[k][j] = it.Clip(j, -length)
		}
	}
	h, values := it.HessianAlong(it.X, it.F, it.G, steps, false), make([]float64, len(free))
	if !it.Eigen(h, values) || values[0] >= 0 {
		return false
	}
	clear(d)
	for k, step := range steps {
		it.Axpy(h[k*len(free)], step, d)
	}
	return true
}

// saddleSuspects returns the free parameters if they are few. The steps of a fit lead away from a saddle unless a
// symmetry holds them. So among many it returns some that have not moved, or have moved exactly as far as another.
func (m *gaussNewton) saddleSuspects() (suspects []int) {
	const most, same = 16, 1e-6
	it := m.it
	var free []int
	for j, active := range m.active {
		if !active {
			free = append(free, j)
		}
	}
	if len(free) <= most {
		return free
	}
	moved := func(j int) float64 { return math.Abs(it.X[j] - it.Start[j]) }
	slices.SortStableFunc(free, func(i, j int) int { return cmp.Compare(moved(i), moved(j)) })
	twins := func(k int) bool { return k > 0 && k < len(free) && moved(free[k-1]) >= (1-same)*moved(free[k]) }
	for k, j := range free {
		if len(suspects) < most && (moved(j) <= same*it.Extent(j) || twins(k) || twins(k+1)) {
			suspects = append(suspects, j)
		}
	}
	return suspects
}

// StepAcross is the Gauss-Newton step from x.
func (m *gaussNewton) StepAcross(step, x []float64, _ float64) bool {
	ok := m.aimFrom(x)
	copy(step, m.step)
	return ok
}
