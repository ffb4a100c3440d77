package blas

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/kernels"
)

// Implementation is a gonum blas.Float64, blas.Float32, blas.Complex128 and
// blas.Complex64. Its methods follow gonum's documentation.
type Implementation struct {
	double routines[float64]
	single routines[float32]
	rest
}

// routines checks the arguments of a call in one precision, and takes a short way if
// it is small. Its methods have the names of the BLAS without the letter for the type.
type routines[F dense.Float] struct {
	e *engine[F]
	k *kernels.Precision[F]
}

// rest supplies the routines that are not on a hot path.
type rest interface {
	blas.Float64
	blas.Float32
	blas.Complex128
	blas.Complex64
}

var _ rest = (*Implementation)(nil)

// New returns the BLAS that runs on e's kernel set, within its thread limit.
func New(e *Engine) *Implementation {
	single := newEngine(e.set, e.set.Single(), &singleLoops, e.limit)
	return &Implementation{
		double: routines[float64]{&e.engine, e.k},
		single: routines[float32]{&single, single.k},
		rest:   gonum.Implementation{},
	}
}
