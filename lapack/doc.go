// Package lapack is a float64 LAPACK in gonum's row-major convention, written
// once over package blas and a kernel set.
//
// Most programs reach it through package backend or dropin. Its routines panic
// on misuse, as gonum's do, and give the same bits on any number of threads.
// They take their scratch from a pool: a work argument is checked against
// gonum's minimum, and a workspace query answers with a size of that order.
//
// Routines that are not on a hot path (Dtbtrs, GSVD) come from gonum, and
// call the BLAS that is installed in blas64.
package lapack
