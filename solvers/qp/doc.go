// Package qp solves quadratic and linear programs, dense or sparse.
//
// # Inequalities
//
// [Minimize] takes a convex [Problem] with equalities, two-sided rows and bounds. It calls a point optimal
// only after checking the optimality conditions in the caller's data, and proves a problem infeasible by a
// certificate and unbounded by a ray. A [Minimizer] solves it again for a new c or new sides, from the
// last factors and active set. The matrices may be those of package sparse, and are factored in whichever
// [Storage] is predicted to be faster.
//
// # Equalities alone
//
// The rest of the package solves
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
