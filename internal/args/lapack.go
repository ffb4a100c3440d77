package args

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"

	"github.com/ballast/ballast/internal/dense"
)

// Eigen checks the arguments of Dsyev, and reports whether there is work to do.
func Eigen(job lapack.EVJob, ul blas.Uplo, n int, a []float64, lda int, w, work []float64, lwork int) bool {
	if job != lapack.EVNone && job != lapack.EVCompute {
		Fail("illegal", "jobz")
	}
	Part(ul)
	checkShape("a", n, n, lda)
	if Query(work, lwork, 3*n-1) || n == 0 {
		return false
	}
	Length("a", n, n, a, lda)
	AtLeast("w", len(w), n)
	return true
}

// SVD is the operands of Dgesvd. U and VT are empty if they are not wanted, and
// share A's data if they are to overwrite it.
type SVD struct {
	A, U, VT dense.View
	S        []float64
}

// Singular checks the arguments of Dgesvd, and reports whether there is work to do.
func Singular(jobU, jobVT lapack.SVDJob, m, n int, a []float64, lda int, s, u []float64, ldu int, vt []float64, ldvt int, work []float64, lwork int) (SVD, bool) {
	k := min(m, n)
	p := SVD{A: Shape("a", m, n, a, lda)}
	if jobU == lapack.SVDOverwrite && jobVT == lapack.SVDOverwrite {
		Fail("only one can overwrite a of", "jobU and jobVT")
	}
	if jobU == lapack.SVDOverwrite {
		u, ldu = a, lda
	}
	if jobVT == lapack.SVDOverwrite {
		vt, ldvt = a, lda
	}
	p.U = Shape("u", m, vectors("jobU", jobU, m, k), u, ldu)
	if rows := vectors("jobVT", jobVT, n, k); rows > 0 {
		p.VT = Shape("vt", rows, n, vt, ldvt)
	}
	if Query(work, lwork, min(k, 1)*max(3*k+max(m, n), 5*k)) || k == 0 {
		return p, false
	}
	Filled("a", p.A)
	Filled("u", p.U)
	Filled("vt", p.VT)
	AtLeast("s", len(s), k)
	p.S = s[:k]
	return p, true
}

// vectors returns the number of singular vectors that a job asks for.
func vectors(name string, job lapack.SVDJob, all, thin int) int {
	switch job {
	case lapack.SVDAll:
		return all
	case lapack.SVDStore, lapack.SVDOverwrite:
		return thin
	case lapack.SVDNone:
	default:
		Fail("illegal", name)
	}
	return 0
}

// Refuse reports whether a part of a is not finite, and if so fills the results
// with NaN. An iteration may not return from such input, or may claim an answer.
func Refuse(a dense.View, part dense.Part, results ...[]float64) bool {
	for i := range a.Rows {
		if lo, hi := part.Span(i, a.Cols); !dense.Finite(a.Row(i)[lo:hi]) {
			for _, x := range results {
				dense.SetNaN(x)
			}
			return true
		}
	}
	return false
}
