//go:build !purego

package kernels

import "github.com/ballast/ballast/internal/dense"

//go:noescape
func reflectLeftAVX512(a *dense.BandBlock, v *dense.BandVector, tau float64)

//go:noescape
func reflectLeftAVX2(a *dense.BandBlock, v *dense.BandVector, tau float64)

//go:noescape
func reflectRightAVX512(a *dense.BandBlock, v *dense.BandVector, tau float64)

//go:noescape
func reflectRightAVX2(a *dense.BandBlock, v *dense.BandVector, tau float64)

//go:noescape
func reflectBothAVX512(a *dense.BandBlock, v *dense.BandVector, tau float64)

//go:noescape
func reflectBothAVX2(a *dense.BandBlock, v *dense.BandVector, tau float64)

func (s *Set) reflectLeft(a *dense.BandBlock, v *dense.BandVector, tau float64) {
	switch s.isa {
	case avx512:
		reflectLeftAVX512(a, v, tau)
	case avx2:
		reflectLeftAVX2(a, v, tau)
	default:
		s.reflectLeftGo(a, v, tau)
	}
}

func (s *Set) reflectRight(a *dense.BandBlock, v *dense.BandVector, tau float64) {
	switch s.isa {
	case avx512:
		reflectRightAVX512(a, v, tau)
	case avx2:
		reflectRightAVX2(a, v, tau)
	default:
		s.reflectRightGo(a, v, tau)
	}
}

func (s *Set) reflectBoth(a *dense.BandBlock, v *dense.BandVector, tau float64) {
	switch s.isa {
	case avx512:
		reflectBothAVX512(a, v, tau)
	case avx2:
		reflectBothAVX2(a, v, tau)
	default:
		s.reflectBothGo(a, v, tau)
	}
}
