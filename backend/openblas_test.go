//go:build openblas && cgo

package backend

import (
	"runtime"
	"strings"
	"testing"

	"gonum.org/v1/gonum/blas"
)

// faultyBLAS miscomputes one element of a large product, as old kernels do on new CPUs.
type faultyBLAS struct{ blas.Float64 }

func (f faultyBLAS) Dgemm(tA, tB blas.Transpose, m, n, k int, alpha float64, a []float64, lda int, b []float64, ldb int, beta float64, c []float64, ldc int) {
	f.Float64.Dgemm(tA, tB, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc)
	if m > 100 {
		c[len(c)-1] += 1e-6
	}
}

func TestALibraryThatMiscomputesIsNotUsed(t *testing.T) {
	defer func(verdict func() error) { openblasVerdict = verdict }(openblasVerdict)
	openblasVerdict = func() error { return crossCheck(openblasName(), faultyBLAS{openblasBLAS{}}, openblasLAPACK{}) }
	if _, err := Open("openblas"); err == nil || !strings.Contains(err.Error(), ", core ") || !strings.Contains(err.Error(), "dgemm") {
		t.Errorf("got error %v, want one that names the core and the routine", err)
	}
	b, err := Open("auto")
	if err != nil {
		t.Fatal(err)
	}
	if _, routed := b.BLAS().(routedBLAS); routed || !strings.Contains(b.Description(), "without OpenBLAS") {
		t.Errorf("auto is %v", b)
	}
}

func TestAThreadLimitReachesOpenBLAS(t *testing.T) {
	const n = 100
	for _, limit := range []int{1, 2, 1} {
		b, err := Open("openblas", WithThreads(limit))
		if err != nil {
			t.Fatal(err)
		}
		a, c := make([]float64, n*n), make([]float64, n*n)
		b.BLAS().Dgemm(blas.NoTrans, blas.NoTrans, n, n, n, 1, a, n, a, n, 0, c, n)
		if got, want := openblasThreads(), min(limit, runtime.GOMAXPROCS(0), gate.most); got != want {
			t.Errorf("limit %d: OpenBLAS has %d threads, want %d", limit, got, want)
		}
	}
}
