package barrier

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/kkt"
)

// system is the linear system of a Newton step, for diagonal matrices D ≥ 0 and E ≥ 0:
//
//	[ W + D   Jᵀ ] [dx]   [a]
//	[   J    −E  ] [dy] = [b]
//
// It is scaled so that the first block has about a unit diagonal, and J has rows of unit length. A row with a large
// E, which is an inequality that is far from active, is then eliminated by adding JᵀJ/E to the first block. The
// others would swamp that block, and stay. So many inequalities cost little, and equalities lose no digits.
type system struct {
	p *kkt.Program
	// diagonal is D followed by E. An infinite entry removes its variable or row.
	diagonal []float64

	scale            []float64
	kept, eliminated []int     // rows
	folded           []float64 // the eliminated rows, each over √E
	matrix           []float64
	order, stride    int
	offDiagonal, rhs []float64
	swaps            []int
	work             []float64
}

const (
	// eliminable is the least scaled E of an eliminated row. Elimination loses as many digits.
	eliminable = 1e-3
	// dualShift is added to the scaled E, so that dependent rows leave the matrix regular.
	dualShift = 1e-13
)

func newSystem(p *kkt.Program) *system {
	n, m := p.N, p.Rows.M
	return &system{
		p: p, diagonal: make([]float64, n+m), scale: make([]float64, n+m), kept: make([]int, 0, m), eliminated: make([]int, 0, m),
		folded: dense.Make(m * n), offDiagonal: make([]float64, n+m), rhs: make([]float64, n+m), swaps: make([]int, n+m),
		work: make([]float64, m), matrix: dense.Make((n + min(m, 2*n)) * dense.Stride(n+min(m, 2*n))),
	}
}

// factor factors the system at q, with shift/Extent² added to D, and reports whether W + D is then positive definite
// on the directions that the rows leave open. w may be nil for zero, and unit is the magnitude of f.
func (s *system) factor(q *kkt.Point, w []float64, shift, unit float64) bool {
	p, n := s.p, s.p.N
	s.equilibrate(q, w, shift, unit)
	s.order = n + len(s.kept)
	s.stride = dense.Stride(s.order)
	if need := s.order * s.stride; need > len(s.matrix) {
		s.matrix = dense.Make((n + p.Rows.M) * dense.Stride(n+p.Rows.M))
	}
	s.assemble(q, w, shift)
	p.Counts.Factorizations++
	positive, _, zero := p.Backend.LAPACK().LDL(s.order, s.matrix, s.stride, s.offDiagonal[:s.order], s.swaps[:s.order])
	return positive >= n && zero == 0
}

func (s *system) equilibrate(q *kkt.Point, w []float64, shift, unit float64) {
	n := s.p.N
	for j, size := range q.Extent[:n] {
		curvature := s.diagonal[j] + (unit+shift)/size/size
		if w != nil {
			curvature += math.Abs(w[j*n+j])
		}
		s.scale[j] = 1 / math.Sqrt(curvature)
	}
	s.kept, s.eliminated = s.kept[:0], s.eliminated[:0]
	for i := range q.C {
		k, row := n+i, s.rhs[:n]
		floats.MulTo(row, q.Row(i), s.scale[:n])
		norm := s.p.Norm(row)
		s.scale[k] = 1 / norm
		switch e := s.diagonal[k]; {
		case math.IsInf(e, 1) || e == 0 && norm == 0:
			s.scale[k] = 0
		case e >= eliminable*norm*norm:
			s.scale[k] = 1 / math.Sqrt(e)
			s.p.Scal(s.scale[k], row)
			copy(s.folded[len(s.eliminated)*n:], row)
			s.eliminated = append(s.eliminated, i)
		default:
			s.kept = append(s.kept, i)
		}
	}
}

// assemble writes the upper triangle.
func (s *system) assemble(q *kkt.Point, w []float64, shift float64) {
	n := s.p.N
	for i, scale := range s.scale[:n] {
		row := s.matrix[i*s.stride:][:s.order]
		if w == nil {
			clear(row[i:n])
		} else {
			from, to := w[i*n+i:(i+1)*n], row[i:n]
			for j, other := range s.scale[i:n] {
				to[j] = scale * from[j] * other
			}
		}
		if scale == 0 {
			row[i] = 1
		} else {
			row[i] += scale * (s.diagonal[i] + shift/q.Extent[i]/q.Extent[i]) * scale
		}
	}
	s.transposeKept(q)
	for r, kept := range s.kept {
		row, scale := s.matrix[(n+r)*s.stride:][n+r:s.order], s.scale[n+kept]
		clear(row)
		row[0] = -scale*s.diagonal[n+kept]*scale - dualShift
	}
	if len(s.eliminated) > 0 {
		s.p.BLAS.Dsyrk(blas.Upper, blas.Trans, n, len(s.eliminated), 1, s.folded, n, 1, s.matrix, s.stride)
	}
}

// transposeKept writes Jᵀ for the rows that are kept, in tiles that stay in the cache.
func (s *system) transposeKept(q *kkt.Point) {
	const tile = 32
	n := s.p.N
	for first := 0; first < n; first += tile {
		scales := s.scale[first:min(first+tile, n)]
		for r, i := range s.kept {
			from, to, scale := q.Row(i)[first:], s.matrix[first*s.stride+n+r:], s.scale[n+i]
			for j, other := range scales {
				to[j*s.stride] = other * from[j] * scale
			}
		}
	}
}

// solve overwrites v, which is a followed by b, with dx followed by dy.
func (s *system) solve(v []float64) {
	p, n, folded := s.p, s.p.N, len(s.eliminated)
	for j := range n {
		s.rhs[j] = s.scale[j] * v[j]
	}
	for r, i := range s.kept {
		s.rhs[n+r] = s.scale[n+i] * v[n+i]
	}
	for r, i := range s.eliminated {
		s.work[r] = s.scale[n+i] * v[n+i]
	}
	if folded > 0 {
		p.BLAS.Dgemv(blas.Trans, folded, n, 1, s.folded, n, s.work, 1, 1, s.rhs, 1)
	}
	p.Backend.LAPACK().LDLSolve(s.order, 1, s.matrix, s.stride, s.offDiagonal[:s.order], s.swaps[:s.order], s.rhs[:s.order], 1)
	if folded > 0 {
		p.BLAS.Dgemv(blas.NoTrans, folded, n, 1, s.folded, n, s.rhs, 1, -1, s.work, 1)
	}
	clear(v)
	for j := range n {
		v[j] = s.scale[j] * s.rhs[j]
	}
	for r, i := range s.kept {
		v[n+i] = s.scale[n+i] * s.rhs[n+r]
	}
	for r, i := range s.eliminated {
		v[n+i] = s.scale[n+i] * s.work[r]
	}
}
