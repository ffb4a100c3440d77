package trs

import (
	"math"

	"gonum.org/v1/gonum/blas"
)

// operator is a symmetric linear map. It is applied to the primal half of a pair.
type operator interface {
	apply(dst, x []float64)
}

// lanczos is the Lanczos process on an operator B, in the inner product of the preconditioner M if there is
// one. Its vectors are orthonormal pairs q (see implicit), and T is the tridiagonal matrix of α and β:
//
//	B·qₖ = M(βₖ₋₁qₖ₋₁ + αₖqₖ + βₖqₖ₊₁).
//
// Either the whole basis is stored, and reorthogonalised, so that the process ends within n steps. Or only
// the first vectors are, and later ones are made again when they are asked for again, in O(n) memory.
type lanczos struct {
	p           *problem
	op          operator
	alpha, beta []float64 // their length is the order of T
	closed      bool      // the space is invariant, or the solve has halted
	firstImage  []float64 // B·q₀, if it is known

	layout  basisLayout
	width   int       // of a pair
	basis   []float64 // by rows
	head    int       // the last vector made
	overlap []float64 // scratch
}

// basisLayout says what a Lanczos process stores.
type basisLayout struct {
	kept  int // vectors that are stored for good
	ring  int // further places, which the later vectors take in turn; 0 if the basis is whole
	steps int // the order of T to make room for
}

// vectors returns how many are stored.
func (b basisLayout) vectors() int { return b.kept + b.ring }

// wholeBasis stores every vector of a process of at most so many steps.
func wholeBasis(steps int) basisLayout { return basisLayout{kept: steps + 1, steps: steps} }

// maxWholeOrder is the largest n at which a process of any length stores its whole basis: 32 MB.
const maxWholeOrder = 2048

// unlimitedBasis suits a process of any length on n variables.
func unlimitedBasis(n int) basisLayout {
	if n <= maxWholeOrder {
		return wholeBasis(n)
	}
	return ringBasis(n, defaultIterations)
}

// ringBasis stores the first 8 to 256 vectors, in as much memory as the largest whole basis where it can.
func ringBasis(n, steps int) basisLayout {
	return basisLayout{kept: min(max(maxWholeOrder*maxWholeOrder/n, 8), 256, steps+1), ring: 3, steps: steps}
}

// reset forgets the space, and returns the storage in which the caller puts the unit pair q₀. There must be
// room for the layout: see reserve.
func (l *lanczos) reset(p *problem, op operator, layout basisLayout) []float64 {
	l.p, l.op, l.layout, l.width = p, op, layout, p.width()
	l.firstImage, l.head, l.closed = nil, 0, false
	l.basis, l.alpha, l.beta = l.basis[:layout.vectors()*l.width], l.alpha[:0], l.beta[:0]
	return l.slot(0)
}

// resetUnlimited is reset for a process of any length on A.
func (l *lanczos) resetUnlimited(p *problem) []float64 {
	layout := unlimitedBasis(p.n)
	l.reserve(layout, p.width())
	return l.reset(p, p, layout)
}

// startAtGradient begins the Krylov space of A and g, whose first product is known already.
func (l *lanczos) startAtGradient(p *problem) {
	copy(l.resetUnlimited(p), p.free.steepest)
	l.firstImage = p.free.steepestImage
}

// order is that of T.
func (l *lanczos) order() int { return len(l.alpha) }

// normBelow returns a lower bound on ‖B‖₂.
func (l *lanczos) normBelow() (bound float64) {
	for k, alpha := range l.alpha {
		bound = max(bound, math.Hypot(alpha, l.beta[k]))
	}
	return bound
}

func (l *lanczos) slot(k int) []float64 {
	if k >= l.layout.kept {
		k = l.layout.kept + k%l.layout.ring
	}
	return l.basis[k*l.width:][:l.width]
}

// extend takes T to order k, and returns k, or less if the space closes first.
func (l *lanczos) extend(k int) int {
	for len(l.alpha) < k && !l.closed {
		l.advance()
	}
	return min(k, len(l.alpha))
}

// exhausted reports whether the first k vectors span an invariant space.
func (l *lanczos) exhausted(k int) bool { return l.closed && k == len(l.alpha) }

// vector returns qₖ, which stays valid until the next call. It is cheapest in rising order of k.
func (l *lanczos) vector(k int) []float64 {
	if k >= l.layout.kept && k < l.head-2 {
		l.head = l.layout.kept - 1
	}
	for l.head < k {
		l.advance()
	}
	return l.slot(k)
}

// combine sets the pair x to Σ yₖqₖ.
func (l *lanczos) combine(x, y []float64) {
	stored := min(len(y), l.layout.kept)
	l.p.blas.Dgemv(blas.Trans, stored, len(x), 1, l.basis, len(x), y, 1, 0, x, 1)
	for k := stored; k < len(y) && !l.p.halted(); k++ {
		l.p.axpy(y[k], l.vector(k), x)
	}
}

// advance makes the vector after the head.
func (l *lanczos) advance() {
	p, k := l.p, l.head
	q, next := l.slot(k), l.slot(k+1)
	w, previous := p.dual(next), 0.0
	if k == 0 && l.firstImage != nil {
		copy(w, l.firstImage)
	} else {
		l.op.apply(w, q)
	}
	if k > 0 {
		previous = l.beta[k-1]
		p.axpy(-previous, p.dual(l.slot(k-1)), w)
	}
	alpha, beta := p.inner(q, next), 0.0
	if k+1 < p.n || l.layout.ring > 0 { // n orthogonal vectors leave no room for another
		p.axpy(-alpha, p.dual(q), w)
		beta = l.orthonormalize(next, k+1)
	}
	l.head++
	if k == len(l.alpha) {
		l.alpha, l.beta = append(l.alpha, alpha), append(l.beta, beta)
		l.closed = !(beta > epsilon*(math.Abs(alpha)+previous)+0x1p-900) || !finite(beta) || p.halted()
	}
}

// orthonormalize completes qₖ from its dual half, and returns the length that it had.
func (l *lanczos) orthonormalize(q []float64, k int) float64 {
	p := l.p
	if l.layout.ring > 0 {
		p.precondition(q)
		return p.normalizePair(q)
	}
	c, w, width := l.overlap[:k], p.dual(q), l.width
	for range 3 { // a further pass is needed only where one removed most of q
		p.blas.Dgemv(blas.NoTrans, k, p.n, 1, l.basis, width, w, 1, 0, c, 1)
		p.blas.Dgemv(blas.Trans, k, p.n, -1, l.basis[width-p.n:], width, c, 1, 1, w, 1)
		p.precondition(q)
		if length := p.length(q); length > p.norm(c) {
			p.divideByLength(q, length)
			return length
		}
	}
	return 0
}
