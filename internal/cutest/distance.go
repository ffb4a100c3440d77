package cutest

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// halfSpace is normal·s ≥ offset, for a normal of length 1.
type halfSpace struct {
	normal []float64
	offset float64
}

// leastDistance returns the shortest s of n entries in all the half-spaces, and reports whether it found one. It is
// the dual active-set method of Goldfarb and Idnani (1983), for the identity as the Hessian.
func leastDistance(faces []halfSpace, n int) ([]float64, bool) {
	s, scale := make([]float64, n), 0.0
	for _, f := range faces {
		scale = max(scale, f.offset)
	}
	var active activeSet
	for range 10 * len(faces) {
		worst, gap := -1, 1e-12*scale
		for i, f := range faces {
			if g := f.offset - floats.Dot(f.normal, s); g > gap {
				worst, gap = i, g
			}
		}
		if worst < 0 {
			return s, true
		}
		if !active.enter(s, faces[worst]) {
			return nil, false
		}
	}
	return nil, false
}

// activeSet holds independent normals with their multipliers. Normal i is Σ r[i][k]·q[k], for orthonormal q.
type activeSet struct {
	normals, q, r [][]float64
	multipliers   []float64
}

// split returns the part of v that is orthogonal to the normals, and the coordinates of the rest along q.
func (a *activeSet) split(v []float64) (across, along []float64) {
	across, along = slices.Clone(v), make([]float64, len(a.q))
	for range 2 {
		for k, q := range a.q {
			c := floats.Dot(q, across)
			along[k] += c
			floats.AddScaled(across, -c, q)
		}
	}
	return across, along
}

func (a *activeSet) push(normal []float64) {
	across, along := a.split(normal)
	length := floats.Norm(across, 2)
	floats.Scale(1/length, across)
	a.normals, a.q, a.r = append(a.normals, normal), append(a.q, across), append(a.r, append(along, length))
}

func (a *activeSet) remove(i int) {
	later := slices.Clone(a.normals[i+1:])
	a.normals, a.q, a.r, a.multipliers = a.normals[:i], a.q[:i], a.r[:i], slices.Delete(a.multipliers, i, i+1)
	for _, normal := range later {
		a.push(normal)
	}
}

// enter moves s to the boundary of a violated half-space, dropping each active one whose multiplier reaches 0 on
// the way. It reports false if the half-spaces have no point in common.
func (a *activeSet) enter(s []float64, f halfSpace) bool {
	for multiplier := 0.0; ; {
		across, rates := a.split(f.normal)
		for i := len(rates) - 1; i >= 0; i-- {
			rates[i] /= a.r[i][i]
			floats.AddScaled(rates[:i], -rates[i], a.r[i][:i])
		}
		t, leaving := math.Inf(1), -1
		if square := floats.Dot(across, across); square > 1e-20 {
			t = (f.offset - floats.Dot(f.normal, s)) / square
		}
		for i, rate := range rates {
			if rate > 0 && a.multipliers[i]/rate < t {
				t, leaving = a.multipliers[i]/rate, i
			}
		}
		if !(t < math.Inf(1)) {
			return false
		}
		floats.AddScaled(s, t, across)
		floats.AddScaled(a.multipliers, -t, rates)
		multiplier += t
		if leaving < 0 {
			a.push(f.normal)
			a.multipliers = append(a.multipliers, multiplier)
			return true
		}
		a.remove(leaving)
	}
}
