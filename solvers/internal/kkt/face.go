package kkt

import (
	"math"

	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/feasible"
	"github.com/ballast/ballast/solvers/internal/objective"
	"github.com/ballast/ballast/solvers/internal/rank"
)

// Side says at which of its sides a constraint is held. It has the sign of the multiplier.
type Side int8

// An equality is always held, at its Lower side, and its multiplier may have either sign.
const (
	Lower Side = iota - 1
	Inactive
	Upper
)

// Face is a set of active constraints, linearised at a point.
//
// It measures each variable and each row in units of its Extent. Active bounds remove their variables. In the others,
// an independent set of the active rows is factored as L·Q. The first rows of the square Q span their gradients, and
// the rest span the tangent space.
type Face struct {
	Sides []Side

	p *Program
	q *Point

	free   []int // the variables whose bounds are not active
	rows   []int // the independent active rows
	basis  []float64
	l      []float64
	tau    []float64
	finder rank.Finder
	work   []float64
	u, v   []float64
}

// NewFace returns the face of the equalities of p.
func NewFace(p *Program) *Face {
	const block = 64 // of LAPACK's reflectors
	n, m := p.N, p.Rows.M
	rank := min(m, n)
	f := &Face{
		Sides: make([]Side, n+m), p: p, free: make([]int, 0, n), rows: make([]int, 0, m),
		basis: dense.Make(max(m, n) * n), l: dense.Make(rank * rank), tau: p.Vector(), u: p.Vector(), v: p.Vector(),
		work: make([]float64, (block+3)*(max(m, n)+2*block)),
	}
	for k := range f.Sides {
		f.Hold(k, Inactive)
	}
	return f
}

// Hold sets the side of constraint k, unless it is an equality.
func (f *Face) Hold(k int, side Side) {
	if f.p.Equality(k) {
		side = Lower
	}
	f.Sides[k] = side
}

// SideAt returns the side that constraint k is on at q: exactly for a bound, and to the tolerance for a row.
func (p *Program) SideAt(q *Point, k int) Side {
	within := 0.0
	if k >= p.N {
		within = feasible.Tolerance * q.Size[k]
	}
	switch below, above := math.Abs(q.V[k]-p.Lower[k]), math.Abs(p.Upper[k]-q.V[k]); {
	case below <= min(within, above):
		return Lower
	case above <= within:
		return Upper
	}
	return Inactive
}

// Target returns the value at which the active constraint k is held.
func (f *Face) Target(k int) float64 {
	if f.Sides[k] == Upper {
		return f.p.Upper[k]
	}
	return f.p.Lower[k]
}

// Dimension returns that of the tangent space.
func (f *Face) Dimension() int { return len(f.free) - len(f.rows) }

// Factor linearises the face at q, which must not change while the face is in use.
func (f *Face) Factor(q *Point) {
	p := f.p
	f.q, f.free, f.rows = q, f.free[:0], f.rows[:0]
	for k, side := range f.Sides {
		if k < p.N && side == Inactive {
			f.free = append(f.free, k)
		} else if k >= p.N && side != Inactive {
			f.rows = append(f.rows, k-p.N)
		}
	}
	n := len(f.free)
	if n == 0 {
		f.rows = f.rows[:0]
		return
	}
	p.Counts.Factorizations++
	// Pivoting is several times slower, and needless as a rule.
	if len(f.rows) > n || f.factorRows() < clearlyIndependent {
		f.dropDependentRows()
		f.factorRows()
	}
	rank := len(f.rows)
	for i := range rank {
		copy(f.l[i*rank:][:i+1], f.basis[i*n:])
	}
	p.Backend.LAPACK().Dorglq(n, n, rank, f.basis, n, f.tau[:rank], f.work, len(f.work))
}

// clearlyIndependent is a distance of each row from the span of those before it that leaves no doubt of the rank.
const clearlyIndependent = 1e-4

// entry returns the derivative of row i by variable j, in the units of the face.
func (f *Face) entry(i, j int) float64 {
	a := f.q.Row(i)[j]
	if math.Abs(a) == objective.Steep {
		return math.Copysign(1, a)
	}
	return a * f.q.Extent[j] / f.q.Extent[f.p.N+i]
}

