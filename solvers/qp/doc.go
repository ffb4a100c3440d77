// Package qp solves quadratic and linear programs, dense or sparse.
//
// # Inequalities
//
// [Minimize] takes a convex [Problem] with equalities, two-sided rows and bounds. It calls a point optimal
// only after checking the optimality conditions in the caller's data, and proves a problem infeasible by a
// certificate and unbounded by a ray. A [Minimizer] solves it again for a new c or new sides, from the
// last factors and active set. The matrices may be those of package sparse, and are factored in whichever
// [Storage] is predicted to be faster. Fixed variables, and rows that are empty, repeated or redundant, stay in the
// problem. The only presolve is a search of large sparse rows for a contradiction with the bounds that they imply. It
// comes first, so such a problem is infeasible with no iteration, whether or not G is convex.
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
// # What counts as zero
//
// Ranks and signs are decided after the variables and the rows of A have been equilibrated, so the
// status does not depend on their units, or on those of the objective: G = diag(1, 1e-200) is definite.
// A number is never taken for zero because it is small, only
// because it is within the rounding error of the terms that it came from. So set entries that stand for
// zero to exactly zero: a row of zeros with an upper side of −1e-17 is infeasible. Data that are rounded to
// fewer than about 14 digits lose their exact dependencies, and are solved as they stand. Where a problem falls
// into uncoupled parts, each is judged on its own scale.
//
// # What is checked
//
// Each check is made in the data as given. Optimal, with inequalities or in sparse storage, means that these
// are within Options.Tolerance:
//   - a row's violation, or its distance from the side of its multiplier, relative to Σ|aⱼxⱼ|;
//   - each entry of Gx + c + Aᵀy + Rowsᵀz + w, relative to its terms;
//   - the duality gap that those errors could cause, relative to |xᵀGx| + |cᵀx| + |Σ multiplier·side|.
//
// Rounding is allowed for, but only up to a small share of the data. So a minimiser that is some 1e12 times
// larger than the data suggest may end with [ErrNotConverged]. A slope that is within the tolerance, or the
// rounding of the multipliers' terms, may be missed, and its ray with it.
//
// The coefficients of a certificate cancel to 1e-12 of their terms, and a ray keeps each row to that. The
// contradiction, or the slope, exceeds 1.5e-11 of its own terms. They have no other allowance, so xᵢ ≥ 2xᵢ₋₁ is
// never called infeasible, however long the chain.
//
// # Convexity
//
// With inequalities, G must be positive semidefinite on the null space of the equalities, among which count
// rows and bounds with equal sides. A G that was written with six digits may curve down a little: by what a
// relative change of 5e-6 in each entry could cause. It is solved as it is given, with a Result.Note, if
// the constraints stop such directions. It is refused if one of them moves no constraint, or is seen to leave
// none, since the objective is then unbounded. Not every direction that moves away from a side can be tried.
//
// Sparse storage tests an indefinite G by adding multiples of EᵀE, where E has the equalities with at most
// max(100, 3√n) entries. That may neither make it convex nor show a direction that curves down, if G is singular on the
// null space or needs a longer row. Then each part that G and the equalities connect is tested as in dense storage,
// unless one has over 200 variables and equalities, in which case the error is [ErrNotConverged]. AutoStorage gives
// such a G to dense storage, if the problem is small or came dense.
package qp
