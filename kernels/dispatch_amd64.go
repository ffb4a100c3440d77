//go:build !purego

package kernels

import "golang.org/x/sys/cpu"

var avx512Set = &Set{
	name: "avx512",
	Precision: Precision[float64]{target{isa: avx512, shift: 3, height: 8, rowsOrder: 7}, vectorKernels[float64]{
		dot: dotAVX512, sumAbs: sumAbsAVX512, maxAbs: maxAbsAVX512,
		axpy: axpyAVX512, scale: scaleAVX512, rotate: rotateAVX512, swap: swapAVX512,
	}},
	single: Precision[float32]{target{isa: avx512, float32: true, shift: 4, height: 8, rowsOrder: 7}, vectorKernels[float32]{
		dot: dotSingleAVX512, sumAbs: sumAbsSingleAVX512, maxAbs: maxAbsSingleAVX512,
		axpy: axpySingleAVX512, scale: scaleSingleAVX512, rotate: rotateSingleAVX512, swap: swapSingleAVX512,
	}},
	addAbs:         addAbsAVX512,
	secularKernels: secularKernels{gaps: gapsAVX512, poleSums: poleSumsAVX512, quotients: quotientsAVX512, ratios: ratiosAVX512},
}

var avx2Set = &Set{
	name: "avx2",
	Precision: Precision[float64]{target{isa: avx2, shift: 2, height: 4, rowsOrder: 14}, vectorKernels[float64]{
		dot: dotAVX2, sumAbs: sumAbsAVX2, maxAbs: maxAbsAVX2,
		axpy: axpyAVX2, scale: scaleAVX2, rotate: rotateAVX2, swap: swapAVX2,
	}},
	single: Precision[float32]{target{isa: avx2, float32: true, shift: 3, height: 4, rowsOrder: 14}, vectorKernels[float32]{
		dot: dotSingleAVX2, sumAbs: sumAbsSingleAVX2, maxAbs: maxAbsSingleAVX2,
		axpy: axpySingleAVX2, scale: scaleSingleAVX2, rotate: rotateSingleAVX2, swap: swapSingleAVX2,
	}},
	addAbs:         addAbsAVX2,
	secularKernels: secularKernels{gaps: gapsAVX2, poleSums: poleSumsAVX2, quotients: quotientsAVX2, ratios: ratiosAVX2},
}

// assemblySets relies on package cpu to report a feature only if the system saves its
// registers (macOS before 12.2 loses AVX-512's masks), and GODEBUG has not turned it off.
func assemblySets() (sets []*Set) {
	if !cpu.X86.HasAVX || !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		return nil
	}
	if cpu.X86.HasAVX512 && cpu.X86.HasAVX512F {
		sets = append(sets, avx512Set)
	}
	return append(sets, avx2Set)
}

// These are direct calls because an argument passed through a function value
// would escape to the heap.

func (t *target) tile(p *tileArgs) {
	switch {
	case t.isa == avx512 && t.float32:
		tileSingleAVX512(p)
	case t.isa == avx512:
		tileAVX512(p)
	case t.float32:
		tileSingleAVX2(p)
	default:
		tileAVX2(p)
	}
}

func (t *target) plain(p *tileArgs) {
	switch {
	case t.isa == avx512 && t.float32:
		plainSingleAVX512(p)
	case t.isa == avx512:
		plainAVX512(p)
	case t.float32:
		plainSingleAVX2(p)
	default:
		plainAVX2(p)
	}
}

// rows is tile for a B whose element (p, j) is at b + j·bStep + p·e, and an A whose aK is e. It has one routine for
// both sets, since its sums are too short for wider vectors.
func (t *target) rows(p *tileArgs) {
	if t.float32 {
		rowsSingleAVX2(p)
	} else {
		rowsAVX2(p)
	}
}

func (s *Set) leaf(a *float64, stride, n int, inv *float64) int {
	if s.isa == avx512 {
		return leafAVX512(a, stride, n, inv)
	}
	return leafAVX2(a, stride, n, inv)
}

func (t *target) move(p *moveArgs) {
	switch {
	case t.isa == avx512 && t.float32:
		moveSingleAVX512(p)
	case t.isa == avx512:
		moveAVX512(p)
	case t.float32:
		moveSingleAVX2(p)
	default:
		moveAVX2(p)
	}
}

func (t *target) twist(p *twistArgs) {
	switch {
	case t.isa == avx512 && t.float32:
		twistSingleAVX512(p)
	case t.isa == avx512:
		twistAVX512(p)
	case t.float32:
		twistSingleAVX2(p)
	default:
		twistAVX2(p)
	}
}

func (t *target) dots(p *matvecArgs) {
	switch {
	case t.isa == avx512 && t.float32:
		dotsSingleAVX512(p)
	case t.isa == avx512:
		dotsAVX512(p)
	case t.float32:
		dotsSingleAVX2(p)
	default:
		dotsAVX2(p)
	}
}

func (t *target) combine(p *matvecArgs) {
	switch {
	case t.isa == avx512 && t.float32:
		combineSingleAVX512(p)
	case t.isa == avx512:
		combineAVX512(p)
	case t.float32:
		combineSingleAVX2(p)
	default:
		combineAVX2(p)
	}
}

func (t *target) symv(p *matvecArgs) {
	switch {
	case t.isa == avx512 && t.float32:
		symvSingleAVX512(p)
	case t.isa == avx512:
		symvAVX512(p)
	case t.float32:
		symvSingleAVX2(p)
	default:
		symvAVX2(p)
	}
}

// peak runs n rounds of multiply-adds, and returns the operations in a round.
func (s *Set) peak(n int) int {
	switch s.isa {
	case avx512:
		peakAVX512(n)
	case avx2:
		peakAVX2(n)
	default:
		return peakGo(n)
	}
	return 6 * s.Width() * s.Width()
}
