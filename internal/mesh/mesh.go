// Package mesh makes the sparse positive definite matrices of grids and irregular meshes, for tests and benchmarks.
package mesh

import (
	"math"
	"math/rand/v2"

	"github.com/ballast/ballast/internal/csc"
)

// entries is one triangle of a matrix that is being listed.
type entries struct {
	i, j []int
	v    []float64
}

func (e *entries) add(i, j int, v float64) {
	e.i, e.j, e.v = append(e.i, i), append(e.j, j), append(e.v, v)
}

// Grid returns the Laplacian of a grid with so many points on each side, with zero on the boundary: five
// points to a row in two dimensions, and seven in three.
func Grid(side, dimensions int) (*csc.Symmetric, error) {
	var e entries
	n := power(side, dimensions)
	for point := range n {
		e.add(point, point, 2*float64(dimensions))
		for step := 1; step < n; step *= side {
			if point/step%side > 0 {
				e.add(point, point-step, -1)
			}
		}
	}
	return csc.NewSymmetric(n, e.i, e.j, e.v)
}

func power(side, dimensions int) int { return int(math.Pow(float64(side), float64(dimensions))) }

// point has three coordinates, of which a plane uses two.
type point [3]float64

func (p point) distance(q point) float64 {
	x, y, z := p[0]-q[0], p[1]-q[1], p[2]-q[2]
	return math.Sqrt(x*x + y*y + z*z)
}

// Irregular returns the Laplacian of a mesh in two or three dimensions, plus a small multiple of I. Each cell of a grid
// has a point at a random place, but for some round holes. Points in neighbouring cells are joined if they are near, which
// gives each about as many neighbours as in a mesh of triangles or tetrahedra. They are numbered at random.
func Irregular(side, dimensions int) (*csc.Symmetric, error) {
	const reach, mass = 1.55, 0.01
	r := rand.New(rand.NewPCG(uint64(side), uint64(dimensions)))
	points, number, n := scatterPoints(r, side, dimensions)
	var e entries
	for cell, i := range number {
		if i < 0 {
			continue
		}
		diagonal := mass
		for around := range power(3, dimensions) {
			other := cell + (around%3 - 1) + (around/3%3-1)*side + (dimensions-2)*(around/9-1)*side*side
			if other == cell || other < 0 || other >= len(number) || number[other] < 0 {
				continue
			}
			if d := points[cell].distance(points[other]); d < reach {
				diagonal += reach - d
				if other < cell {
					e.add(i, number[other], d-reach)
				}
			}
		}
		e.add(i, i, diagonal)
	}
	return csc.NewSymmetric(n, e.i, e.j, e.v)
}

// scatterPoints returns the point of each cell and its number, from 0 to n-1, or -1 if it lies in a hole.
func scatterPoints(r *rand.Rand, side, dimensions int) (points []point, number []int, n int) {
	var holes [6]point
	for h := range holes {
		for axis := range dimensions {
			holes[h][axis] = r.Float64() * float64(side)
		}
	}
	points, number = make([]point, power(side, dimensions)), make([]int, power(side, dimensions))
	for _, cell := range r.Perm(len(points)) {
		for axis, rest := 0, cell; axis < dimensions; axis, rest = axis+1, rest/side {
			points[cell][axis] = float64(rest%side) + r.Float64()
		}
		number[cell] = n
		for _, centre := range holes {
			if points[cell].distance(centre) < float64(side)/10 {
				number[cell] = -1
			}
		}
		if number[cell] >= 0 {
			n++
		}
	}
	return points, number, n
}
