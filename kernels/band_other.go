//go:build purego || !amd64

package kernels

import "github.com/ballast/ballast/internal/dense"

func (s *Set) blockWeights(a *dense.BandBlock, v *dense.BandVector, tau float64, w *dense.BandVector) {
	s.blockWeightsGo(a, v, tau, w)
}

func (s *Set) reflectRight(a *dense.BandBlock, v *dense.BandVector, tau float64, x, y *dense.BandVector) {
	s.reflectRightGo(a, v, tau, x, y)
}

func (s *Set) reflectBoth(a *dense.BandBlock, v *dense.BandVector, tau float64) {
	s.reflectBothGo(a, v, tau)
}
