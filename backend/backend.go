package backend

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas32"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/blas/cblas128"
	"gonum.org/v1/gonum/blas/cblas64"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/ballast/ballast/internal/pool"
	"github.com/ballast/ballast/kernels"
)

// Backend is a BLAS and a LAPACK that belong together. It is safe for concurrent use.
//
// This interface and [LAPACK] may gain methods. To change part of a backend,
// embed one from [Open] in a type of your own.
type Backend interface {
	// Name returns "go", "simd", "openblas" or "auto".
	Name() string
	// Description names the kernel set, and OpenBLAS's version and core if it is used.
	Description() string
	// Threads returns the most threads that a call would use now.
	Threads() int
	// BLAS returns the BLAS. On a backend from [Open] it is also a blas.Float32, a
	// blas.Complex128 and a blas.Complex64.
	BLAS() blas.Float64
	LAPACK() LAPACK

	// sealed returns the BLAS that the backend was opened with, even where a type
	// that embeds the backend has replaced it.
	sealed() everyType
}

// everyType is a BLAS for all four types of element.
type everyType interface {
	blas.Float64
	blas.Float32
	blas.Complex128
	blas.Complex64
}

// LAPACK is gonum's interface, plus what the solvers need beyond it.
type LAPACK interface {
	lapack.Float64

	// DpotrfPivot is Dpotrf that returns the index p of the first pivot that is
	// not positive, or -1 if there is none. After a failure the leading p×p block
	// holds the factor of that block of A, and the rest of the triangle is
	// unspecified.
	DpotrfPivot(ul blas.Uplo, n int, a []float64, lda int) int

	// Tridiagonalize reduces the symmetric A, given by its upper triangle, to
	// T = Q′AQ with diagonal d (n values) and off-diagonal e (n-1). The triangle
	// and tau (n-1) receive Q = diag(1, P′), where P is the orthogonal factor that
	// Dormlq applies for the n-1 reflectors in a[1:].
	Tridiagonalize(n int, a []float64, lda int, d, e, tau []float64)

	// TridiagonalEigen replaces d by the ascending eigenvalues of the symmetric
	// tridiagonal matrix (d, e), and sets row i of the n×n matrix z to the i-th
	// eigenvector. It overwrites e, and reports false if an input is not finite.
	TridiagonalEigen(n int, d, e, z []float64, ldz int) (ok bool)

	// TridiagonalProject is TridiagonalEigen that replaces x by its coordinates
	// along the eigenvectors instead of returning those. On "go" and "simd" it
	// takes O(n²) time and O(n) memory. The signs of the eigenvectors, and the
	// basis of a cluster, may differ from TridiagonalEigen's.
	TridiagonalProject(n int, d, e, x []float64) (ok bool)

	// LDL factors the symmetric A, given by its upper triangle, as PAP′ = L·D·L′ by
	// rook pivoting, which bounds the elements of the unit triangular L, and returns
	// the numbers of positive, negative and zero eigenvalues of D. The triangle
	// receives L′ with the diagonal of D. e (n values) receives D's superdiagonal,
	// which is not zero exactly where a 2×2 block starts. P exchanges rows i and
	// swaps[i], for i from 0 to n-1 in turn.
	LDL(n int, a []float64, lda int, e []float64, swaps []int) (positive, negative, zero int)

	// LDLSolve overwrites B with A⁻¹B, given the results of LDL. The component
	// along a zero pivot is set to zero.
	LDLSolve(n, nrhs int, a []float64, lda int, e []float64, swaps []int, b []float64, ldb int)
}

// Use installs b in gonum's blas64 and lapack64, and so under package mat, and in
// blas32, cblas128 and cblas64. Like gonum's own Use functions, it must not run at
// the same time as a call into them.
func Use(b Backend) {
	if b == nil {
		b = Default()
	}
	blas64.Use(b.BLAS())
	lapack64.Use(b.LAPACK())
	all, ok := b.BLAS().(everyType)
	if !ok {
		all = b.sealed()
	}
	blas32.Use(all)
	cblas128.Use(all)
	cblas64.Use(all)
}

type instance struct {
	name, description string
	limit             int
	blas              everyType
	lapack            LAPACK
	set               *kernels.Set
	routed            bool      // some calls go to OpenBLAS
	small             *instance // for ForSmallProblems, or nil
}

// ForSmallProblems returns the backend for a solver whose matrices fit in one core's cache. It gives the same bits. With
// SIMD kernels it has one thread, since moving such a matrix between cores at each call costs more than they save.
func (b *instance) ForSmallProblems() Backend {
	if b.small == nil {
		return b
	}
	return b.small
}

// Kernels returns the kernel set, for the sparse factorisation, most of whose blocks are too small to repay a call of
// the BLAS. It also reports whether the BLAS is built on that set alone.
func (b *instance) Kernels() (set *kernels.Set, alone bool) { return b.set, !b.routed }

func (b *instance) Name() string        { return b.name }
func (b *instance) Description() string { return b.description }
func (b *instance) Threads() int        { return pool.Threads(b.limit) }
func (b *instance) BLAS() blas.Float64  { return b.blas }
func (b *instance) LAPACK() LAPACK      { return b.lapack }
func (b *instance) String() string      { return b.name + " (" + b.description + ")" }
func (b *instance) sealed() everyType   { return b.blas }
