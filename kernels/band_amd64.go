//go:build !purego

package kernels

import "github.com/ballast/ballast/internal/dense"

// band_amd64.h is written for this one order, so another must not compile.
var _ [24]float64 = dense.BandVector{}

//go:noescape
func blockWeightsAVX512(a *dense.BandBlock, v *dense.BandVector, tau float64, w *dense.BandVector)

//go:noescape
func blockWeightsAVX2(a *dense.BandBlock, v *dense.BandVector, tau float64, w *dense.BandVector)

//go:noescape
func reflectRightAVX512(a *dense.BandBlock, v *dense.BandVector, tau float64, x, y *dense.BandVector)

//go:noescape
func reflectRightAVX2(a *dense.BandBlock, v *dense.BandVector, tau float64, x, y *dense.BandVector)

//go:noescape
func reflectBothAVX512(a *dense.BandBlock, v *dense.BandVector, tau float64)

//go:noescape
func reflectBothAVX2(a *dense.BandBlock, v *dense.BandVector, tau float64)

func (s *Set) blockWeights(a *dense.BandBlock, v *dense.BandVector, tau float64, w *dense.BandVector) {
	switch s.isa {
	case avx512:
		blockWeightsAVX512(a, v, tau, w)
	case avx2:
		blockWeightsAVX2(a, v, tau, w)
	default:
		s.blockWeightsGo(a, v, tau, w)
	}
}

func (s *Set) reflectRight(a *dense.BandBlock, v *dense.BandVector, tau float64, x, y *dense.BandVector) {
	switch s.isa {
	case avx512:
		reflectRightAVX512(a, v, tau, x, y)
	case avx2:
		reflectRightAVX2(a, v, tau, x, y)
	default:
		s.reflectRightGo(a, v, tau, x, y)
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
