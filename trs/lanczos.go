package trs

import (
	"math"

	"gonum.org/v1/gonum/blas"
)

// operator is a symmetric linear map.
type operator interface {
	apply(dst, x []float64)
}

// lanczos holds k orthonormal vectors V that span a Krylov space of an operator B, and the tridiagonal
// T = VᵀBV, so that BV = VT + β·v·eₖᵀ for a further unit vector v.
type lanczos struct {
	p         *problem
	op        operator
	limit     int // on k
	startNorm float64
	closed    bool      // the space is invariant
	basis     []float64 // by rows: V, then v
	alpha     []float64 // T's diagonal; its length is k
	beta      []float64 // T's off-diagonal, then β
	ritz      spectrum  // of T
	y         []float64 // a vector of the space, in the basis of Ritz vectors
	d, g      []float64 // the projected subproblem
}

// basisLimit keeps two bases within n²/8 floats from n = 512, and lets a small problem use its whole space.
func basisLimit(n int) int { return min(n, max(32, min(n/16, 48))) }

// start begins a space at x, which must be finite and not zero.
func (l *lanczos) start(p *problem, op operator, x []float64) {
	l.p, l.op, l.limit, l.closed = p, op, basisLimit(p.n), false
	l.reserve(p.n)
	l.basis, l.alpha, l.beta = l.basis[:(l.limit+1)*p.n], l.alpha[:0], l.beta[:0]
	copy(l.vector(0), x)
	l.startNorm = p.normalize(l.vector(0))
}

func (l *lanczos) size() int  { return len(l.alpha) }
func (l *lanczos) full() bool { return l.closed || l.size() == l.limit }

func (l *lanczos) vector(i int) []float64 { return l.basis[i*l.p.n:][:l.p.n] }

// grow adds vectors and decomposes T, and reports whether that worked. For small n a decomposition costs
// more than a vector, so it adds several.
func (l *lanczos) grow() bool {
	count := 1
	if l.p.n < 512 {
		count = min(max(l.size(), 2), 4)
	}
	return l.growTo(l.size() + count)
}

func (l *lanczos) growTo(k int) bool {
	for l.size() < k && !l.full() {
		if l.p.stop.Stopped() {
			return false
		}
		l.extend()
	}
	k = l.size()
	l.y, l.d, l.g = l.y[:k], l.d[:k], l.g[:k]
	return finite(l.beta[k-1]) && l.ritz.decompose(l.alpha, l.beta)
}

func (l *lanczos) extend() {
	p, k := l.p, l.size()
	v, w := l.vector(k), l.vector(k+1)
	l.op.apply(w, v)
	previous := 0.0
	if k > 0 {
		previous = l.beta[k-1]
		p.axpy(-previous, l.vector(k-1), w)
	}
	alpha, beta := p.dot(v, w), 0.0
	if k+1 < p.n {
		p.axpy(-alpha, v, w)
		beta = l.orthogonalize(w, k+1)
	}
	l.closed = !(beta > epsilon*(math.Abs(alpha)+previous)+0x1p-900)
	l.alpha, l.beta = append(l.alpha, alpha), append(l.beta, beta)
}

// orthogonalize makes w a unit vector orthogonal to the first k, and returns the length it had between
// the two. A second pass is needed only where the first removed most of w.
func (l *lanczos) orthogonalize(w []float64, k int) (norm float64) {
	p, c := l.p, l.y[:k]
	for range 2 {
		p.blas.Dgemv(blas.NoTrans, k, p.n, 1, l.basis, p.n, w, 1, 0, c, 1)
		p.blas.Dgemv(blas.Trans, k, p.n, -1, l.basis, p.n, c, 1, 1, w, 1)
		if norm = p.norm(w); norm > maxAbs(c) {
			break
		}
	}
	if norm > 0x1p-1000 {
		p.scale(1/norm, w)
	}
	return norm
}

// firstImage writes the direction of B times the starting vector to x, for a definite B.
func (l *lanczos) firstImage(x []float64) {
	copy(x, l.vector(0))
	if l.size() > 1 {
		l.p.axpy(l.beta[0]/l.alpha[0], l.vector(1), x)
		l.p.normalize(x)
	}
}

// leak returns the length of the part of B·x outside the space, for the x that l.y stands for.
func (l *lanczos) leak() float64 {
	sum := 0.0
	for i, y := range l.y {
		sum += l.ritz.last[i] * y
	}
	return math.Abs(sum) * l.beta[l.size()-1]
}

// selectRitz points l.y at the Ritz vector with the least value (sign −1) or the greatest (sign 1).
func (l *lanczos) selectRitz(sign float64) (value float64) {
	best := 0
	for i, v := range l.ritz.values {
		if sign*v > sign*l.ritz.values[best] {
			best = i
		}
	}
	clear(l.y)
	l.y[best] = 1
	return l.ritz.values[best]
}

// expand writes the vector that l.y stands for to x, and destroys l.y.
func (l *lanczos) expand(x []float64) {
	l.ritz.multiply(l.y)
	l.p.blas.Dgemv(blas.Trans, l.size(), l.p.n, 1, l.basis, l.p.n, l.y, 1, 0, x, 1)
}
