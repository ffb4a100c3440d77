//go:build purego || !amd64

package kernels

import "github.com/ballast/ballast/internal/dense"

func (s *Set) reflectLeft(a *dense.BandBlock, v *dense.BandVector, tau float64) {
	s.reflectLeftGo(a, v, tau)
}

func (s *Set) reflectRight(a *dense.BandBlock, v *dense.BandVector, tau float64) {
	s.reflectRightGo(a, v, tau)
}

func (s *Set) reflectBoth(a *dense.BandBlock, v *dense.BandVector, tau float64) {
	s.reflectBothGo(a, v, tau)
}
