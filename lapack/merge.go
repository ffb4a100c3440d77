package lapack

import (
	"math"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/pool"
)

// The halves of a block in which a vector has elements that are not zero.
const (
	onLeft = 1 << iota
	onRight
	onBoth = onLeft | onRight
)

// merge joins the two solved halves of a block. In their vectors' coordinates the
// block is diag(d) + z·z′ if it is tridiagonal. If it is bidiagonal it is diag(d)
// with z for its middle row, where d is 0.
type merge struct {
	l *Implementation
	*divider
	span
	// v and u are the block's columns of the divider's, and split is the first
	// of them that belongs to the right half.
	v, u     dense.View
	split    int
	equation secular
	// rows lists the vectors that take part in the equation: first those that lie
	// in the left half alone, and last those in the right.
	rows        []int
	left, right int
	// byRow and zByRow are the poles and fitted z in the order of rows, and zero is
	// the place there of a bidiagonal block's pole at 0.
	byRow, zByRow []float64
	zero          int
}

func (c *divider) merge(l *Implementation, s span) {
	m := merge{l: l, divider: c, span: s, v: c.v}
	_, right := c.halves(s)
	if m.split = right.lo - s.lo; !c.thin {
		m.v = c.v.ColRange(s.lo, c.columns(s))
	}
	if c.u.Rows > 0 {
		m.u = c.u.ColRange(s.lo, s.hi)
	}
	var scale float64
	if c.bidiagonal {
		scale = m.coupleBidiagonal()
	} else {
		scale = m.coupleTridiagonal()
	}
	kept := m.deflate()
	if len(kept) > 0 {
		m.solveEquation(kept)
		m.group(kept)
		m.transform()
		for i := range kept {
			c.d[s.lo+i] = m.equation.value(i)
		}
	}
	l.k.Scale(c.d[s.lo:s.hi], 1/scale, c.d[s.lo:s.hi])
}

// takeEdge sets z, for rows lo to hi-1, to the vectors' components next to the
// cut, times f.
func (m *merge) takeEdge(lo, hi, side int, f float64) {
	col := m.split
	switch {
	case m.thin:
		col = onRight - side
	case side == onLeft:
		col--
	}
	for i := lo; i < hi; i++ {
		m.z[i], m.side[i] = f*m.v.At(i, col), side
		if m.thin {
			m.v.Set(i, col, 0)
			m.side[i] = onBoth
		}
	}
}

// negligible is the size, in a block scaled to about 1, of what deflation may drop.
const negligible = 8 * roundoff

// deflate sets aside the vectors that the coupling hardly moves: those with a
// negligible z, and one of each pair with nearly equal values, after a rotation
// that gives its z to the other. It returns the rest, by ascending value.
func (m *merge) deflate() []int {
	kept, d, z := m.kept[m.lo:m.lo:m.hi], m.d, m.z
	fixed := 0
	if m.bidiagonal {
		kept, fixed = append(kept, m.mid()), 1
	}
	for _, i := range m.ascending(m.span) {
		if math.Abs(z[i]) <= negligible/2 || m.bidiagonal && i == m.mid() {
			continue
		}
		if last := len(kept) - 1; last >= fixed {
			j := kept[last]
			gap, sum := d[i]-d[j], z[i]*z[i]+z[j]*z[j]
			if math.Abs(gap*z[i]*z[j]) <= negligible*sum {
				cos, sin, r := givens(z[i], z[j])
				m.l.rotateRows(&m.v, i, j, cos, sin)
				m.l.rotateRows(&m.u, i, j, cos, sin)
				z[i], m.side[i] = r, m.side[i]|m.side[j]
				d[i], d[j] = d[i]-sin*sin*gap, d[j]+sin*sin*gap
				kept = kept[:last]
			}
		}
		kept = append(kept, i)
	}
	if m.bidiagonal && len(kept) > 1 {
		d[kept[1]] = max(d[kept[1]], negligible/2) // apart from the pole at 0
	}
	return kept
}

// rootJob finds some roots, or after that fits some elements of z.
type rootJob struct {
	equation secular
	z        []float64
	kept     []int
}

var rootLoop pool.Loop[rootJob]

const rootsPerTask = 16

func (j rootJob) Do(t int) {
	n := len(j.equation.d)
	rows, scratch := dense.BorrowMatrix(2, n)
	for i := t * rootsPerTask; i < min(n, (t+1)*rootsPerTask); i++ {
		if j.z == nil {
			j.equation.solve(i, rows.Row(0))
		} else {
			z := &j.z[j.kept[i]]
			*z = math.Copysign(j.equation.fitted(i, rows.Row(0), rows.Row(1)), *z)
		}
	}
	scratch.Release()
}

