package trs

import "math"

// ritzSpace is a short Lanczos process together with the eigendecomposition of its T. In the basis of its
// Ritz vectors, the subproblem projected on the space is diagonal.
type ritzSpace struct {
	lanczos
	reserved  int // the largest n whose whole basis there is room for
	startNorm float64
	ritz      spectrum  // of T
	y         []float64 // a vector of the space, in the basis of Ritz vectors
	d, g      []float64 // the projected subproblem
}

// basisLimit keeps two bases within n²/8 floats from n = 512, and lets a small problem use its whole space.
func basisLimit(n int) int { return min(n, max(32, min(n/16, 48))) }

// start begins a space at x, which must be finite and not zero.
func (l *ritzSpace) start(p *problem, op operator, x []float64) {
	layout := wholeBasis(basisLimit(p.n))
	// To store a vector and reorthogonalise it costs several products with a large sparse A.
	if op == operator(&p.a) && p.a.cheapProducts > 0 {
		layout = ringBasis(p.n, p.a.cheapProducts)
	}
	l.reserveLayout(layout, p.n)
	first := l.reset(p, op, layout)
	copy(first, x)
	l.startNorm = p.normalize(first)
}

// limit is the greatest order that T may reach.
func (l *ritzSpace) limit() int { return l.layout.steps }
func (l *ritzSpace) full() bool { return l.closed || l.order() == l.limit() }

const (
	// cheapDecomposition is the n from which decomposing T costs less than a vector.
	cheapDecomposition = 512
	// longestForecast is the most vectors that are added on the strength of one solution.
	longestForecast = 6
	// forecastMargin aims beyond the goal, since the solution moves as the space grows.
	forecastMargin = 1.0 / 4
)

// grow adds vectors and decomposes T, and reports whether that worked. For small n, or in a long run, a
// decomposition costs more than a vector, so it adds several.
func (l *ritzSpace) grow() bool {
	count := 1
	if l.p.n < cheapDecomposition {
		count = min(max(l.order(), 2), 4)
	} else if l.layout.ring > 0 {
		count += l.order() / 8
	}
	return l.growTo(l.order() + count)
}

// growToReduce is grow for a caller that solves (a·I + b·T)y = e₀, and needs the residual of that system
// multiplied by factor. For small n it adds vectors until that is so, up to the order most. While a and b
// stay the same, each vector multiplies the residual by |bβ| over the next pivot of the LDLᵀ factorisation,
// so this forecast needs no decomposition.
func (l *ritzSpace) growToReduce(a, b, factor float64, most int) bool {
	if l.p.n >= cheapDecomposition {
		return l.grow()
	}
	known, fill, reduction := l.order(), 0.0, 1.0
	most = min(most, known+longestForecast)
	for k := 0; k < most && l.extend(k+1) > k; k++ {
		pivot, off := a+b*l.alpha[k]-fill, math.Abs(b)*l.beta[k]
		if !(pivot > 0) { // a pole has come to light, and will move a or b
			return l.growTo(most)
		}
		fill = off * (off / pivot)
		if k < known {
			continue
		}
		reduction *= off / pivot
		if reduction <= factor*forecastMargin {
			break
		}
	}
	return l.growTo(l.order())
}

func (l *ritzSpace) growTo(k int) bool {
	if l.p.stop.Stopped() {
		return false
	}
	l.extend(min(k, l.limit()))
	k = l.order()
	l.y, l.d, l.g = l.y[:k], l.d[:k], l.g[:k]
	return finite(l.beta[k-1]) && l.ritz.decompose(l.alpha, l.beta)
}

// firstImageDirection writes the direction of B times the starting vector to x, for a definite B.
func (l *ritzSpace) firstImageDirection(x []float64) {
	copy(x, l.vector(0))
	if l.order() > 1 {
		l.p.axpy(l.beta[0]/l.alpha[0], l.vector(1), x)
		l.p.normalize(x)
	}
}

// lanczosResidual returns the length of the part of B·x outside the space, for the x that l.y stands for.
// For a Ritz vector it bounds the distance from the Ritz value to an eigenvalue.
func (l *ritzSpace) lanczosResidual() float64 { return math.Abs(l.overhang()) }

// overhang returns the coordinate of that part along the next Lanczos vector.
func (l *ritzSpace) overhang() float64 {
	sum := 0.0
	for i, y := range l.y {
		sum += l.ritz.last[i] * y
	}
	return sum * l.beta[l.order()-1]
}

// extremeIndex returns that of the least Ritz value (sign −1) or the greatest (sign 1).
func (l *ritzSpace) extremeIndex(sign float64) (best int) {
	for i, v := range l.ritz.values {
		if sign*v > sign*l.ritz.values[best] {
			best = i
		}
	}
	return best
}

// extremeRitz returns that value, and a bound on its distance from an eigenvalue.
func (l *ritzSpace) extremeRitz(sign float64) (value, errorBound float64) {
	i := l.extremeIndex(sign)
	return l.ritz.values[i], math.Abs(l.ritz.last[i]) * l.beta[l.order()-1]
}

// selectRitz points l.y at its Ritz vector.
func (l *ritzSpace) selectRitz(sign float64) (value float64) {
	best := l.extremeIndex(sign)
	clear(l.y)
	l.y[best] = 1
	return l.ritz.values[best]
}

// expand writes the vector that l.y stands for to x, and destroys l.y.
func (l *ritzSpace) expand(x []float64) {
	l.ritz.multiply(l.y)
	l.combine(x, l.y)
}

// sketch is expand for a unit vector of which a rough direction will do. It leaves out the Lanczos vectors that
// would have to be made again.
func (l *ritzSpace) sketch(x []float64) {
	l.ritz.multiply(l.y)
	l.combine(x, l.y[:min(len(l.y), l.layout.kept)])
	if l.layout.ring > 0 {
		l.p.normalize(x)
	}
}
