package units

import (
	"cmp"
	"math"
	"slices"

	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/program"
)

// Matrices finds units for the variables from K = [G Aᵀ; A 0] alone. Ranks and curvature are judged in these, since
// they must not depend on c or the sides. G and A may ask for units that are far apart, so there is one set for each.
// Each call overwrites the result of the last.
type Matrices struct {
	// These have an entry for each row of K. The largest of a row is over the columns that have their scale, and
	// is +Inf once it has its own.
	scale, largest []float64
	queue          []int

	// For oddCycle: a tree over rows of K, their sides (±1, or 0 outside the tree), and log₂ of their scales.
	tree              []int
	side, logs, zeros []float64

	rows Units
}

// ByHessian gives each row of K in turn the largest scale that keeps it within 1 against the rows
// before it (Bunch, J. ACM 18, 1971). The largest diagonal entries go first, and rows without one
// follow once they meet a scaled row. A semidefinite G gets a diagonal near 1.
func (m *Matrices) ByHessian(d *program.Data) []float64 {
	size := d.N + d.M
	m.scale, m.largest, m.queue = vec.Zeros(m.scale, size), vec.Zeros(m.largest, size), vec.Resize(m.queue, size)[:0]
	m.side, m.logs, m.zeros = vec.Zeros(m.side, size), vec.Resize(m.logs, size), vec.Zeros(m.zeros, size)
	for j, g := range d.Diagonal {
		m.largest[j] = math.Sqrt(math.Abs(g))
		if g != 0 {
			m.queue = append(m.queue, j)
		}
	}
	slices.SortFunc(m.queue, func(i, j int) int { return cmp.Or(cmp.Compare(m.largest[j], m.largest[i]), i-j) })
	for next, unscaled := 0, 0; unscaled < d.N; next++ {
		if next == len(m.queue) {
			m.seed(d, unscaled)
		}
		m.visit(d, m.queue[next])
		for unscaled < d.N && m.scale[unscaled] != 0 {
			unscaled++
		}
	}
	for j, v := range m.scale[:d.N] {
		m.scale[j] = Reciprocal(1 / v)
	}
	return m.scale[:d.N]
}

// visit gives row k its scale, and queues the rows that it is the first to meet.
func (m *Matrices) visit(d *program.Data, k int) {
	m.scale[k], m.largest[k] = 1/inRange(m.largest[k]), math.Inf(1)
	d.EachInRow(k, m.scale[k], m.largest, func(j int, size float64) {
		if m.largest[j] == 0 {
			m.queue = append(m.queue, j)
		}
		m.largest[j] = size
	})
}

// seed starts on variable j, which nothing ties to those that have a scale.
func (m *Matrices) seed(d *program.Data, j int) {
	m.largest[j] = 1
	if exp, ok := m.oddCycle(d, j); ok {
		m.largest[j] = inRange(math.Exp2(-exp))
	} else if len(m.queue) > 0 {
		m.largest[j] = 1 / m.scale[m.queue[0]]
	}
	m.queue = append(m.queue, j)
}

// oddCycle returns log₂ of a scale for a seed. With no diagonal, the entries along a spanning tree stay 1
// when one side of the tree is scaled up and the other down. Only entries within a side, which close an
// odd cycle, settle that choice. If there are none, any scale gives the same K.
func (m *Matrices) oddCycle(d *program.Data, seed int) (exp float64, ok bool) {
	m.tree, m.side[seed], m.logs[seed] = append(m.tree[:0], seed), 1, 0
	near, far := math.Inf(-1), math.Inf(-1) // the largest entry within the seed's side, and within the other
	for next := 0; next < len(m.tree); next++ {
		k := m.tree[next]
		d.EachInRow(k, 1, m.zeros, func(j int, v float64) {
			if m.side[j] == -m.side[k] {
				return
			}
			size := math.Logb(v) + m.logs[k]
			switch {
			case m.side[j] == 0:
				m.tree, m.side[j], m.logs[j] = append(m.tree, j), -m.side[k], -size
			case m.side[j] > 0:
				near = max(near, size+m.logs[j])
			default:
				far = max(far, size+m.logs[j])
			}
		})
	}
	switch {
	case vec.Finite(near) && vec.Finite(far):
		return (far - near) / 4, true
	case vec.Finite(near):
		return -near / 2, true
	}
	return far / 2, vec.Finite(far)
}

// ByRows balances A as Find does, starting from the units of ByHessian. Each connected part of A keeps their
// geometric mean, which balance leaves free.
func (m *Matrices) ByRows(d *program.Data, byHessian []float64) []float64 {
	u := &m.rows
	u.Reset(d)
	u.connect(d)
	copy(u.Variable, byHessian)
	u.balance(d)
	m.logs, m.side = vec.Zeros(m.logs, d.M+d.N), vec.Zeros(m.side, d.M+d.N)
	shifts, counts := m.logs, m.side
	for j, part := range u.Part[d.M:] {
		shifts[part] += roughLog(byHessian[j]) - roughLog(u.Variable[j])
		counts[part]++
	}
	for j, part := range u.Part[d.M:] {
		u.Variable[j] = powerOfTwo(u.Variable[j] * math.Exp2(shifts[part]/counts[part]))
	}
	return u.Variable
}

// Reciprocal returns the power of two that takes v into [1/2, 1), within the range of float64, or 1 for 0.
func Reciprocal(v float64) float64 {
	_, exp := math.Frexp(min(v, math.MaxFloat64))
	return math.Ldexp(1, min(max(-exp, -1022), 1022))
}