func (m *merge) solveEquation(kept []int) {
	n, end := len(kept), m.lo+len(kept)
	m.equation = secular{m.l.k, m.poles[m.lo:end], m.weights[m.lo:end], m.origin[m.lo:end], m.offset[m.lo:end], m.bidiagonal}
	for i, row := range kept {
		m.equation.d[i], m.equation.w[i] = m.d[row], m.z[row]*m.z[row]
	}
	threads, tasks := m.l.e.Threads(dense.Flops(n)*dense.Flops(30000+100*n)), dense.CeilDiv(n, rootsPerTask)
	rootLoop.Run(threads, tasks, rootJob{equation: m.equation})
	rootLoop.Run(threads, tasks, rootJob{m.equation, m.z, kept})
}

// group orders the kept rows by side, so that the products can skip the zeros.
// The equation's poles and weights are not needed again, and give their room.
func (m *merge) group(kept []int) {
	m.rows, m.byRow, m.zByRow = m.order[m.lo:m.lo:m.hi], m.equation.d, m.equation.w
	for _, side := range [...]int{onLeft, onBoth, onRight} {
		if side == onBoth {
			m.left = len(m.rows)
		}
		m.right = len(kept) - len(m.rows)
		for _, row := range kept {
			if i := len(m.rows); m.side[row] == side {
				m.rows, m.byRow[i], m.zByRow[i] = append(m.rows, row), m.d[row], m.z[row]
				if row == m.mid() {
					m.zero = i
				}
			}
		}
	}
}

// vacate moves the kept vectors to oldV and oldU, and the deflated ones out of
// the first rows of the block, which the new vectors will take.
func (m *merge) vacate(oldV, oldU *dense.View) {
	m.l.gatherRows(*oldV, m.v, m.rows)
	m.l.gatherRows(*oldU, m.u, m.rows)
	for _, row := range m.rows {
		m.side[row] = 0
	}
	free := m.lo + len(m.rows)
	for row := m.lo; row < m.lo+len(m.rows); row++ {
		if m.side[row] == 0 {
			continue
		}
		for m.side[free] != 0 {
			free++
		}
		copy(m.v.Row(free), m.v.Row(row))
		copy(m.u.Row(free), m.u.Row(row))
		m.d[free] = m.d[row]
		free++
	}
}

// vectorJob makes some of the new vectors.
type vectorJob struct {
	merge
	oldV, oldU dense.View
	tasks      int
}

var vectorLoop pool.Loop[vectorJob]

// transform replaces the kept vectors by their combinations.
func (m *merge) transform() {
	n := len(m.rows)
	oldV, heldV := dense.BorrowMatrix(n, m.v.Cols)
	oldU, heldU := dense.BorrowMatrix(n, m.u.Cols)
	m.vacate(&oldV, &oldU)
	threads := m.l.e.Threads(dense.Multiplied(n, n, 12+m.v.Cols/2))
	// A task packs all of the old vectors, so it should make many new ones. The shape of a thin or small product decides
	// its order of additions, so only a large one is cut by the number of threads.
	var tasks int
	switch {
	case m.thin:
		tasks = dense.CeilDiv(n, 32)
	case n <= 512:
		tasks = min(dense.CeilDiv(n, 64), 2)
	default:
		tasks = max(2*dense.CeilDiv(n, 512), min(threads, n/32))
	}
	vectorLoop.Run(threads, tasks, vectorJob{*m, oldV, oldU, tasks})
	heldV.Release()
	heldU.Release()
}

func (j vectorJob) Do(t int) {
	n, k := len(j.rows), j.l.k
	first, end := dense.Share(t, j.tasks, n, 8)
	weights, scratch := dense.BorrowMatrix(end-first, n)
	for i := range weights.Rows {
		w := weights.Row(i)
		k.Gaps(w, j.byRow, j.equation.origin[first+i], j.bidiagonal)
		k.Quotients(w, j.zByRow, j.equation.offset[first+i])
		k.Scale(w, 1/j.l.e.Norm(w), w)
	}
	j.combine(j.v, first, weights, j.oldV)
	if j.u.Cols > 0 {
		for i := range weights.Rows {
			j.leftWeights(weights.Row(i), first+i)
		}
		j.combine(j.u, first, weights, j.oldU)
	}
	scratch.Release()
}

// combine sets some rows of the block, from first on, to weights·old.
func (m *merge) combine(vectors dense.View, first int, weights, old dense.View) {
	e, n := m.l.serial.e, len(m.rows)
	out := vectors.RowRange(m.lo+first, m.lo+first+weights.Rows)
	if m.thin {
		e.Gemm(1, weights, old, 0, out)
		return
	}
	e.Gemm(1, weights.ColRange(0, n-m.right), old.Sub(0, 0, n-m.right, m.split), 0, out.ColRange(0, m.split))
	e.Gemm(1, weights.ColRange(m.left, n), old.Sub(m.left, m.split, n-m.left, old.Cols-m.split), 0, out.ColRange(m.split, old.Cols))
}
