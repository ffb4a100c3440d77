package trs

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/csc"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/interrupt"
	"github.com/ballast/ballast/internal/memory"
)

var errMetricRange = errors.New("trs: the metric is too ill-conditioned for float64")

type metricKind int

const (
	ball metricKind = iota
	diagonalMetric
	denseMetric
)

// metric is M = 4^exp·RᵀR, with R upper triangular. The zero value is the identity.
type metric struct {
	kind  metricKind
	n     int
	exp   int
	root  []float64 // R: n×n, or its diagonal
	spare []float64 // the next root is made here, so that a bad M leaves this one whole
}

func (m *metric) set(p *problem, s mat.Symmetric) error {
	if isNil(s) {
		m.kind, m.exp = ball, 0
		return nil
	}
	_, diagonal := s.(mat.Diagonal)
	if !diagonal && csc.IsSparse(s) {
		compressed, err := compress("the metric", s)
		if err != nil {
			return err
		}
		s, diagonal = compressed, true
		compressed.DoNonZero(func(i, j int, _ float64) { diagonal = diagonal && i == j })
	}
	n, largest := s.SymmetricDim(), 0.0
	for i := range n {
		v := s.At(i, i)
		if !(v > 0) || !finite(v) {
			return fmt.Errorf("trs: metric[%d,%d] is %v; the diagonal must be positive and finite", i, i, v)
		}
		largest = max(largest, v)
	}
	exp, kind := exponent(largest)/2, diagonalMetric
	if diagonal || n == 0 {
		m.spare = resize(m.spare, n)
		for i := range n {
			m.spare[i] = math.Ldexp(math.Sqrt(s.At(i, i)), -exp)
		}
	} else {
		kind = denseMetric
		if err := m.factorDense(p, s, exp); err != nil {
			return err
		}
	}
	m.kind, m.n, m.exp = kind, n, exp
	m.root, m.spare = m.spare, m.root
	return nil
}

// factorDense leaves the Cholesky factor of 4^−exp·s in m.spare.
func (m *metric) factorDense(p *problem, s mat.Symmetric, exp int) error {
	if _, err := largestEntry(p.stop, "metric", s); err != nil {
		return err
	}
	n := s.SymmetricDim()
	if csc.IsSparse(s) {
		what := fmt.Sprintf("trs: a metric that is not diagonal is held dense, and so at order %d it", n)
		if err := memory.Check(what, float64(n)*float64(n)); err != nil {
			return err
		}
	}
	m.spare = resize(m.spare, n*n)
	for i := 0; i < n && !p.stop.Stopped(); i++ {
		row := m.spare[i*n+i : (i+1)*n]
		for j := range row {
			row[j] = s.At(i, i+j)
		}
		scaleByPowerOfTwo(row, -2*exp)
	}
	pivot := p.factorUpper(n, &m.spare, n)
	if err := canceled(p.stop); err != nil {
		return err
	}
	if pivot >= 0 {
		return fmt.Errorf("trs: the metric is not positive definite: Cholesky fails at row %d", pivot)
	}
	return nil
}

// solve overwrites x with R⁻¹x or R⁻ᵀx.
func (m *metric) solve(impl blas.Float64, t blas.Transpose, x []float64) {
	switch m.kind {
	case diagonalMetric:
		for i, r := range m.root {
			x[i] /= r
		}
	case denseMetric:
		impl.Dtrsv(blas.Upper, t, blas.NonUnit, m.n, m.root, m.n, x, 1)
	}
}

// reduce overwrites the lower triangular s with R⁻ᵀ·s·R⁻¹, and uses the upper triangle as scratch.
func (m *metric) reduce(stop interrupt.Check, impl blas.Float64, s blas64.Symmetric) {
	switch m.kind {
	case diagonalMetric:
		for i, ri := range m.root {
			row := s.Data[i*s.Stride:][:i+1]
			for j := range row {
				row[j] /= ri * m.root[j]
			}
		}
	case denseMetric:
		transposeLower(stop, s.Data, s.Data, m.n, s.Stride)
		stop.Split(dense.Multiplied(m.n, m.n, m.n)/2, m.n, vectorsPerPiece, func(lo, hi int) {
			impl.Dtrsm(blas.Left, blas.Upper, blas.Trans, blas.NonUnit, m.n, hi-lo, 1, m.root, m.n, s.Data[lo:], s.Stride)
		})
		m.solveRows(stop, impl, blas.NoTrans, blas64.General{Rows: m.n, Cols: m.n, Stride: s.Stride, Data: s.Data})
	}
}

// solveRows overwrites x with x·R⁻¹ or x·R⁻ᵀ, for a dense metric.
func (m *metric) solveRows(stop interrupt.Check, impl blas.Float64, t blas.Transpose, x blas64.General) {
	stop.Split(dense.Multiplied(x.Rows, m.n, m.n)/2, x.Rows, vectorsPerPiece, func(lo, hi int) {
		impl.Dtrsm(blas.Right, blas.Upper, t, blas.NonUnit, hi-lo, m.n, 1, m.root, m.n, x.Data[lo*x.Stride:], x.Stride)
	})
}
