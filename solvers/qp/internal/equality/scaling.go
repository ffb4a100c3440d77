package equality

import (
	"math"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/qp/internal/units"
)

// A scaling is a vector s of powers of two, n for the variables and then m for the rows, such that
// diag(s)·K·diag(s) has entries of at most about 1.

// scaleRows completes a scaling of the variables.
func (p *problem) scaleRows(s []float64) {
	for i := range p.M {
		p.scaleRow(s, i)
	}
}

func (p *problem) scaleRow(s []float64, i int) { s[p.N+i] = units.Reciprocal(scaledMax(p.A.Row(i), s)) }

// loadHessian writes the upper triangle of the scaled G to dst, and returns its largest magnitude.
func (p *problem) loadHessian(dst dense.View, s []float64) (top float64) {
	for i := range p.N {
		row, d := dst.Row(i)[i:p.N], s[i:p.N]
		for j, v := range p.g.Row(i)[i:] {
			row[j] = v * d[0] * d[j]
			if size := math.Abs(row[j]); size > top {
				top = size
			}
		}
	}
	return top
}

// alike reports whether two scalings of the variables are so nearly proportional that either will do.
// A nil e stands for no scaling.
func alike(d, e []float64) bool {
	const octaves = 3
	lo, hi := math.MaxInt, math.MinInt
	for j, v := range d {
		shift := math.Ilogb(v)
		if e != nil {
			shift -= math.Ilogb(e[j])
		}
		lo, hi = min(lo, shift), max(hi, shift)
		if hi-lo > octaves {
			return false
		}
	}
	return true
}
