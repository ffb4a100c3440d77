package lapack_test

import (
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/lapack/testlapack"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/testenv"
)

// subject is a backend's LAPACK, with gonum's unblocked routines that the suites
// take as their reference.
type subject struct {
	backend.LAPACK
	ref gonum.Implementation
}

func (s subject) Dgeqr2(m, n int, a []float64, lda int, tau, work []float64) {
	s.ref.Dgeqr2(m, n, a, lda, tau, work)
}

func (s subject) Dgelq2(m, n int, a []float64, lda int, tau, work []float64) {
	s.ref.Dgelq2(m, n, a, lda, tau, work)
}

func (s subject) Dorg2r(m, n, k int, a []float64, lda int, tau, work []float64) {
	s.ref.Dorg2r(m, n, k, a, lda, tau, work)
}

func (s subject) Dorgl2(m, n, k int, a []float64, lda int, tau, work []float64) {
	s.ref.Dorgl2(m, n, k, a, lda, tau, work)
}

func (s subject) Dorm2r(side blas.Side, trans blas.Transpose, m, n, k int, a []float64, lda int, tau, c []float64, ldc int, work []float64) {
	s.ref.Dorm2r(side, trans, m, n, k, a, lda, tau, c, ldc, work)
}

func (s subject) Dorml2(side blas.Side, trans blas.Transpose, m, n, k int, a []float64, lda int, tau, c []float64, ldc int, work []float64) {
	s.ref.Dorml2(side, trans, m, n, k, a, lda, tau, c, ldc, work)
}

// suites lists gonum's tests of every routine in lapack.Float64.
var suites = []struct {
	name string
	long bool
	run  func(t *testing.T, s subject)
}{
	{"Dpotrf", false, func(t *testing.T, s subject) { testlapack.DpotrfTest(t, s) }},
	{"Dpotrs", false, func(t *testing.T, s subject) { testlapack.DpotrsTest(t, s) }},
	{"Dpotri", false, func(t *testing.T, s subject) { testlapack.DpotriTest(t, s) }},
	{"Dpstrf", false, func(t *testing.T, s subject) { testlapack.DpstrfTest(t, s) }},
	{"Dpocon", false, func(t *testing.T, s subject) { testlapack.DpoconTest(t, s) }},
	{"Dgetrf", true, func(t *testing.T, s subject) { testlapack.DgetrfTest(t, s) }},
	{"Dgetrs", true, func(t *testing.T, s subject) { testlapack.DgetrsTest(t, s) }},
	{"Dgetri", false, func(t *testing.T, s subject) { testlapack.DgetriTest(t, s) }},
	{"Dgecon", false, func(t *testing.T, s subject) { testlapack.DgeconTest(t, s) }},
	{"Dgeqrf", true, func(t *testing.T, s subject) { testlapack.DgeqrfTest(t, s) }},
	{"Dgelqf", true, func(t *testing.T, s subject) { testlapack.DgelqfTest(t, s) }},
	{"Dorgqr", true, func(t *testing.T, s subject) { testlapack.DorgqrTest(t, s) }},
	{"Dorglq", true, func(t *testing.T, s subject) { testlapack.DorglqTest(t, s) }},
	{"Dormqr", true, func(t *testing.T, s subject) { testlapack.DormqrTest(t, s) }},
	{"Dormlq", true, func(t *testing.T, s subject) { testlapack.DormlqTest(t, s) }},
	{"Dgeqp3", false, func(t *testing.T, s subject) { testlapack.Dgeqp3Test(t, s) }},
	{"Dgels", true, func(t *testing.T, s subject) { testlapack.DgelsTest(t, s) }},
	{"Dtrtri", false, func(t *testing.T, s subject) { testlapack.DtrtriTest(t, s) }},
	{"Dtrtrs", false, func(t *testing.T, s subject) { testlapack.DtrtrsTest(t, s) }},
	{"Dtrcon", false, func(t *testing.T, s subject) { testlapack.DtrconTest(t, s) }},
	{"Dlange", false, func(t *testing.T, s subject) { testlapack.DlangeTest(t, s) }},
	{"Dlansy", false, func(t *testing.T, s subject) { testlapack.DlansyTest(t, s) }},
	{"Dlantr", false, func(t *testing.T, s subject) { testlapack.DlantrTest(t, s) }},
	{"Dlapmr", false, func(t *testing.T, s subject) { testlapack.DlapmrTest(t, s) }},
	{"Dlapmt", false, func(t *testing.T, s subject) { testlapack.DlapmtTest(t, s) }},
	{"Dsyev", false, func(t *testing.T, s subject) { testlapack.DsyevTest(t, s) }},
	{"Dgeev", true, func(t *testing.T, s subject) { testlapack.DgeevTest(t, s) }},
	{"Dggsvd3", true, func(t *testing.T, s subject) { testlapack.Dggsvd3Test(t, s) }},
	{"Dpbtrf", true, func(t *testing.T, s subject) { testlapack.DpbtrfTest(t, s) }},
	{"Dpbtrs", true, func(t *testing.T, s subject) { testlapack.DpbtrsTest(t, s) }},
	{"Dpbcon", true, func(t *testing.T, s subject) { testlapack.DpbconTest(t, s) }},
	{"Dtbtrs", false, func(t *testing.T, s subject) { testlapack.DtbtrsTest(t, s) }},
	{"Dgesvd", true, func(t *testing.T, s subject) { testlapack.DgesvdTest(t, s, 1e-13) }},
}

// The suites, and the routines that come from gonum, call the global BLAS, so each
// backend's is installed in turn.
func TestGonumSuite(t *testing.T) {
	defer blas64.Use(blas64.Implementation())
	first := true
	testenv.Every(t, func(t *testing.T, b backend.Backend) {
		blas64.Use(b.BLAS())
		for _, suite := range suites {
			t.Run(suite.name, func(t *testing.T) {
				if suite.long && (testing.Short() || !first) {
					testenv.Thorough(t)
				}
				suite.run(t, subject{LAPACK: b.LAPACK()})
			})
		}
		first = false
	})
}
