package backend

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/ballast/ballast/internal/pool"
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
	BLAS() blas.Float64
	LAPACK() LAPACK

	sealed()
}

// LAPACK is gonum's interface, plus what the solvers need beyond it.
type LAPACK interface {
	lapack.Float64

	// DpotrfPivot is Dpotrf that returns the index p of the first pivot that is
	// not positive, or -1 if there is none. After a failure the leading p×p block
	// holds the factor of that block of A, and the rest of the triangle is
	// unspecified.
	DpotrfPivot(ul blas.Uplo, n int, a []float64, lda int) int
}

// Use installs b in gonum's blas64 and lapack64, and so under package mat. Like
// gonum's own Use functions, it must not run at the same time as a call into them.
func Use(b Backend) {
	if b == nil {
		b = Default()
	}
	blas64.Use(b.BLAS())
	lapack64.Use(b.LAPACK())
}

type instance struct {
	name, description string
	limit             int
	blas              blas.Float64
	lapack            LAPACK
}

func (b *instance) Name() string        { return b.name }
func (b *instance) Description() string { return b.description }
func (b *instance) Threads() int        { return pool.Threads(b.limit) }
func (b *instance) BLAS() blas.Float64  { return b.blas }
func (b *instance) LAPACK() LAPACK      { return b.lapack }
func (b *instance) String() string      { return b.name + " (" + b.description + ")" }
func (b *instance) sealed()             {}
