// Package qp solves the dense equality-constrained quadratic program
//
//	minimise xᵀGx/2 + cᵀx  subject to  Ax = b,
//
// where G is symmetric, and may be singular or indefinite, and A has any shape and rank.
//
// [Solve] finds a minimiser and its multipliers, or a certificate that there is none: see [Status].
// A [Solver] keeps its factors for a new c and b, and its memory for a new G.
//
// Ranks and signs are decided after the variables and the rows of A have been equilibrated, so the
// status does not depend on their units. A number is never taken for zero because it is small, only
// because it is within the rounding error of the terms that it came from.
package qp
