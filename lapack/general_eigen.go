package lapack

import (
	"math"

	"gonum.org/v1/gonum/lapack"

	"github.com/ballast/ballast/internal/args"
	"github.com/ballast/ballast/internal/dense"
)

// Dgeev sets wr and wi to the real and imaginary parts of the eigenvalues of A, and
// the columns of vl and vr, if asked, to its left and right eigenvectors. A complex
// pair has the positive imaginary part first, and its two columns hold the real and
// imaginary parts of that value's vector. Each vector has norm 1, and its largest
// element is real. A vector that balancing has left with a large residual is found again
// by inverse iteration.
//
// It returns 0, or after a failure the index of the first valid eigenvalue, with NaN
// for those before it and no vectors. If A is not finite that index is n.
func (l *Implementation) Dgeev(jobvl lapack.LeftEVJob, jobvr lapack.RightEVJob, n int, a []float64, lda int, wr, wi, vl []float64, ldvl int, vr []float64, ldvr int, work []float64, lwork int) (first int) {
	p, ok := args.GeneralEigen(jobvl, jobvr, n, a, lda, wr, wi, vl, ldvl, vr, ldvr, work, lwork)
	if !ok {
		return 0
	}
	size := l.maxAbsOf(&p.A, dense.All)
	if !finite(size) {
		dense.SetNaN(wr)
		dense.SetNaN(wi)
		return n
	}
	vectors := !p.Left.Empty() || !p.Right.Empty()
	s, scratch := l.threadedFrom(threadedSpectral, n, n).borrowSchur(p.A, vectors)
	defer scratch.Release()

	// Balancing comes before the full scaling, which could lose the small elements that it raises.
	margin := marginScale(size)
	l.e.Scale(margin, s.h, dense.All)
	b := l.balance(&s.h, work[n:2*n], s.room)
	scale := highScale(l.maxAbsOf(&s.h, dense.All))
	l.e.Scale(scale, s.h, dense.All)
	s.hessenberg(b.span, true)
	first = s.solve(b.span)

	dense.SetNaN(wr[:first])
	dense.SetNaN(wi[:first])
	for i := first; i < n; i++ {
		wr[i], wi[i] = s.h.At(i, i)/scale/margin, 0
		if i > first && s.h.At(i, i-1) != 0 {
			// A part that underflowed to 0 would make the pair's vectors read as real ones.
			wi[i-1] = max(blockAt(&s.h, i-1).eigenvalues().imag/scale/margin, math.SmallestNonzeroFloat64)
			wi[i] = -wi[i-1]
		}
	}
	if first == 0 && vectors {
		uneven := b.uneven()
		s.eigenvectors(b, p.Left, p.Right)
		if uneven {
			s.l.repairVectors(p.A, size, wr, wi, 1, p.Right)
			s.l.repairVectors(p.A.T(), size, wr, wi, -1, p.Left)
		}
	}
	return first
}
