// Package ballast is the way into a module for second-order optimisation: curve fits, minimisers with or without
// constraints, quadratic and linear programs, and trust-region subproblems. They run on a BLAS, a LAPACK and a sparse
// Cholesky factorisation of their own, in Go and SIMD assembly, with no cgo.
//
// This package has no code. Import the one for your job; the examples below show each at work.
//
// # Jobs
//
//   - Speed up a gonum program: import [github.com/ballast/ballast/dropin] for its effect.
//   - Fit a curve, with no start, and get its uncertainty: [github.com/ballast/ballast/fit].
//   - Minimise a formula, with exact derivatives: [github.com/ballast/ballast/formula].
//   - Minimise a Go function or a sum of squares, with or without constraints:
//     [github.com/ballast/ballast/solvers].
//   - Solve a linear or quadratic program: [github.com/ballast/ballast/solvers/qp].
//   - Read one from an MPS, QPS or CPLEX LP file: [github.com/ballast/ballast/modelfile].
//   - Read a matrix or a table from a Matrix Market, .npy or CSV file: [github.com/ballast/ballast/datafile].
//   - Solve a trust-region subproblem, or sweep over its multiplier: [github.com/ballast/ballast/trs].
//   - Build a sparse matrix, and factor it: [github.com/ballast/ballast/sparse].
//   - Choose the kernels or limit the threads: [github.com/ballast/ballast/backend].
//   - Do these from a shell: the command [github.com/ballast/ballast/cmd/ballast].
//
// # What the solvers have in common
//
// They take gonum matrices and slices of float64, and leave them unchanged. The zero value of each Options gives the
// defaults. Bad input is an error that names the cause. A problem with no solution need not be one, so check the
// Status of a result too, where it has one. A result prints readably with %v, and marshals to JSON.
//
// The manual, with a page for each job and the measured speeds, starts at the module's README.
package ballast
