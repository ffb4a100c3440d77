package lapack

import (
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/ballast/ballast/blas"
	"github.com/ballast/ballast/kernels"
)

// Implementation is a gonum lapack.Float64, with some further routines. Methods
// that gonum has follow its documentation.
type Implementation struct {
	rest
	e *blas.Engine
	k *kernels.Set
	b *blas.Implementation
	// serial is held to one thread, for use inside a parallel loop.
	serial *Implementation
	// choleskyWhole is from wholeCholeskyOrder.
	choleskyWhole int
}

// rest supplies the routines that are not on a hot path.
type rest interface{ lapack.Float64 }

var _ lapack.Float64 = (*Implementation)(nil)

// New returns the LAPACK that runs on e.
func New(e *blas.Engine) *Implementation {
	one := &Implementation{rest: gonum.Implementation{}, e: e.Serial(), k: e.Kernels(), b: blas.New(e.Serial())}
	one.serial, one.choleskyWhole = one, wholeCholeskyOrder(one.k)
	return &Implementation{rest: one.rest, e: e, k: one.k, b: blas.New(e), serial: one, choleskyWhole: one.choleskyWhole}
}
