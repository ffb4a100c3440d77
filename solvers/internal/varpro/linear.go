package varpro

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/solvers/internal/vec"
)

// dependent is the share of a column, outside the span of those before it, below which it is left out. What remained
// would be mostly rounding, and a search would find where that happens to fit.
const dependent = 1e-11

// linearFit minimises ‖emphasis·(offset + Σ move[k]·columns[k])‖ with each move between its bounds, by Gram-Schmidt.
// The basis is kept, since the Jacobian is projected on it.
type linearFit struct {
	space        *vec.Space
	offset       []float64
	columns      [][]float64
	emphasis     []float64 // a factor for each row, or nil for ones
	lower, upper []float64
	move         []float64

	held     []bool      // at a bound
	used     []int       // the columns that are neither held nor dependent
	basis    [][]float64 // orthonormal, one for each of those
	triangle [][]float64 // triangle[k] is used column k in the basis, after division by sizes[k]
	sizes    []float64
	parts    []float64
}

func newLinearFit(space *vec.Space, m, n int) *linearFit {
	vectors := func(length int) [][]float64 {
		v := make([][]float64, n)
		for k := range v {
			v[k] = make([]float64, length)
		}
		return v
	}
	return &linearFit{
		space: space, offset: make([]float64, m), columns: vectors(m), basis: vectors(m), triangle: vectors(n), held: make([]bool, n),
		lower: make([]float64, n), upper: make([]float64, n), move: make([]float64, n), sizes: make([]float64, n), parts: make([]float64, n),
	}
}

// solve finds the moves, and writes the residuals without their emphasis to r. It holds at its bound a move that
// passes it, and frees one that the residuals pull inwards. That could cycle, so in the end it only holds.
func (f *linearFit) solve(r []float64) {
	clear(f.held)
	for changes := 0; ; changes++ {
		f.solveFree(r)
		if !f.holdOne() && (changes > 3*len(f.move) || !f.freeOne(r)) {
			return
		}
	}
}

// holdOne holds the move that has most effect beyond its bounds, and reports whether there was one.
func (f *linearFit) holdOne() bool {
	worst, most := -1, 0.0
	for place, k := range f.used {
		if excess := max(f.lower[k]-f.move[k], f.move[k]-f.upper[k]) * f.sizes[place]; excess > most {
			worst, most = k, excess
		}
	}
	if worst >= 0 {
		f.held[worst], f.move[worst] = true, min(max(f.move[worst], f.lower[worst]), f.upper[worst])
	}
	return worst >= 0
}

// freeOne frees a move whose bound does not help, and reports whether there was one.
func (f *linearFit) freeOne(r []float64) bool {
	for k, held := range f.held {
		if !held {
			continue
		}
		slope := 0.0
		for i, c := range f.columns[k] {
			if f.emphasis != nil {
				c *= f.emphasis[i] * f.emphasis[i]
			}
			slope += c * r[i]
		}
		if slope < 0 && f.move[k] < f.upper[k] || slope > 0 && f.move[k] > f.lower[k] {
			f.held[k] = false
			return true
		}
	}
	return false
}

// solveFree solves for the moves that are not held.
func (f *linearFit) solveFree(r []float64) {
	copy(r, f.offset)
	f.used = f.used[:0]
	for k, column := range f.columns {
		if f.held[k] {
			f.space.Axpy(f.move[k], column, r)
			continue
		}
		f.move[k] = 0
		f.extendBasis(k)
	}
	f.project(r)
	for place := len(f.used) - 1; place >= 0; place-- {
		share := f.parts[place] / f.triangle[place][place]
		floats.AddScaled(f.parts[:place], -share, f.triangle[place][:place])
		f.move[f.used[place]] = -share / f.sizes[place]
	}
}

// extendBasis adds column k, unless it is dependent.
func (f *linearFit) extendBasis(k int) {
	place := len(f.used)
	q := f.basis[place]
	copy(q, f.columns[k])
	if f.emphasis != nil {
		floats.Mul(q, f.emphasis)
	}
	size := vec.MaxAbs(q)
	if size < vec.Underflow {
		return
	}
	f.space.Scal(1/size, q)
	whole := f.space.Dot(q, q)
	f.orthogonalize(q, f.triangle[place])
	left := f.space.Dot(q, q)
	if left <= dependent*dependent*whole {
		return
	}
	f.triangle[place][place], f.sizes[place] = math.Sqrt(left), size
	f.space.Scal(1/math.Sqrt(left), q)
	f.used = append(f.used, k)
}

// orthogonalize takes the basis out of v, and writes how much of each vector it took. A second pass removes what
// rounding left of the first.
func (f *linearFit) orthogonalize(v, parts []float64) {
	clear(parts)
	for range 2 {
		for place, q := range f.basis[:len(f.used)] {
			part := f.space.Dot(q, v)
			f.space.Axpy(-part, q, v)
			parts[place] += part
		}
	}
}

// project replaces v by what is left of it after a fit by the columns that are used.
func (f *linearFit) project(v []float64) {
	if f.emphasis != nil {
		floats.Mul(v, f.emphasis)
	}
	f.orthogonalize(v, f.parts)
	if f.emphasis != nil {
		floats.Div(v, f.emphasis)
	}
}
