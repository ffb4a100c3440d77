//go:build !purego

package kernels

import "golang.org/x/sys/cpu"

var neonSet = &Set{name: "neon", isa: neon, shift: 2, vectorKernels: vectorKernels{
	dot: dotNEON, sumAbs: sumAbsNEON, maxAbs: maxAbsNEON, addAbs: addAbsNEON,
	axpy: axpyNEON, scale: scaleNEON, rotate: rotateNEON, swap: swapNEON,
}, secularKernels: secularKernels{
	gaps: gapsGo, poleSums: poleSumsNEON, quotients: quotientsNEON, ratios: ratiosGo,
}}

// assemblySets finds NEON unless GODEBUG has turned it off: Go itself needs it on arm64.
func assemblySets() []*Set {
	if !cpu.ARM64.HasASIMD {
		return nil
	}
	return []*Set{neonSet}
}

func (s *Set) tile(p *tileArgs)      { tileNEON(p) }
func (s *Set) move(p *moveArgs)      { moveNEON(p) }
func (s *Set) dots(p *matvecArgs)    { dotsNEON(p) }
func (s *Set) combine(p *matvecArgs) { combineNEON(p) }
func (s *Set) symv(p *matvecArgs)    { symvNEON(p) }

// A leaf of order 4 is a chain of divisions and square roots, which vectors do not
// shorten. Set.Cholesky takes the Go twin before it gets here.
func (s *Set) leaf(a *float64, stride, n int, inv *float64) int {
	panic("kernels: no Cholesky leaf in NEON")
}

// peak runs n rounds of multiply-adds, and returns the operations in a round.
func (s *Set) peak(n int) int {
	if s.isa == portable {
		return peakGo(n)
	}
	peakNEON(n)
	return 6 * s.Width() * s.Width()
}
