// Package trs solves the trust-region subproblem
//
//	minimise gᵀs + sᵀHs/2 subject to ‖s‖ ≤ radius
//
// for a symmetric H, dense or sparse, which may be singular or indefinite. The norm is Euclidean, or √(sᵀMs) for a
// positive definite metric M.
//
// A step s is a global minimiser exactly when some λ ≥ 0 has (H + λM)s = −g, H + λM positive
// semidefinite, and λ = 0 or ‖s‖ = radius. The Exact method checks each of these before it returns, and
// returns an error if it cannot. The other values of Method trade accuracy for time, and three of them need
// only products with H: see Solver.SetHessianProduct.
//
// An H that is a mat.NonZeroDoer, such as a *sparse.Symmetric, is read by its nonzeros: see Storage.
//
// Solve answers one problem. A Solver answers a sequence, and reuses its factor and its memory.
package trs
