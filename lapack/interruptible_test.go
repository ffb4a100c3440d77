package lapack_test

import (
	"context"
	"slices"
	"testing"

	"github.com/ballast/ballast/blas"
	"github.com/ballast/ballast/internal/interrupt"
	"github.com/ballast/ballast/internal/testmat"
	"github.com/ballast/ballast/kernels"
	"github.com/ballast/ballast/lapack"
)

// Each routine gives its plain twin's bits however its work is cut, and does not finish once it is stopped.
func TestInterruptible(t *testing.T) {
	for _, set := range kernels.Available() {
		const n = 451
		l := lapack.New(blas.NewEngine(set, 0))
		a := testmat.Clone(testmat.NewSource(t, 1).Definite(n)).Data
		ended, cancel := context.WithCancel(t.Context())
		cancel()
		for ctx, same := range map[context.Context]bool{t.Context(): true, ended: false} {
			stop := interrupt.Check{Context: ctx, Piece: 1e5}
			for _, ul := range triangles {
				got, want := slices.Clone(a), slices.Clone(a)
				pivot := l.DpotrfPivotUntil(stop, ul, n, got, n)
				if l.DpotrfPivot(ul, n, want, n) >= 0 || slices.Equal(got, want) != same || same && pivot >= 0 {
					t.Errorf("%s: Cholesky %c, stopped %v: pivot %d", set.Name(), ul, !same, pivot)
				}
			}
			got, want := append(make([]float64, 3*n), a...), append(make([]float64, 3*n), a...)
			l.TridiagonalizeUntil(stop, n, got[3*n:], n, got[:n], got[n:2*n-1], got[2*n:3*n-1])
			l.Tridiagonalize(n, want[3*n:], n, want[:n], want[n:2*n-1], want[2*n:3*n-1])
			if slices.Equal(got, want) != same {
				t.Errorf("%s: reduction, stopped %v", set.Name(), !same)
			}
		}
	}
}
