// Package sparse has sparse matrices, and their Cholesky factorisation.
//
// Build a [Matrix] or a [Symmetric] from a list of entries. Both are gonum matrices, and the
// solvers of this module take them without a dense copy.
package sparse
