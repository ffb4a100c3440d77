// Package kernels holds the innermost loops of ballast, in one set for each
// instruction set, and finds the sets that this CPU can run.
//
// A set has its matrix and vector kernels in float64 and in float32, built from
// one source for each architecture.
//
// Programs use it to choose a set ([Default], [Lookup], [Available]) for
// packages blas and lapack. The matrix methods of [Set] serve those two
// packages: their operands have types that are internal to this module.
//
// Every assembly routine has a twin in Go, and the twins make up the portable
// set. A method checks in Go that its operands lie inside their slices, and
// panics if not, before it calls either. Assembly cannot be preempted, so the
// vector and matrix-vector methods cut long operands into pieces, and callers of
// the others pass blocks that fit a cache.
package kernels
