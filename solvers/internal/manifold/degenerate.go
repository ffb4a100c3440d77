package manifold

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/feasible"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// This file is for a chart that leaves out a near constraint.

// sortCoordinates returns those that the convergence test can move, and those that are obstructed.
//
// The test moves some coordinates while the others stay, and so cannot count on those to make room. So they are admitted
// in groups: each one that has a slope, those that are free, those on a bound, and last those that f presses there.
func (c *chart) sortCoordinates() (open, obstructed []int) {
	var free, weak, pressed []int
	for j := range c.p.N {
		switch {
		case c.lower[j] == c.upper[j]:
		case steep(c.origin.Point, j, c.rows), c.degenerate && c.sloped(j) && !c.canMove([]int{j}):
			obstructed = append(obstructed, j)
		case c.pressed(j):
			pressed = append(pressed, j)
		case c.onBound(j):
			weak = append(weak, j)
		default:
			free = append(free, j)
		}
	}
	var admit func(group []int)
	admit = func(group []int) {
		switch {
		case len(group) == 0:
		case !c.degenerate || c.canMove(slices.Concat(open, group)):
			open = append(open, group...)
		case len(group) == 1:
			obstructed = append(obstructed, group[0])
		default:
			admit(group[:len(group)/2])
			admit(group[len(group)/2:])
		}
	}
	admit(free)
	admit(weak)
	admit(pressed)
	slices.Sort(open)
	return open, obstructed
}

func (c *chart) onBound(j int) bool {
	return c.origin.X[j] == c.lower[j] || c.origin.X[j] == c.upper[j]
}

// canMove reports whether the near constraints still hold when the given coordinates move together, either way. One that
// is near a bound moves away from that both times.
func (c *chart) canMove(coordinates []int) bool {
	p, q := c.p, c.origin
	scattered, step, w := p.Vector(), p.Vector(), p.Vector()
	vec.Scatter(scattered, 0)
	for _, sign := range [...]float64{1, -1} {
		for _, j := range coordinates {
			step[j] = inwards(sign*obstacleDistance*scattered[j]*q.Extent[j], q.X[j], c.lower[j], c.upper[j])
		}
		feasible.NewBox(c.lower, c.upper).Place(w, q.X, 1, step)
		if !c.retract(w) {
			return false
		}
		for i := range q.C {
			if near(p, q.Point, p.N+i) && !c.holds(i) {
				return false
			}
		}
	}
	return true
}

// sloped reports whether the chart has a slope along coordinate j that no bound opposes.
func (c *chart) sloped(j int) bool {
	return !c.pressed(j) && math.Abs(c.origin.slopes[j])*c.origin.Extent[j] > touching*steepest(c.origin.Point)
}

// unbalanced returns those of the coordinates that are sloped. If x is a minimiser all the same, a constraint outside
// the chart holds it, and the multipliers of the chart are not its own.
func (c *chart) unbalanced(coordinates []int) []int {
	return slices.DeleteFunc(slices.Clone(coordinates), func(j int) bool { return !c.sloped(j) })
}

// bounded reports whether multipliers of the origin are true ones. Near a point that has none, they grow without bound,
// since they make up for gradients that the basis takes to be dependent.
func (c *chart) bounded(y []float64) bool {
	q := c.origin.Point
	for i, bend := range c.bends {
		if k := c.p.N + i; math.Abs(y[k])*q.Extent[k]*leastPivot(bend) > steepest(q) {
			return false
		}
	}
	return true
}

// doubtfulDirections returns the changes in x that the convergence test cannot vouch for, given the coordinates that it
// has held. There are none if the chart has a minimiser at the origin even when those move.
func (c *chart) doubtfulDirections(obstructed []int, seed int) (directions [][]float64) {
	if !c.degenerate && len(obstructed) == 0 {
		return nil
	}
	var loose, doubtful []int
	for j := range c.p.N {
		if c.pressed(j) {
			continue
		}
		if !steep(c.origin.Point, j, c.rows) {
			loose = append(loose, j)
		}
		if slices.Contains(obstructed, j) || c.onBound(j) {
			doubtful = append(doubtful, j)
		}
	}
	if len(doubtful) == 0 {
		return nil
	}
	unbalanced, soft := c.unbalanced(obstructed), c.softDirections(loose)
	if len(unbalanced)+len(soft) == 0 {
		return nil
	}
	axes := slices.Concat(unbalanced, slices.DeleteFunc(slices.Clone(doubtful), func(j int) bool { return slices.Contains(unbalanced, j) }))
	for _, j := range axes[:min(len(axes), maxAxes)] {
		directions = append(directions, c.combine([]int{j}, []float64{1}))
	}
	for k := range min(2*(len(doubtful)-1), maxScattered) {
		weights := make([]float64, len(doubtful))
		vec.Scatter(weights, maxScattered*seed+k)
		directions = append(directions, c.combine(doubtful, weights))
	}
	return append(directions, soft...)
}

// softDirections returns the eigenvectors of least curvature in the given coordinates, unless that is clearly positive.
func (c *chart) softDirections(coordinates []int) (directions [][]float64) {
	const softness = 1e-3 // which is above the error of any Hessian
	p, extent, d := c.p, c.origin.Extent, len(coordinates)
	h, values := dense.Make(d*d), make([]float64, d)
	if d == 0 {
		return nil
	}
	if !c.curvature(h, coordinates) {
		clear(h)
	}
	for a, i := range coordinates {
		for b, j := range coordinates {
			h[a*d+b] *= extent[i] * extent[j]
		}
	}
	p.Counts.Factorizations++
	p.Eigen(h, values)
	for e, value := range values[:min(d, maxSoft)] {
		if value <= softness*(vec.MaxAbs(values)+c.across()) {
			directions = append(directions, c.combine(coordinates, mat.Col(nil, e, mat.NewDense(d, d, h))))
		}
	}
	return directions
}

// combine returns the tangent along which each of the coordinates moves by its weight, in units of its extent.
func (c *chart) combine(coordinates []int, weights []float64) []float64 {
	p, d, tangent := c.p, len(coordinates), c.p.Vector()
	for a, j := range coordinates {
		weights[a] *= c.origin.Extent[j]
	}
	p.BLAS.Dgemv(blas.NoTrans, p.N, d, 1, c.tangents(coordinates), d, weights, 1, 0, tangent, 1)
	p.Scal(1/c.origin.Span(tangent), tangent)
	return tangent
}
