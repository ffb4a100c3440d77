//go:build !purego

package kernels

import "golang.org/x/sys/cpu"

var (
	avx512Set = &Set{name: "avx512", isa: avx512, shift: 3, vectorKernels: vectorKernels{
		dot: dotAVX512, sumAbs: sumAbsAVX512, maxAbs: maxAbsAVX512, addAbs: addAbsAVX512,
		axpy: axpyAVX512, scale: scaleAVX512, rotate: rotateAVX512, swap: swapAVX512,
	}, secularKernels: secularKernels{
		gaps: gapsAVX512, poleSums: poleSumsAVX512, quotients: quotientsAVX512, ratios: ratiosAVX512,
	}}
	avx2Set = &Set{name: "avx2", isa: avx2, shift: 2, vectorKernels: vectorKernels{
		dot: dotAVX2, sumAbs: sumAbsAVX2, maxAbs: maxAbsAVX2, addAbs: addAbsAVX2,
		axpy: axpyAVX2, scale: scaleAVX2, rotate: rotateAVX2, swap: swapAVX2,
	}, secularKernels: secularKernels{
		gaps: gapsAVX2, poleSums: poleSumsAVX2, quotients: quotientsAVX2, ratios: ratiosAVX2,
	}}
)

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

func (s *Set) tile(p *tileArgs) {
	if s.isa == avx512 {
		tileAVX512(p)
	} else {
		tileAVX2(p)
	}
}

func (s *Set) leaf(a *float64, stride, n int, inv *float64) int {
	if s.isa == avx512 {
		return leafAVX512(a, stride, n, inv)
	}
	return leafAVX2(a, stride, n, inv)
}

func (s *Set) move(p *moveArgs) {
	if s.isa == avx512 {
		moveAVX512(p)
	} else {
		moveAVX2(p)
	}
}

func (s *Set) dots(p *matvecArgs) {
	if s.isa == avx512 {
		dotsAVX512(p)
	} else {
		dotsAVX2(p)
	}
}

func (s *Set) combine(p *matvecArgs) {
	if s.isa == avx512 {
		combineAVX512(p)
	} else {
		combineAVX2(p)
	}
}

func (s *Set) symv(p *matvecArgs) {
	if s.isa == avx512 {
		symvAVX512(p)
	} else {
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
