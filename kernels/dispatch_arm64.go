//go:build !purego

package kernels

import "golang.org/x/sys/cpu"

var neonSet = &Set{
	name: "neon",
	Precision: Precision[float64]{target{isa: neon, shift: 2, height: 4}, vectorKernels[float64]{
		dot: dotNEON, sumAbs: sumAbsNEON, maxAbs: maxAbsNEON,
		axpy: axpyNEON, scale: scaleNEON, rotate: rotateNEON, swap: swapNEON,
	}},
	single: Precision[float32]{target{isa: neon, float32: true, shift: 3, height: 4}, vectorKernels[float32]{
		dot: dotSingleNEON, sumAbs: sumAbsSingleNEON, maxAbs: maxAbsSingleNEON,
		axpy: axpySingleNEON, scale: scaleSingleNEON, rotate: rotateSingleNEON, swap: swapSingleNEON,
	}},
	addAbs:         addAbsNEON,
	secularKernels: secularKernels{gaps: gapsGo, poleSums: poleSumsNEON, quotients: quotientsNEON, ratios: ratiosGo},
}

// assemblySets finds NEON unless GODEBUG has turned it off: Go itself needs it on arm64.
func assemblySets() []*Set {
	if !cpu.ARM64.HasASIMD {
		return nil
	}
	return []*Set{neonSet}
}

func (t *target) tile(p *tileArgs) {
	if t.float32 {
		tileSingleNEON(p)
	} else {
		tileNEON(p)
	}
}

func (t *target) plain(p *tileArgs) { t.tile(p) }

func (t *target) rows(*tileArgs) { panic("kernels: NEON has no kernel of rows") }

func (t *target) move(p *moveArgs) {
	if t.float32 {
		moveSingleNEON(p)
	} else {
		moveNEON(p)
	}
}

func (t *target) twist(p *twistArgs) {
	if t.float32 {
		twistSingleNEON(p)
	} else {
		twistNEON(p)
	}
}

func (t *target) dots(p *matvecArgs) {
	if t.float32 {
		dotsSingleNEON(p)
	} else {
		dotsNEON(p)
	}
}

func (t *target) combine(p *matvecArgs) {
	if t.float32 {
		combineSingleNEON(p)
	} else {
		combineNEON(p)
	}
}

func (t *target) symv(p *matvecArgs) {
	if t.float32 {
		symvSingleNEON(p)
	} else {
		symvNEON(p)
	}
}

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
