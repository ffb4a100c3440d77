// Package sparse has sparse matrices, and their Cholesky factorisation.
//
// Build a [Matrix] or a [Symmetric] from a list of entries. Both are gonum matrices, and the
// solvers of this module take them without a dense copy.
//
// A matrix may have about 2·10⁹ rows, and as many entries in one triangle. The manual's page is docs/sparse.md.
//
// # Method
//
// [NewCholesky] orders the rows by approximate minimum degree, and puts those with over 10√n entries last. If that
// leaves much fill it tries nested dissection too, and keeps the order with fewer operations. It finds the
// elimination tree and the column counts in nearly linear time, and joins columns with nearly the same rows into
// supernodes.
//
// [Cholesky.Factor] is left-looking. Supernodes go to the backend's tile kernel, and very sparse columns are done one
// by one. Threads share the tree, in the solves too. On the backends "go" and "simd" the bits do not depend on their
// number. On "openblas" only the large products go to OpenBLAS.
package sparse
