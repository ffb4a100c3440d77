package secant

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"
)

// Bounded is Limited with steps that stay in a box, by the method of Byrd, Lu,
// Nocedal and Zhu (1995): the Cauchy point along the projected gradient chooses
// the variables that stay on a bound, and the model is minimised over the rest.
//
// It uses the compact form B = (I − VᵀN⁻¹V)/γ of the inverse of H, where
// N = [SSᵀ L; Lᵀ −D/γ], and D and L are the diagonal of SYᵀ and its products of
// an s with an older y.
type Bounded struct {
	*Limited
	lower, upper []float64
	middle       system // N
	reduced      system // N − VVᵀ over the free variables
	path         path
	order        []int // the free variables, then the held ones
	cauchy       []float64
	block        []float64 // columns of V, gathered
	held         []float64 // SSᵀ over the held variables
	p, q         []float64
}

// NewBounded returns an empty approximation for the box from lower to upper,
// which it does not copy. A bound may be infinite.
func NewBounded(b blas.Float64, l lapack.Float64, memory int, lower, upper []float64) *Bounded {
	n, w := len(lower), 2*memory
	m := &Bounded{
		Limited: NewLimited(b, n, memory), lower: lower, upper: upper,
		middle: newSystem(l, w), reduced: newSystem(l, w), path: newPath(n, w),
		order: make([]int, n), cauchy: make([]float64, n), block: make([]float64, w*min(n, chunk)),
		held: make([]float64, memory*memory), p: make([]float64, w), q: make([]float64, w),
	}
	m.full = true
	return m
}

// Step sets d to a step from x that lowers the model and stays in the box, or
// reports false if there is no pair or the pairs have become dependent.
func (m *Bounded) Step(d, x, g []float64) bool {
	if m.pairs == 0 {
		return false
	}
	if !m.pressed(x, g) && m.Limited.Step(d, g) && m.inside(x, d) {
		return true
	}
	if m.stale {
		m.project(g)
	}
	if !m.factorMiddle() || !m.cauchyStep(x, g) {
		return false
	}
	free := m.partition(x)
	if !m.freeStep(d, g, free) {
		return false
	}
	m.confine(d, x, g)
	return true
}

// pressed reports whether the gradient holds some variable on a bound.
func (m *Bounded) pressed(x, g []float64) bool {
	for i, v := range x {
		if v == m.lower[i] && g[i] > 0 || v == m.upper[i] && g[i] < 0 {
			return true
		}
	}
	return false
}

func (m *Bounded) inside(x, d []float64) bool {
	for i, v := range d {
		if v < m.lower[i]-x[i] || v > m.upper[i]-x[i] {
			return false
		}
	}
	return true
}

// entry returns element (i, j) of N, in the order of the rows of V.
func (m *Bounded) entry(i, j int) float64 {
	if i%2 > j%2 {
		i, j = j, i
	}
	switch {
	case j%2 == 0, i%2 == 0 && m.slot(i/2) < m.slot(j/2):
		return m.dot(i, j)
	case i == j:
		return -m.dot(i-1, i) / m.gamma
	}
	return 0
}

func (m *Bounded) factorMiddle() bool {
	w := 2 * m.pairs
	for i := range w {
		m.middle.scale[i] = 1 / math.Sqrt(m.dot(i, i))
		for j := i; j < w; j++ {
			m.middle.a[i*w+j] = m.entry(i, j)
		}
	}
	return m.middle.factor(w)
}

// partition sorts the variables by whether the Cauchy point has them on a
// bound, and returns the number that it does not.
func (m *Bounded) partition(x []float64) int {
	free, held := 0, m.n
	for i, v := range m.cauchy {
		if m.lower[i]-x[i] < v && v < m.upper[i]-x[i] {
			m.order[free] = i
			free++
		} else {
			held--
			m.order[held] = i
		}
	}
	return free
}

// freeStep sets d to the minimiser of the model with the held variables where
// the Cauchy point has them. If u is −γg on the free variables and the Cauchy
// step on the others, the free part of d is that of u + Vᵀ(N − V_F·V_Fᵀ)⁻¹Vu.
func (m *Bounded) freeStep(d, g []float64, free int) bool {
	copy(d, m.cauchy)
	if free == 0 {
		return true
	}
	if !m.factorReduced(free) {
		return false
	}
	for _, i := range m.order[:free] {
		d[i] = -m.gamma * g[i]
	}
	w := 2 * m.pairs
	m.blas.Dgemv(blas.NoTrans, w, m.n, 1, m.v, m.n, d, 1, 0, m.p, 1)
	m.reduced.solve(m.p)
	m.blas.Dgemv(blas.Trans, w, m.n, 1, m.v, m.n, m.p, 1, 1, d, 1)
	for _, i := range m.order[free:] {
		d[i] = m.cauchy[i]
	}
	return true
}

func (m *Bounded) factorReduced(free int) bool {
	w, a := 2*m.pairs, m.reduced.a
	m.gramOver(a, m.order[:free], 1)
	// The block of two s is summed over the held variables: as a difference it would cancel.
	m.gramOver(m.held, m.order[free:], 2)
	for i := range w {
		for j := i; j < w; j++ {
			if i%2 == 0 && j%2 == 0 {
				a[i*w+j] = m.held[i/2*m.pairs+j/2]
			} else {
				a[i*w+j] = m.entry(i, j) - a[i*w+j]
			}
		}
	}
	copy(m.reduced.scale, m.middle.scale)
	return m.reduced.factor(w)
}

// gramOver sets the upper triangle of dst to the inner products, over the given
// columns, of the rows of V whose index is a multiple of every.
func (m *Bounded) gramOver(dst []float64, columns []int, every int) {
	rows := 2 * m.pairs / every
	clear(dst)
	for lo := 0; lo < len(columns); lo += chunk {
		part := columns[lo:min(lo+chunk, len(columns))]
		for i := range rows {
			from, to := m.row(i*every), m.block[i*len(part):][:len(part)]
			for k, j := range part {
				to[k] = from[j]
			}
		}
		m.blas.Dsyrk(blas.Upper, blas.NoTrans, rows, len(part), 1, m.block, len(part), 1, dst, rows)
	}
}

// confine projects the step d on the box. Where that would not lead downhill, it
// stops at the first bound between the Cauchy point and d (Morales and Nocedal 2011).
func (m *Bounded) confine(d, x, g []float64) {
	slope, share := 0.0, 1.0
	for i, v := range d {
		inside := m.clamp(i, x, v)
		slope += g[i] * inside
		if inside != v {
			share = min(share, (inside-m.cauchy[i])/(v-m.cauchy[i]))
		}
	}
	for i, v := range d {
		if slope >= 0 {
			v = m.cauchy[i] + share*(v-m.cauchy[i])
		}
		d[i] = m.clamp(i, x, v)
	}
}

func (m *Bounded) clamp(i int, x []float64, step float64) float64 {
	if room := m.lower[i] - x[i]; step < room {
		return room
	}
	if room := m.upper[i] - x[i]; step > room {
		return room
	}
	return step
}
