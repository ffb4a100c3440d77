//go:build openblas && cgo

package backend

import (
	"strings"
	"testing"

	"gonum.org/v1/gonum/blas"
)

// faultyBLAS miscomputes one element of a large product, as old kernels do on new CPUs.
type faultyBLAS struct{ everyType }

func (f faultyBLAS) Dgemm(tA, tB blas.Transpose, m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, beta float64, c []float64, ldc int) {
	f.everyType.Dgemm(tA, tB, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc)
	if m > 100 {
		c[len(c)-1] += 1e-6
	}
}

func TestALibraryThatMiscomputesIsNotUsed(t *testing.T) {
	defer func(verdict func() error) { openblasVerdict = verdict }(openblasVerdict)
	openblasVerdict = func() error { return crossCheck(openblasName(), faultyBLAS{netlibBLAS}, openblasLAPACK{}) }
	if _, err := Open("openblas"); err == nil || !strings.Contains(err.Error(), ", core ") || !strings.Contains(err.Error(), "dgemm") {
		t.Errorf("got error %v, want one that names the core and the routine", err)
	}
	t.Setenv("BALLAST_KERNELS", "go") // with any other set, auto has no use for OpenBLAS
	b, err := Open("auto")
	if err != nil {
		t.Fatal(err)
	}
	if _, routed := b.BLAS().(routedBLAS); routed || !strings.Contains(b.Description(), "without OpenBLAS") {
		t.Errorf("auto is %v", b)
	}
}
