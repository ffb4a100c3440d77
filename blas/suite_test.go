package blas_test

import (
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/testblas"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/testenv"
)

func TestGonumSuite(t *testing.T) {
	testenv.Every(t, func(t *testing.T, on backend.Backend) {
		b := on.BLAS()
		testblas.DdotTest(t, b)
		testblas.Dnrm2Test(t, b)
		testblas.DasumTest(t, b)
		testblas.IdamaxTest(t, b)
		testblas.DswapTest(t, b)
		testblas.DcopyTest(t, b)
		testblas.DaxpyTest(t, b)
		testblas.DrotmgTest(t, b)
		testblas.DrotTest(t, b)
		testblas.DrotmTest(t, b)
		testblas.DscalTest(t, b)
		testblas.DgemvTest(t, b)
		testblas.DgbmvTest(t, b)
		testblas.DgerTest(t, b)
		testblas.DsbmvTest(t, b)
		testblas.DspmvTest(t, b)
		testblas.DsprTest(t, b)
		testblas.Dspr2Test(t, b)
		testblas.DsymvTest(t, b)
		testblas.DsyrTest(t, b)
		testblas.Dsyr2Test(t, b)
		testblas.DtbmvTest(t, b)
		testblas.DtbsvTest(t, b)
		testblas.DtpmvTest(t, b)
		testblas.DtpsvTest(t, b)
		testblas.DtrmvTest(t, b)
		testblas.DtrsvTest(t, b)
		testblas.DtxmvTest(t, b)
		testblas.DsymmTest(t, b)
		testblas.DsyrkTest(t, b)
		testblas.Dsyr2kTest(t, b)
		testblas.DtrmmTest(t, b)
		testblas.DtrsmTest(t, b)
		testblas.DrotgTest(t, b, false)
		testblas.TestDgemm(t, b)
		testblas.ZgemmTest(t, b.(blas.Complex128))
	})
}