// factorRows returns the least magnitude on the diagonal of L.
func (f *Face) factorRows() float64 {
	n, rank, least := len(f.free), len(f.rows), math.Inf(1)
	for r, i := range f.rows {
		for c, j := range f.free {
			f.basis[r*n+c] = f.entry(i, j)
		}
	}
	f.p.Backend.LAPACK().Dgelqf(rank, n, f.basis, n, f.tau[:rank], f.work, len(f.work))
	for r := range rank {
		least = min(least, math.Abs(f.basis[r*n+r]))
	}
	return least
}

// dropDependentRows keeps the rows that can be told from the span of the others.
func (f *Face) dropDependentRows() {
	n, m := len(f.free), len(f.rows)
	for r, i := range f.rows {
		for c, j := range f.free {
			f.basis[c*m+r] = f.entry(i, j)
		}
	}
	resolution := rank.Rounding(m + n)
	if f.p.Rows.Differenced() {
		resolution = 1e-9
	}
	count := f.finder.Find(&f.p.Space, dense.RowMajor(n, m, f.basis, m), resolution)
	kept := f.finder.Order[:count]
	for r, at := range kept {
		kept[r] = f.rows[at]
	}
	f.rows = append(f.rows[:0], kept...)
}

// Restore writes the shortest step that satisfies the active bounds and the linearised independent rows. The step
// has an entry for every constraint.
func (f *Face) Restore(step []float64) {
	p, q, n, rank := f.p, f.q, len(f.free), len(f.rows)
	for j, x := range q.X {
		step[j] = 0
		if f.Sides[j] != Inactive {
			step[j] = f.Target(j) - x
		}
	}
	p.Linearise(step, q)
	if rank == 0 {
		return
	}
	for r, i := range f.rows {
		k := p.N + i
		f.u[r] = (f.Target(k) - q.V[k] - step[k]) / q.Extent[k]
	}
	p.BLAS.Dtrsv(blas.Lower, blas.NoTrans, blas.NonUnit, rank, f.l, rank, f.u, 1)
	p.BLAS.Dgemv(blas.Trans, rank, n, 1, f.basis, n, f.u, 1, 0, f.v, 1)
	f.addFree(step, 1, f.v)
	p.Linearise(step, q)
}

// Place sets to.X to the end of a step from the point of the face, with the active bounds met exactly.
func (f *Face) Place(to *Point, step []float64) {
	f.p.Shift(to, f.q, 1, step)
	for j := range to.X {
		if f.Sides[j] != Inactive {
			to.X[j] = f.Target(j)
		}
	}
}

// addFree adds t·u, a move of the free variables in the units of the face, to a step.
func (f *Face) addFree(step []float64, t float64, u []float64) {
	for c, j := range f.free {
		step[j] += t * u[c] * f.q.Extent[j]
	}
}

// freeSlopes writes the part of a gradient for the free variables, in the units of the face.
func (f *Face) freeSlopes(dst, g []float64) {
	for c, j := range f.free {
		dst[c] = g[j] * f.q.Extent[j]
	}
}

// balance writes the multipliers y that best balance the gradient g, which it overwrites. Dependent rows leave a
// choice, and keep their prior multipliers.
func (f *Face) balance(y, g, prior []float64) {
	p, q, n, rank := f.p, f.q, len(f.free), len(f.rows)
	for k, side := range f.Sides {
		y[k] = 0
		if k >= p.N && side != Inactive {
			y[k] = prior[k]
		}
	}
	for _, i := range f.rows {
		y[p.N+i] = 0
	}
	p.AddRowGradients(g, 1, q, y[p.N:])
	if rank > 0 {
		f.freeSlopes(f.v, g)
		p.BLAS.Dgemv(blas.NoTrans, rank, n, -1, f.basis, n, f.v, 1, 0, f.u, 1)
		p.BLAS.Dtrsv(blas.Lower, blas.Trans, blas.NonUnit, rank, f.l, rank, f.u, 1)
	}
	for r, i := range f.rows {
		y[p.N+i] = f.u[r] / q.Extent[p.N+i]
		p.Axpy(y[p.N+i], q.Row(i), g)
	}
	for j := range g {
		if f.Sides[j] != Inactive {
			y[j] -= g[j]
		}
	}
}
