package kernels

import "github.com/ballast/ballast/internal/dense"

// These kernels apply reflectors H = I - tau·v·v′ to a block of a band. The types of their operands fix the bounds.
// A set without assembly for them makes them from its matrix-vector kernels, which is also their Go twin.

// BlockWeights sets w = tau·A′v, so that H·A = A - v·w′.
//
// Only this module can call it: an operand has an internal type.
func (s *Set) BlockWeights(a *dense.BandBlock, v *dense.BandVector, tau float64, w *dense.BandVector) {
	s.blockWeights(a, v, tau, w)
}

// ReflectRight sets A to (A - x·y′)·H. With x and y from BlockWeights, one pass applies a reflector on each side.
//
// Only this module can call it: an operand has an internal type.
func (s *Set) ReflectRight(a *dense.BandBlock, v *dense.BandVector, tau float64, x, y *dense.BandVector) {
	s.reflectRight(a, v, tau, x, y)
}

// ReflectBoth sets the symmetric A, of which both triangles are stored, to H·A·H.
//
// Only this module can call it: an operand has an internal type.
func (s *Set) ReflectBoth(a *dense.BandBlock, v *dense.BandVector, tau float64) {
	s.reflectBoth(a, v, tau)
}

func (s *Set) blockWeightsGo(a *dense.BandBlock, v *dense.BandVector, tau float64, w *dense.BandVector) {
	block := a.View()
	clear(w[:])
	s.Combine(w[:], tau, &block, v[:])
}

// reflectRightGo uses (A - x·y′)·H = A - x·y′ - z·v′, where z = tau·(A·v - (y′v)·x).
func (s *Set) reflectRightGo(a *dense.BandBlock, v *dense.BandVector, tau float64, x, y *dense.BandVector) {
	var z dense.BandVector
	block, f := a.View(), -tau*dotGo(y[:], v[:])
	for i := range z {
		z[i] = f * x[i]
	}
	s.Dots(z[:], tau, &block, v[:])
	s.subtractTwo(a, x, y, &z, v)
}

// reflectBothGo uses H·A·H = A - v·w′ - w·v′, where w = y - (tau·y′v/2)·v and y = tau·A·v.
func (s *Set) reflectBothGo(a *dense.BandBlock, v *dense.BandVector, tau float64) {
	var w dense.BandVector
	s.blockWeightsGo(a, v, tau, &w)
	axpyGo(v[:], w[:], -tau/2*dotGo(w[:], v[:]))
	s.subtractTwo(a, v, &w, &w, v)
}

// subtractTwo subtracts p·q′ + r·t′ from A.
func (s *Set) subtractTwo(a *dense.BandBlock, p, q, r, t *dense.BandVector) {
	const b = dense.Bandwidth
	var left, right [2 * b]float64
	copy(left[copy(left[:], p[:]):], r[:])
	copy(right[copy(right[:], q[:]):], t[:])
	s.Multiply(&dense.Product{
		Alpha: -1, Beta: 1, K: 2, C: a.View(),
		A: dense.RowMajor(2, b, left[:], b).Panels(s.Width()), B: dense.RowMajor(2, b, right[:], b).Panels(s.Width()),
	})
}
