// Package blas is a BLAS in gonum's row-major convention, written once for float64
// and float32 over a kernel set. Complex matrix products run on the same kernels.
//
// Most programs reach it through package backend or dropin. [Implementation]
// checks its arguments, and panics on misuse as gonum does; [Engine] does the
// blocking, packing and threading. Banded and packed routines, and the other
// complex ones, come from gonum.
//
// Work is divided so that the order of additions depends on the operands' shapes
// alone: one kernel set gives the same bits on any number of threads. Where beta
// is 0 the output is overwritten, even if it held NaN. The unused triangle of a
// triangular or symmetric operand, and the padding of a stride, have no effect
// on a result and are never written.
package blas
