// Package dropin installs ballast's default backend in gonum when it is imported:
//
//	import _ "github.com/ballast/ballast/dropin"
//
// Package mat, and everything else that calls blas64, lapack64, blas32, cblas128 or cblas64, then runs on it.
// BALLAST_BACKEND chooses the backend; see package [backend]. The import links gonum, cpuid and x/sys, and nothing
// else. The manual's page is docs/gonum.md.
//
// # Differences from gonum
//
// Errors, panics and ok results agree with gonum's, and values agree to rounding, but for what follows.
//
// In ordinary use:
//   - The last bits differ, since sums have another order and multiplications are fused. Up to order 4, a Cholesky
//     factor on "go" or "simd" fuses none, and has the same bits on every processor.
//   - A pivot of a singular matrix less often cancels to exactly 0, so a determinant may be 1e-16 where it was 0.
//   - On every backend, Dsyev gives each eigenvector the sign that makes the sum of its elements zero or less.
//     Rounding decides if that sum is about 0. Pairs of singular vectors, and Dgeev's vectors, may have the other
//     sign than gonum's.
//   - Dgeev's eigenvalues are in gonum's order as a rule up to order 30, and in another for large matrices.
//   - A panic for misuse names the same argument in other words. A tau that is longer than it need be is accepted.
//
// With NaN or infinite entries:
//   - Zero times one of them is NaN, where gonum skips a multiplier of zero. So a NaN may reach more of the result.
//   - Dsyev, Dgesvd and Dgeev report failure at once, where gonum may hang or claim an answer.
//   - Least squares always gives a mat.Condition error, since Dtrcon returns 0. Any solve whose answer is not finite
//     may give one.
//   - Band Cholesky fails on a NaN from 11 diagonals, where gonum's does from 32. Below that Dpbcon returns 0, so mat
//     gives a Condition error.
//
// Where gonum goes wrong at the ends of the range:
//   - Dgels gives a solution of the right scale, and Dgetrf finite factors of a subnormal matrix.
//   - The eigenvalues alone of a matrix as small as 1e-290 are found, with no panic.
//   - Where balancing leaves a vector of Dgeev with no right digit, inverse iteration finds it again, in O(n²)
//     operations. The eigenvalues are those of the balanced matrix.
//
// # Small singular values
//
// Divide and conquer finds singular values only to within a few roundoffs of the largest, though a graded matrix
// often determines them better. So Dgesvd finds each value below 1/256 of the largest again. On "go" and "simd" that
// takes O(n) for each, by dqds, or by bisection below 1e-150 of the largest; those of a bidiagonal matrix are right
// to 12 digits down to 1e-300 of the largest. On "openblas" they are so down to 1e-140, and if vectors are wanted it
// takes a second reduction.
//
// The vectors are not refined. They are orthogonal, and U·S·V′ is within a few roundoffs of A's norm. But the vectors
// of values that are all below roundoff of the largest may be mixed with each other, where gonum's QR iteration can
// keep them apart.
package dropin

import "github.com/ballast/ballast/backend"

func init() { backend.Use(backend.Default()) }
