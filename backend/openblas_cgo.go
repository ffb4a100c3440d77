//go:build openblas && cgo

package backend

/*
#cgo pkg-config: openblas lapacke
#include <lapacke.h>

char *openblas_get_config(void);
char *openblas_get_corename(void);
int openblas_get_parallel(void);
int openblas_get_num_threads(void);
void openblas_set_num_threads(int);
*/
import "C"

import (
	"math"
	"strings"
	"unsafe"

	"github.com/ballast/ballast/internal/dense"
)

// openblasName returns the library's version and the core whose kernels it runs.
func openblasName() string {
	config := strings.Fields(C.GoString(C.openblas_get_config()))
	return strings.Join(config[:min(2, len(config))], " ") + ", core " + C.GoString(C.openblas_get_corename())
}

func openblasThreading() threading { return threading(C.openblas_get_parallel()) }
func openblasThreads() int         { return int(C.openblas_get_num_threads()) }
func setOpenBLASThreads(n int)     { C.openblas_set_num_threads(C.int(n)) }

// columnMajor calls LAPACKE in column-major order, in which it copies nothing.
// Callers check the arguments, and pass the gate. Each method returns LAPACK's info,
// and finds its own workspace. Package bench times the exported ones as the peer.
type columnMajor struct{}

const colMajor = C.LAPACK_COL_MAJOR

func ci(n int) C.lapack_int {
	if n > math.MaxInt32 {
		panic("ballast: a size is too large for OpenBLAS's 32-bit integers")
	}
	return C.lapack_int(n)
}

func cd(x []float64) *C.double    { return (*C.double)(unsafe.SliceData(x)) }
func cis(x []int32) *C.lapack_int { return (*C.lapack_int)(unsafe.SliceData(x)) }

// withWork makes a workspace query, and then the call.
func withWork(call func(work *C.double, lwork C.lapack_int) C.lapack_int) int {
	var size C.double
	if info := call(&size, -1); info != 0 {
		return int(info)
	}
	work := dense.Borrow(max(int(size), 1))
	defer work.Release()
	return int(call(cd(work.Data), ci(len(work.Data))))
}

func (columnMajor) ColumnDpotrf(ul byte, n int, a []float64, lda int) int {
	return int(C.LAPACKE_dpotrf_work(colMajor, C.char(ul), ci(n), cd(a), ci(lda)))
}

func (columnMajor) ColumnDgetrf(m, n int, a []float64, lda int, ipiv []int32) int {
	return int(C.LAPACKE_dgetrf_work(colMajor, ci(m), ci(n), cd(a), ci(lda), cis(ipiv)))
}

func (columnMajor) ColumnDgeqrf(m, n int, a []float64, lda int, tau []float64) int {
	return withWork(func(work *C.double, lwork C.lapack_int) C.lapack_int {
		return C.LAPACKE_dgeqrf_work(colMajor, ci(m), ci(n), cd(a), ci(lda), cd(tau), work, lwork)
	})
}

func (columnMajor) ColumnDsytrd(ul byte, n int, a []float64, lda int, d, e, tau []float64) int {
	return withWork(func(work *C.double, lwork C.lapack_int) C.lapack_int {
		return C.LAPACKE_dsytrd_work(colMajor, C.char(ul), ci(n), cd(a), ci(lda), cd(d), cd(e), cd(tau), work, lwork)
	})
}

func (columnMajor) ColumnDsytrf(ul byte, n int, a []float64, lda int, ipiv []int32) int {
	return withWork(func(work *C.double, lwork C.lapack_int) C.lapack_int {
		return C.LAPACKE_dsytrf_work(colMajor, C.char(ul), ci(n), cd(a), ci(lda), cis(ipiv), work, lwork)
	})
}

func (columnMajor) ColumnDsyevd(job, ul byte, n int, a []float64, lda int, w []float64) int {
	iwork := make([]int32, 3+5*n)
	return withWork(func(work *C.double, lwork C.lapack_int) C.lapack_int {
		return C.LAPACKE_dsyevd_work(colMajor, C.char(job), C.char(ul), ci(n), cd(a), ci(lda), cd(w), work, lwork, cis(iwork), ci(len(iwork)))
	})
}

func (columnMajor) ColumnDgesdd(job byte, m, n int, a []float64, lda int, s, u []float64, ldu int, vt []float64, ldvt int) int {
	iwork := make([]int32, 8*min(m, n))
	return withWork(func(work *C.double, lwork C.lapack_int) C.lapack_int {
		return C.LAPACKE_dgesdd_work(colMajor, C.char(job), ci(m), ci(n), cd(a), ci(lda), cd(s), cd(u), ci(ldu), cd(vt), ci(ldvt), work, lwork, cis(iwork))
	})
}

// ColumnDgeev finds no left eigenvectors.
func (columnMajor) ColumnDgeev(jobvr byte, n int, a []float64, lda int, wr, wi, vr []float64, ldvr int) int {
	return withWork(func(work *C.double, lwork C.lapack_int) C.lapack_int {
		return C.LAPACKE_dgeev_work(colMajor, 'N', C.char(jobvr), ci(n), cd(a), ci(lda), cd(wr), cd(wi), nil, 1, cd(vr), ci(ldvr), work, lwork)
	})
}

func (columnMajor) ColumnDpbtrf(ul byte, n, kd int, ab []float64, ldab int) int {
	return int(C.LAPACKE_dpbtrf_work(colMajor, C.char(ul), ci(n), ci(kd), cd(ab), ci(ldab)))
}

func (columnMajor) ColumnDpbtrs(ul byte, n, kd, nrhs int, ab []float64, ldab int, b []float64, ldb int) int {
	return int(C.LAPACKE_dpbtrs_work(colMajor, C.char(ul), ci(n), ci(kd), ci(nrhs), cd(ab), ci(ldab), cd(b), ci(ldb)))
}

func (columnMajor) dstedc(n int, d, e, z []float64, ldz int) int {
	iwork := make([]int32, 3+5*n)
	return withWork(func(work *C.double, lwork C.lapack_int) C.lapack_int {
		return C.LAPACKE_dstedc_work(colMajor, 'I', ci(n), cd(d), cd(e), cd(z), ci(ldz), work, lwork, cis(iwork), ci(len(iwork)))
	})
}

func (columnMajor) dsytrfRook(n int, a []float64, lda int, e []float64, ipiv []int32) int {
	return withWork(func(work *C.double, lwork C.lapack_int) C.lapack_int {
		return C.LAPACKE_dsytrf_rk_work(colMajor, 'L', ci(n), cd(a), ci(lda), cd(e), cis(ipiv), work, lwork)
	})
}

func (columnMajor) dtrtri(ul, diag byte, n int, a []float64, lda int) int {
	return int(C.LAPACKE_dtrtri_work(colMajor, C.char(ul), C.char(diag), ci(n), cd(a), ci(lda)))
}

func (columnMajor) dpotri(ul byte, n int, a []float64, lda int) int {
	return int(C.LAPACKE_dpotri_work(colMajor, C.char(ul), ci(n), cd(a), ci(lda)))
}

func (columnMajor) dpstrf(ul byte, n int, a []float64, lda int, piv []int32, tol float64, work []float64) (rank, info int) {
	var r C.lapack_int
	info = int(C.LAPACKE_dpstrf_work(colMajor, C.char(ul), ci(n), cd(a), ci(lda), cis(piv), &r, C.double(tol), cd(work)))
	return int(r), info
}
