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
//
// A [Sweep] answers many multipliers or radii from one decomposition. The manual's page is docs/subproblems.md.
//
// # What the exact method guarantees
//
// A step is returned only when both of these hold:
//   - Its [Result].Residual, computed afresh from H, is at most 2e-11, and as a rule below 1e-13. Where a row of a
//     sparse H has m > 90,000 entries, the limit is m·2⁻⁵².
//   - H + λM is semidefinite within rounding. The proof is a Cholesky factorisation at a shift no greater than λ, but
//     for its own rounding errors. A diagonal H needs none, nor does a λ above H's Frobenius norm, or one that
//     Gershgorin's discs show to be enough for a sparse H.
//
// Otherwise the error wraps [ErrNotConverged]. Other errors name their cause: an entry that is not finite, sizes that
// differ, a radius that is not positive and finite, a metric that is not positive definite, or a λ, value or step too
// large for float64.
//
// No threshold is absolute: the problem is first scaled by powers of two. Rounding is judged against the diagonal
// entries that a direction touches, so badly scaled variables keep their small eigenvalues, down to about 1e-32·‖H‖.
// At a radius so large that rounding in H and g decides the answer, it is the answer for data within rounding of
// those given. A dense metric adds errors in proportion to its condition number.
//
// If H is singular and g is in its range, there are many minimisers, and the step need not be the shortest. It is
// interior as a rule. Where H's diagonal is uneven it may lie on the boundary, with a λ at rounding level.
//
// # Memory
//
// From n = 600, the exact method holds at most 1.2n² floats besides a dense H. A dense metric takes n² more, and 2n²
// once [Solver.SetMetric] has replaced it. In sparse storage it holds the factor, a scaled copy of H's values, and
// about 75 vectors of length n, of which most solves touch under half. Below n = 500,000 a Lanczos basis may take up
// to 32 MB more. A factor that would not fit is refused before it is allocated, by an error that gives its entries
// and bytes.
//
// [CG] and [Lanczos] store and reorthogonalise each Krylov basis up to n = 2048. Beyond that they store its first 8
// to 256 vectors, and Lanczos makes the rest again in a second pass. At n = 1,000,000, CG holds 21n floats and
// Lanczos 32n. A preconditioner nearly doubles those.
package trs
