//go:build purego || !amd64

package kernels

import "github.com/ballast/ballast/internal/dense"

func (s *Set) eliminate(a *dense.View, first int, pivots []int) { eliminateGo(a, first, pivots) }
