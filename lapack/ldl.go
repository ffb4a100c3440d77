package lapack

import (
	"math"

	"github.com/ballast/ballast/internal/ldl"
)

// LDL factors the symmetric A, given by its upper triangle, as PAP′ = L·D·L′ by
// rook pivoting, which bounds the elements of the unit triangular L, and returns
// the numbers of positive, negative and zero eigenvalues of D. The triangle
// receives L′ with the diagonal of D. e (n values) receives D's superdiagonal,
// which is not zero exactly where a 2×2 block starts. P exchanges rows i and
// swaps[i], for i from 0 to n-1 in turn.
func (l *Implementation) LDL(n int, a []float64, lda int, e []float64, swaps []int) (positive, negative, zero int) {
	f := ldl.Check(n, a, lda, e, swaps)
	clear(f.E)
	p := l.threadedFrom(threadedLDL, n, n).newPivoted(f.A, f.Swaps, ldlPanel+1)
	for size := 0.0; p.k < n; {
		for p.k < n && p.k-p.first < ldlPanel {
			size = p.ldlStep(f.E, p.rookStart(size))
		}
		p.flush()
	}
	p.finish()
	return f.Inertia()
}

// LDLSolve overwrites B with A⁻¹B, given the results of LDL. The component along
// a zero pivot is set to zero.
func (l *Implementation) LDLSolve(n, nrhs int, a []float64, lda int, e []float64, swaps []int, b []float64, ldb int) {
	ldl.Check(n, a, lda, e, swaps).Solve(l.b, nrhs, b, ldb)
}

// ldlPanel is the number of rows between updates of the whole triangle.
const ldlPanel = 32

// rookRatio is (1+√17)/8, which minimises the bound on the growth of elements
// (Bunch and Parlett).
const rookRatio = 0.6403882032022076

// largestBeside returns the place and size of the largest element of x[k:] but x[i].
func (p *pivoted) largestBeside(x []float64, i int) (at int, size float64) {
	diagonal := x[i]
	x[i] = 0
	at = p.k + p.l.e.Largest(x[p.k:])
	size, x[i] = math.Abs(x[at]), diagonal
	return at, size
}

// rookStart returns the row to try first, given the size of the largest element beside the last pivot. Any row is right,
// but each that fails costs a fetch. The next one needs no exchange, and the largest diagonal element fails least often.
func (p *pivoted) rookStart(size float64) int {
	if math.Abs(p.diagonal[p.k]) >= rookRatio*size {
		return p.k
	}
	return p.k + p.l.e.Largest(p.diagonal[p.k:])
}

// ldlStep walks from row i to other rows, to the largest element of each, until it meets a
// diagonal element that is large enough, or an element that is the largest in both
// its row and its column. Those sizes grow strictly, so the walk ends. It returns the last.
func (p *pivoted) ldlStep(e []float64, i int) float64 {
	k := p.k
	x, y := p.w.Row(k-p.first), p.w.Row(k-p.first+1)
	p.fetch(x, i)
	j, size := p.largestBeside(x, i)
	for math.Abs(x[i]) < rookRatio*size {
		p.fetch(y, j)
		next, larger := p.largestBeside(y, j)
		if math.Abs(y[j]) < rookRatio*larger && (next == i || !(larger > size)) {
			p.exchange(k, i, 2)
			if j == k {
				j = i
			}
			p.exchange(k+1, j, 2)
			p.eliminateTwo(x, y, e)
			return size
		}
		copy(x[k:], y[k:])
		i, j, size = j, next, larger
	}
	p.exchange(k, i, 1)
	row := p.a.Row(k)[k:]
	copy(row, x[k:])
	if row[0] != 0 {
		p.l.divide(row[1:], row[0])
	}
	p.updateDiagonal(k, k+1)
	p.k++
	return size
}

func (p *pivoted) eliminateTwo(x, y, e []float64) {
	k, kernel := p.k, p.l.k
	first, second := p.a.Row(k)[k:], p.a.Row(k + 1)[k:]
	x, y = x[k:], y[k:]
	first[0], first[1], second[1], e[k] = x[0], 0, y[1], x[1]
	a, c, t := ldl.Invert(x[0], x[1], y[1])
	kernel.Scale(first[2:], t*c, x[2:])
	kernel.Axpy(first[2:], -t, y[2:])
	kernel.Scale(second[2:], t*a, y[2:])
	kernel.Axpy(second[2:], -t, x[2:])
	p.updateDiagonal(k, k+2)
	p.updateDiagonal(k+1, k+2)
	p.k += 2
}
