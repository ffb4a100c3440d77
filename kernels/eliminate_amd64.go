//go:build !purego

package kernels

import "github.com/ballast/ballast/internal/dense"

//go:noescape
func eliminateAVX2(a *float64, stride, rows, cols, first, end int, pivots *int)

// eliminate has one routine for both sets: it waits for each pivot, so wider vectors would gain nothing.
func (s *Set) eliminate(a *dense.View, first int, pivots []int) {
	if s.isa == portable || len(pivots) < 4 {
		eliminateGo(a, first, pivots)
		return
	}
	eliminateAVX2(&a.Data[0], 8*a.RS, a.Rows, a.Cols, first, len(pivots), &pivots[0])
}
