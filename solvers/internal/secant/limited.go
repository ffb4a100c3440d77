package secant

import "gonum.org/v1/gonum/blas"

// chunk is the number of columns of the pairs that are worked on at a time. With
// ten pairs they take 320 kB, so that a second product finds them in the cache.
const chunk = 2048

// Limited is the L-BFGS approximation: the BFGS updates of γI by the latest
// pairs, with γ = sᵀy/yᵀy of the newest.
//
// The two-loop recursion runs on the inner products of the pairs, so a step
// reads the pairs twice, in matrix-vector products.
type Limited struct {
	blas   blas.Float64
	n      int
	memory int
	// Rows 2i and 2i+1 of v hold the s and y of slot i. The slots form a ring.
	v             []float64
	pairs, newest int
	// gram is VVᵀ, with stride 2·memory. While stale is set it lacks the newest
	// pair. Products of two s, or of an s and an older y, are there only if full is set.
	gram        []float64
	stale, full bool
	gamma       float64
	vg, weights []float64
}

// NewLimited returns an empty approximation that keeps memory pairs of n values.
func NewLimited(b blas.Float64, n, memory int) *Limited {
	w := 2 * memory
	return &Limited{
		blas: b, n: n, memory: memory, v: make([]float64, w*n),
		gram: make([]float64, w*w), vg: make([]float64, w), weights: make([]float64, w),
	}
}

// Reset forgets every pair.
func (m *Limited) Reset() { m.pairs, m.stale = 0, false }

// Update replaces the oldest pair. A pair without positive curvature is skipped.
func (m *Limited) Update(s, y []float64) {
	sy, yy := m.blas.Ddot(m.n, s, 1, y, 1), m.blas.Ddot(m.n, y, 1, y, 1)
	if !usable(sy) || !usable(yy) {
		return
	}
	if m.stale {
		m.project(y) // for its update of gram
	}
	m.newest = (m.newest + 1) % m.memory
	if m.pairs == 0 {
		m.newest = 0
	}
	m.pairs = min(m.pairs+1, m.memory)
	copy(m.row(2*m.newest), s)
	copy(m.row(2*m.newest+1), y)
	m.gamma, m.stale = sy/yy, true
}

// Step sets d = −Hg, or reports false if there is no pair yet.
func (m *Limited) Step(d, g []float64) bool {
	if m.pairs == 0 {
		return false
	}
	m.project(g)
	m.recurse()
	for lo := 0; lo < m.n; lo += chunk {
		part := d[lo:min(lo+chunk, m.n)]
		copy(part, g[lo:])
		m.blas.Dgemv(blas.Trans, 2*m.pairs, len(part), -1, m.v[lo:], m.n, m.weights, 1, -m.gamma, part, 1)
	}
	return true
}

// recurse finds the weights with Hg = γg + Vᵀ·weights (Nocedal 1980).
func (m *Limited) recurse() {
	w := m.weights
	for age := range m.pairs {
		s := 2 * m.slot(age)
		sq := m.vg[s]
		for newer := range age {
			j := 2 * m.slot(newer)
			sq -= w[j] * m.dot(s, j+1)
		}
		w[s] = sq / m.dot(s, s+1)
		w[s+1] = -m.gamma * w[s]
	}
	for age := m.pairs - 1; age >= 0; age-- {
		s := 2 * m.slot(age)
		yr := m.gamma * m.vg[s+1]
		for other := range m.pairs {
			j := 2 * m.slot(other)
			yr += w[j+1] * m.dot(s+1, j+1)
			if other > age {
				yr += w[j] * m.dot(s+1, j)
			}
		}
		w[s] -= yr / m.dot(s, s+1)
	}
}

// project sets vg = Vg, and brings gram up to date in the same pass.
func (m *Limited) project(g []float64) {
	rows, stride := 2*m.pairs, 2*m.memory
	first, end := 2*m.newest+1, 2*m.newest+2
	switch {
	case !m.stale:
		first = end
	case m.full:
		first--
	}
	clear(m.vg)
	clear(m.gram[first*stride : end*stride])
	for lo := 0; lo < m.n; lo += chunk {
		cols := min(chunk, m.n-lo)
		m.blas.Dgemv(blas.NoTrans, rows, cols, 1, m.v[lo:], m.n, g[lo:], 1, 1, m.vg, 1)
		for i := first; i < end; i++ {
			m.blas.Dgemv(blas.NoTrans, rows, cols, 1, m.v[lo:], m.n, m.row(i)[lo:], 1, 1, m.gram[i*stride:], 1)
		}
	}
	for i := first; i < end; i++ {
		for j := range rows {
			m.gram[j*stride+i] = m.gram[i*stride+j]
		}
	}
	m.stale = false
}

func (m *Limited) row(i int) []float64  { return m.v[i*m.n : (i+1)*m.n] }
func (m *Limited) dot(i, j int) float64 { return m.gram[i*2*m.memory+j] }

// slot returns the slot of the pair with the given age, 0 being the newest. It is its own inverse.
func (m *Limited) slot(age int) int {
	if age > m.newest {
		return m.newest - age + m.memory
	}
	return m.newest - age
}
