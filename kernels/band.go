package kernels

import "github.com/ballast/ballast/internal/dense"

// These kernels apply H = I - tau·v·v′ to a block of a band. The types of their operands fix the bounds.
// A set without assembly for them makes them from its matrix-vector kernels, which is also their Go twin.

// ReflectLeft sets A to H·A.
//
// Only this module can call it: an operand has an internal type.
func (s *Set) ReflectLeft(a *dense.BandBlock, v *dense.BandVector, tau float64) {
	s.reflectLeft(a, v, tau)
}

// ReflectRight sets A to A·H.
//
// Only this module can call it: an operand has an internal type.
func (s *Set) ReflectRight(a *dense.BandBlock, v *dense.BandVector, tau float64) {
	s.reflectRight(a, v, tau)
}

// ReflectBoth sets the symmetric A, of which both triangles are stored, to H·A·H.
//
// Only this module can call it: an operand has an internal type.
func (s *Set) ReflectBoth(a *dense.BandBlock, v *dense.BandVector, tau float64) {
	s.reflectBoth(a, v, tau)
}

func (s *Set) reflectLeftGo(a *dense.BandBlock, v *dense.BandVector, tau float64) {
	var w dense.BandVector
	block := a.View()
	s.Combine(w[:], tau, &block, v[:])
	s.subtractOuter(block, v[:], w[:])
}

func (s *Set) reflectRightGo(a *dense.BandBlock, v *dense.BandVector, tau float64) {
	var w dense.BandVector
	block := a.View()
	s.Dots(w[:], tau, &block, v[:])
	s.subtractOuter(block, w[:], v[:])
}

// reflectBothGo uses H·A·H = A - v·w′ - w·v′, where w = y - (tau·y′v/2)·v and y = tau·A·v.
func (s *Set) reflectBothGo(a *dense.BandBlock, v *dense.BandVector, tau float64) {
	const b = dense.Bandwidth
	var rows [3 * b]float64 // v, w and v again
	block, w := a.View(), rows[b:2*b]
	s.Combine(w, tau, &block, v[:])
	dot := 0.0
	for i, x := range v {
		dot += w[i] * x
	}
	for i, x := range v {
		rows[i], w[i], rows[2*b+i] = x, w[i]-tau/2*dot*x, x
	}
	s.subtractOuter(block, rows[:2*b], rows[b:])
}

// subtractOuter subtracts X′·Y from the block, where x and y hold rows of its width.
func (s *Set) subtractOuter(block dense.View, x, y []float64) {
	const b = dense.Bandwidth
	k, w := len(x)/b, s.Width()
	s.Multiply(&dense.Product{
		Alpha: -1, Beta: 1, K: k, C: block, A: dense.RowMajor(k, b, x, b).Panels(w), B: dense.RowMajor(k, b, y, b).Panels(w),
	})
}
