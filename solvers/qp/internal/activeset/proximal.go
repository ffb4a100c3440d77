package activeset

import (
	"math"

	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/program"
	"github.com/ballast/ballast/solvers/qp/internal/units"
)

// proximalWeight is that of the proximal term, in equilibrated units. A smaller one takes fewer passes,
// and makes the working set's rows look more nearly dependent.
const proximalWeight = 1e-6

// Regularize factors G plus a proximal term, for a G that is not definite. shift is a diagonal that
// makes it semidefinite. It reports whether it could.
func (s *Solver) Regularize(u *units.Units, shift []float64) bool {
	d, m := s.data, &s.metric
	u.Find(d)
	s.definite = false
	for share := 4 * leastPivot; share < 1; share *= 64 {
		for j, unit := range u.Variable {
			m.proximal[j] = proximalWeight/(u.Objective*unit)/unit + share*math.Abs(d.Diagonal[j]) + shift[j]
		}
		if m.factor() {
			return true
		}
	}
	return false
}

// fit sets the change to the coefficients of the combination of the working set's rows that is nearest to v.
func (s *Solver) fit(v []float64) {
	k := len(s.members)
	clear(s.right[:k])
	s.data.AddProduct(s.right[:k], 1, blas.NoTrans, &s.basis.rows.View, v)
	s.basis.solve(s.change, s.right)
	s.known = 0
}

// extrapolate follows a pass that moved x and kept the working set. Where G is flat, each further pass
// would only repeat that step. So it isolates the flat part of the step, and goes along it as far as the
// objective falls and the constraints allow. It reports whether there is no limit, with the ray in answer.
func (s *Solver) extrapolate(answer *program.Point) (unbounded bool) {
	const flat = 0x1p-26 // of the proximal term's curvature: what rounding leaves of none
	d, p, ray := s.data, &s.base, answer.Ray
	copy(ray, s.lastStep)
	for range 3 {
		s.flatten(ray)
	}
	kept := s.proximalSquare(ray)
	if kept < s.proximalSquare(s.lastStep)/64 { // the passes converge fast enough
		return false
	}
	d.Activities(s.activity, ray)
	d.Curve(s.step, ray)
	slope, curvature := d.Dot(ray, p.Force)+d.Dot(ray, d.C), d.Dot(ray, s.step)
	if !(slope < 0) {
		return false
	}
	length := math.Inf(1)
	if curvature > flat*kept {
		length = -slope / curvature
	}
	noise := 0x1p-30 * weightedSum(ray, s.metric.scale[d.M:]) // the rate of a row that depends on the members
	for k, rate := range s.activity {
		if s.states[k] != inside && math.Abs(rate)*s.metric.scale[k] > noise {
			if room := (d.Side(k, rate) - p.Activity[k]) / rate; room < length {
				length = room
			}
		}
	}
	if length > 1e3 {
		copy(s.step, ray)
		if s.checker.Descends(ray) {
			return true
		}
		copy(ray, s.step)
	}
	if length > 1 && vec.Finite(length) {
		d.Axpy(length, ray, p.X)
		s.evaluateBase()
	}
	return false
}

// proximalSquare returns the curvature of the proximal term along x.
func (s *Solver) proximalSquare(x []float64) (sum float64) {
	for j, weight := range s.metric.proximal {
		sum += weight * x[j] * x[j]
	}
	return sum
}

// flatten is a step of inverse iteration on the null space of the working set: it keeps the directions
// in which the proximal term outweighs G.
func (s *Solver) flatten(x []float64) {
	for j, weight := range s.metric.proximal {
		x[j] *= weight
	}
	s.metric.forward(x)
	s.fit(x)
	s.data.AddProduct(x, -1, blas.Trans, &s.basis.rows.View, s.change)
	s.metric.backward(x)
	for _, m := range s.members {
		if j := m.constraint - s.data.M; j >= 0 {
			x[j] = 0
		}
	}
}
