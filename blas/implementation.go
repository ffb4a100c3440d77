package blas

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"

	"github.com/ballast/ballast/kernels"
)

// Implementation is a gonum blas.Float64. Its methods follow gonum's documentation.
type Implementation struct {
	rest
	e *Engine
	k *kernels.Set
}

// rest supplies the routines that are not on a hot path.
type rest interface{ blas.Float64 }

var _ blas.Float64 = (*Implementation)(nil)

// New returns the BLAS that runs on e.
func New(e *Engine) *Implementation {
	return &Implementation{rest: gonum.Implementation{}, e: e, k: e.k}
}
