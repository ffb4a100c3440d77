package secant

import (
	"container/heap"
	"math"

	"gonum.org/v1/gonum/blas"
)

// breakpoint is the t at which x − tγg takes a variable to its bound.
type breakpoint struct {
	t        float64
	variable int
}

// path is the projection of x − tγg on the box: a heap of its breakpoints.
type path struct {
	ahead   []breakpoint
	inverse []float64 // N⁻¹
	column  []float64
	solved  []float64
	behind  []float64
}

func newPath(n, w int) path {
	return path{
		ahead: make([]breakpoint, 0, n), inverse: make([]float64, w*w),
		column: make([]float64, w), solved: make([]float64, w), behind: make([]float64, w),
	}
}

func (p *path) Len() int           { return len(p.ahead) }
func (p *path) Less(i, j int) bool { return p.ahead[i].t < p.ahead[j].t }
func (p *path) Swap(i, j int)      { p.ahead[i], p.ahead[j] = p.ahead[j], p.ahead[i] }
func (p *path) Push(any)           {}

// Pop returns nothing, since a breakpoint in an interface would be allocated.
func (p *path) Pop() any {
	p.ahead = p.ahead[:len(p.ahead)-1]
	return nil
}

// cauchyStep sets cauchy to the step to the first minimiser of the model along the path.
func (m *Bounded) cauchyStep(x, g []float64) bool {
	m.layPath(x, g)
	t := m.walkPath()
	for i, v := range m.cauchy {
		m.cauchy[i] = m.clamp(i, x, t*v)
	}
	return t > 0 && !math.IsInf(t, 0)
}

// layPath sets cauchy to the first direction of the path, and lists the breakpoints.
func (m *Bounded) layPath(x, g []float64) {
	ahead := m.path.ahead[:0]
	for i := range x {
		d, room := -m.gamma*g[i], m.upper[i]-x[i]
		if d < 0 {
			room = m.lower[i] - x[i]
		}
		if room == 0 {
			d = 0
		} else if t := room / d; d != 0 && t <= math.MaxFloat64 {
			ahead = append(ahead, breakpoint{t, i})
		}
		m.cauchy[i] = d
	}
	m.path.ahead = ahead
}

// walkPath returns the t of the minimiser. On a piece of the path the step is
// z + td, where z belongs to the variables that have stopped and d to the rest.
// With p = Vd and c = Vz, γ times the slope of the model is
// t·(dᵀd − pᵀN⁻¹p) − dᵀd − pᵀN⁻¹c.
func (m *Bounded) walkPath() float64 {
	w, path := 2*m.pairs, &m.path
	p, np, nc := m.p[:w], m.q[:w], path.behind[:w]
	m.blas.Dgemv(blas.NoTrans, w, m.n, 1, m.v, m.n, m.cauchy, 1, 0, p, 1)
	copy(np, p)
	m.middle.solve(np)
	clear(nc)
	dd := m.blas.Ddot(m.n, m.cauchy, 1, m.cauchy, 1)
	noise := 0x1p-48 * dd

	for t, first := 0.0, true; ; first = false {
		curve := dd - m.blas.Ddot(w, p, 1, np, 1)
		best := (dd + m.blas.Ddot(w, p, 1, nc, 1)) / max(curve, noise)
		if dd <= noise || !(best > t) {
			return t
		}
		if first {
			if !path.reaches(best) {
				return best
			}
			heap.Init(path)
			m.middle.invert(path.inverse)
		}
		if path.Len() == 0 || best < path.ahead[0].t {
			return best
		}
		next := path.ahead[0]
		heap.Pop(path)
		t = next.t
		d := m.cauchy[next.variable]
		for i := range w {
			path.column[i] = d * m.v[i*m.n+next.variable]
		}
		m.blas.Dgemv(blas.NoTrans, w, w, 1, path.inverse, w, path.column, 1, 0, path.solved, 1)
		for i := range w {
			p[i] -= path.column[i]
			np[i] -= path.solved[i]
			nc[i] += t * path.solved[i]
		}
		dd -= d * d
	}
}

// reaches reports whether some variable stops by t.
func (p *path) reaches(t float64) bool {
	for _, b := range p.ahead {
		if b.t <= t {
			return true
		}
	}
	return false
}
