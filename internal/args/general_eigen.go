package args

import (
	"gonum.org/v1/gonum/lapack"

	"github.com/ballast/ballast/internal/dense"
)

// Eigenproblem is the matrices of Dgeev. Left and Right are empty if they are not wanted.
type Eigenproblem struct{ A, Left, Right dense.View }

// GeneralEigen checks the arguments of Dgeev, and reports whether there is work to do.
func GeneralEigen(jobvl lapack.LeftEVJob, jobvr lapack.RightEVJob, n int, a []float64, lda int, wr, wi, vl []float64, ldvl int, vr []float64, ldvr int, work []float64, lwork int) (Eigenproblem, bool) {
	left, right := jobvl == lapack.LeftEVCompute, jobvr == lapack.RightEVCompute
	if !left && jobvl != lapack.LeftEVNone {
		Fail("illegal", "jobvl")
	}
	if !right && jobvr != lapack.RightEVNone {
		Fail("illegal", "jobvr")
	}
	p := Eigenproblem{Shape("a", n, n, a, lda), eigenvectors("vl", left, n, vl, ldvl), eigenvectors("vr", right, n, vr, ldvr)}
	least := 3 * n
	if left || right {
		least = 4 * n
	}
	if Query(work, lwork, least) || n == 0 {
		return p, false
	}
	Filled("a", p.A)
	Filled("vl", p.Left)
	Filled("vr", p.Right)
	Exactly("wr", len(wr), n)
	Exactly("wi", len(wi), n)
	return p, true
}

func eigenvectors(name string, wanted bool, n int, v []float64, stride int) dense.View {
	if !wanted {
		n = 0
	}
	return Shape(name, n, n, v, stride)
}
