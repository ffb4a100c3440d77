package main

import (
	"fmt"

	"github.com/ballast/ballast/internal/matfile"
	"github.com/ballast/ballast/internal/memory"
)

// The peak memory of a solve of order n beyond its inputs, in units of n² values.
const (
	factorSquares = 1.2 // a Cholesky factor, or the tridiagonal form
	eigenSquares  = 3.6 // eigenvectors and their workspace
	qpSquares     = 5.0 // a reduced Hessian that turns out singular, and so needs its eigenvectors
)

// checkSolveFits refuses a solve of order n that needs squares·n² + more values, if they do not fit.
func checkSolveFits(path string, n int, squares, more float64) error {
	return memory.Check(fmt.Sprintf("%s: a solve of order %d", matfile.Name(path), n), squares*float64(n)*float64(n)+more)
}
