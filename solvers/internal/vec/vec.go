// Package vec is the arithmetic on vectors and small matrices that the solvers share. Operands may be empty.
package vec

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/dense"
)

// The limits of float64.
const (
	Epsilon     = 0x1p-52
	SqrtEpsilon = 0x1p-26
	Underflow   = 0x1p-1022
)

// Space holds the vectors of N variables, and the backend that works on them.
type Space struct {
	N       int
	Backend backend.Backend
	BLAS    blas.Float64
	LAPACK  backend.LAPACK
}

// NewSpace returns the space of n variables.
func NewSpace(b backend.Backend, n int) Space {
	return Space{N: n, Backend: b, BLAS: b.BLAS(), LAPACK: b.LAPACK()}
}

// Vector returns a new slice with an entry for each variable.
func (s *Space) Vector() []float64 { return make([]float64, s.N) }

// Dot returns xᵀy.
func (s *Space) Dot(x, y []float64) float64 { return s.BLAS.Ddot(len(x), x, 1, y, 1) }

// Norm returns the Euclidean norm of x.
func (s *Space) Norm(x []float64) float64 { return s.BLAS.Dnrm2(len(x), x, 1) }

// SumAbs returns Σ|x[i]|.
func (s *Space) SumAbs(x []float64) float64 { return s.BLAS.Dasum(len(x), x, 1) }

// Axpy adds alpha·x to y.
func (s *Space) Axpy(alpha float64, x, y []float64) { s.BLAS.Daxpy(len(x), alpha, x, 1, y, 1) }

// Scal multiplies x by alpha.
func (s *Space) Scal(alpha float64, x []float64) { s.BLAS.Dscal(len(x), alpha, x, 1) }

// AllFinite reports whether x has no NaN and no infinity. A sum is faster than a test of each entry.
func (s *Space) AllFinite(x []float64) bool {
	return Finite(s.SumAbs(x)) || dense.Finite(x)
}

// Finite reports whether v is neither NaN nor infinite.
func Finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// CheckFinite returns an error that names the first entry of v that is NaN or infinite, or nil.
func CheckFinite(name string, v []float64) error {
	for i, e := range v {
		if !Finite(e) {
			return fmt.Errorf("%s[%d] is %v", name, i, e)
		}
	}
	return nil
}

// MaxAbs returns the largest magnitude in v, or NaN if v holds one.
func MaxAbs(v []float64) float64 {
	var top uint64 // without the sign, the bits are in the order of the magnitudes, and those of NaN come last
	for _, e := range v {
		top = max(top, math.Float64bits(e)&^(1<<63))
	}
	return math.Float64frombits(top)
}

// Scatter fills v with pseudo-random values from 0.5 to 1 in magnitude, which depend on the seed alone.
// They make a direction that no symmetry of a problem can hide.
func Scatter(v []float64, seed int) {
	state := uint64(seed)*0x9e3779b97f4a7c15 + 1
	for i := range v {
		state = state*6364136223846793005 + 1442695040888963407
		u := float64(state>>11)*0x1p-53 - 0.5
		v[i] = u + math.Copysign(0.5, u)
	}
}

// Bounds are limits on each variable. Either both slices are nil, or both are complete.
type Bounds struct{ Lower, Upper []float64 }

// Limits returns the bounds on variable i.
func (b Bounds) Limits(i int) (lower, upper float64) {
	if b.Lower == nil {
		return math.Inf(-1), math.Inf(1)
	}
	return b.Lower[i], b.Upper[i]
}

// Fixed reports whether the bounds on variable i are equal.
func (b Bounds) Fixed(i int) bool { return b.Lower != nil && b.Lower[i] == b.Upper[i] }

// Clip returns the part of a move d from x that the bounds on variable i allow.
func (b Bounds) Clip(i int, x, d float64) float64 {
	lower, upper := b.Limits(i)
	return min(max(d, lower-x), upper-x)
}

// Presses reports whether variable i is fixed, or is at a bound that its derivative g presses it against.
func (b Bounds) Presses(i int, x, g float64) bool {
	lower, upper := b.Limits(i)
	return lower == upper || x <= lower && g > 0 || x >= upper && g < 0
}

// Reach returns the largest t for which x + t·d is within the bounds. It may be +Inf.
func (b Bounds) Reach(x, d []float64) float64 {
	t := math.Inf(1)
	for i, lower := range b.Lower {
		switch {
		case d[i] > 0:
			t = min(t, (b.Upper[i]-x[i])/d[i])
		case d[i] < 0:
			t = min(t, (lower-x[i])/d[i])
		}
	}
	return t
}
