package trs

import (
	"math"

	"gonum.org/v1/gonum/blas"
)

// recurrence is a Lanczos process of any length in O(n) memory. Its vectors are pairs q, with
//
//	A·qₖ = M(βₖ₋₁qₖ₋₁ + αₖqₖ + βₖqₖ₊₁).
//
// It stores the first vectors, and makes later ones again when they are asked for again. A small problem
// has all of them stored and reorthogonalised, so that the process ends within n steps.
type recurrence struct {
	p           *problem
	alpha, beta []float64
	closed      bool      // the space is invariant
	firstImage  []float64 // A·q₀, if it is known

	basis   []float64 // kept vectors, then a ring of three for the rest
	kept    int
	head    int       // the last vector made
	overlap []float64 // scratch
}

// maxWholeOrder is the largest n at which the whole basis is stored: 32 MB.
const maxWholeOrder = 2048

// recurrenceSizes returns the numbers of kept vectors, of all stored vectors, and of steps to make room for.
func recurrenceSizes(n int) (kept, slots, steps int) {
	if n <= maxWholeOrder {
		return n + 1, n + 1, n
	}
	kept = min(max(maxWholeOrder*maxWholeOrder/n, 8), 256)
	return kept, kept + 3, defaultIterations
}

// reset forgets the space, and returns the storage in which the caller puts the unit pair q₀.
func (r *recurrence) reset(p *problem, firstImage []float64) []float64 {
	r.p, r.firstImage, r.head, r.closed = p, firstImage, 0, false
	r.reserve(p, p.n)
	kept, slots, _ := recurrenceSizes(p.n)
	r.kept, r.basis, r.alpha, r.beta = kept, r.basis[:slots*p.width()], r.alpha[:0], r.beta[:0]
	return r.slot(0)
}

func (r *recurrence) whole() bool { return r.p.n <= maxWholeOrder }

func (r *recurrence) slot(k int) []float64 {
	if k >= r.kept {
		k = r.kept + k%3
	}
	return r.basis[k*r.p.width():][:r.p.width()]
}

// grow extends the tridiagonal matrix to order k, and returns k, or less if the space closes first.
func (r *recurrence) grow(k int) int {
	for len(r.alpha) < k && !r.closed {
		r.advance()
	}
	return min(k, len(r.alpha))
}

// exhausted reports whether the first k vectors span an invariant space.
func (r *recurrence) exhausted(k int) bool { return r.closed && k == len(r.alpha) }

// vector returns qₖ, which stays valid until the next call. It is cheapest in rising order of k.
func (r *recurrence) vector(k int) []float64 {
	if k >= r.kept && k < r.head-2 {
		r.head = r.kept - 1
	}
	for r.head < k {
		r.advance()
	}
	return r.slot(k)
}

// combine sets the pair x to Σ yₖqₖ.
func (r *recurrence) combine(x, y []float64) {
	stored := min(len(y), r.kept)
	r.p.blas.Dgemv(blas.Trans, stored, len(x), 1, r.basis, len(x), y, 1, 0, x, 1)
	for k := stored; k < len(y) && !r.p.halted(); k++ {
		r.p.axpy(y[k], r.vector(k), x)
	}
}

// advance makes the vector after the head.
func (r *recurrence) advance() {
	p, k := r.p, r.head
	q, next := r.slot(k), r.slot(k+1)
	w, previous := p.dual(next), 0.0
	if k == 0 && r.firstImage != nil {
		copy(w, r.firstImage)
	} else {
		p.multiply(w, q)
	}
	if k > 0 {
		previous = r.beta[k-1]
		p.axpy(-previous, p.dual(r.slot(k-1)), w)
	}
	alpha := p.inner(q, next)
	p.axpy(-alpha, p.dual(q), w)
	beta := r.orthonormalize(next, k+1)
	r.head++
	if k == len(r.alpha) {
		r.alpha, r.beta = append(r.alpha, alpha), append(r.beta, beta)
		r.closed = !(beta > epsilon*(math.Abs(alpha)+previous)+0x1p-900) || !finite(beta) || p.halted()
		p.a.normBelow = max(p.a.normBelow, math.Hypot(alpha, beta))
	}
}

// orthonormalize completes qₖ from its dual half, and returns the length that it had.
func (r *recurrence) orthonormalize(q []float64, k int) float64 {
	p := r.p
	if !r.whole() {
		p.precondition(q)
		return p.normalizePair(q)
	}
	if k == p.n {
		return 0
	}
	c, w, width := r.overlap[:k], p.dual(q), p.width()
	for range 3 { // a further pass is needed only where one removed most of q
		p.blas.Dgemv(blas.NoTrans, k, p.n, 1, r.basis, width, w, 1, 0, c, 1)
		p.blas.Dgemv(blas.Trans, k, p.n, -1, r.basis[width-p.n:], width, c, 1, 1, w, 1)
		p.precondition(q)
		if p.length(q) > p.norm(c) {
			return p.normalizePair(q)
		}
	}
	return 0
}
