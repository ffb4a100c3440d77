package equality

import (
	"cmp"
	"math"
	"slices"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// A scaling is a vector s of powers of two, n for the variables and then m for the rows, such that
// diag(s)·K·diag(s) has entries of at most about 1.

// reciprocal returns the power of two that takes v into [1/2, 1), within the range of float64, or 1 for 0.
func reciprocal(v float64) float64 {
	_, exp := math.Frexp(min(v, math.MaxFloat64))
	return math.Ldexp(1, min(max(-exp, -1022), 1022))
}

// scaleRows completes a scaling of the variables.
func (p *problem) scaleRows(s []float64) {
	for i := range p.M {
		p.scaleRow(s, i)
	}
}

func (p *problem) scaleRow(s []float64, i int) { s[p.N+i] = reciprocal(scaledMax(p.A.Row(i), s)) }

// loadHessian writes the upper triangle of the scaled G to dst, and returns its largest magnitude.
func (p *problem) loadHessian(dst dense.View, s []float64) (top float64) {
	for i := range p.N {
		row, d := dst.Row(i)[i:p.N], s[i:p.N]
		for j, v := range p.g.Row(i)[i:] {
			row[j] = v * d[0] * d[j]
			if size := math.Abs(row[j]); size > top {
				top = size
			}
		}
	}
	return top
}

// balancer finds scales for the variables that change with their units, so that the scaled problem
// does not.
type balancer struct {
	scale   []float64
	largest []float64 // in each row of K, over the columns that have their scale
	queue   []int

	// For oddCycle: a tree over rows of K, their sides (±1, or 0 outside the tree), and log₂ of their scales.
	tree       []int
	side, logs []float64
}

// byHessian gives each row of K in turn the largest scale that keeps it within 1 against the rows
// before it (Bunch, J. ACM 18, 1971). The largest diagonal entries go first, and rows without one
// follow once they meet a scaled row. A semidefinite G gets a diagonal near 1.
func (b *balancer) byHessian(p *problem) []float64 {
	size := p.N + p.M
	b.scale, b.largest, b.queue = vec.Resize(b.scale, size), vec.Resize(b.largest, size), vec.Resize(b.queue, size)[:0]
	clear(b.scale)
	clear(b.largest)
	b.side, b.logs = vec.Resize(b.side, size), vec.Resize(b.logs, size)
	clear(b.side)
	for j := range p.N {
		b.largest[j] = math.Sqrt(math.Abs(p.g.At(j, j)))
		if b.largest[j] > 0 {
			b.queue = append(b.queue, j)
		}
	}
	slices.SortFunc(b.queue, func(i, j int) int { return cmp.Or(cmp.Compare(b.largest[j], b.largest[i]), i-j) })
	for next, unmet := 0, 0; next < size && slices.Contains(b.scale[:p.N], 0); next++ {
		if next == len(b.queue) {
			unmet += slices.Index(b.scale[unmet:], 0)
			b.seed(p, unmet)
		}
		b.visit(p, b.queue[next])
	}
	for j, v := range b.scale[:p.N] {
		b.scale[j] = reciprocal(1 / v)
	}
	return b.scale[:p.N]
}

// seed starts on variable j, which nothing ties to those that have a scale.
func (b *balancer) seed(p *problem, j int) {
	for i := range p.N {
		b.largest[j] = max(b.largest[j], math.Sqrt(math.Abs(p.at(i, j))))
	}
	if b.largest[j] > 0 || p.M > 0 {
		if exp, ok := b.oddCycle(p, j); ok {
			b.largest[j] = math.Exp2(-min(max(exp, -1000), 1000))
		}
	}
	if b.largest[j] == 0 {
		b.largest[j] = 1
		if len(b.queue) > 0 {
			b.largest[j] = b.largest[b.queue[0]]
		}
	}
	b.queue = append(b.queue, j)
}

// oddCycle returns log₂ of a scale for a seed. With no diagonal, the entries along a spanning tree stay 1
// when one side of the tree is scaled up and the other down. Only entries within a side, which close an
// odd cycle, settle that choice. If there are none, any scale gives the same K.
func (b *balancer) oddCycle(p *problem, seed int) (exp float64, ok bool) {
	b.tree, b.side[seed], b.logs[seed] = append(b.tree[:0], seed), 1, 0
	near, far := math.Inf(-1), math.Inf(-1) // the largest entry within the seed's side, and within the other
	for next := 0; next < len(b.tree); next++ {
		k := b.tree[next]
		for j, side := range b.side {
			if side == -b.side[k] {
				continue
			}
			v := p.at(k, j)
			if v == 0 {
				continue
			}
			switch size := math.Logb(v) + b.logs[k]; {
			case side == 0:
				b.tree, b.side[j], b.logs[j] = append(b.tree, j), -b.side[k], -size
			case side > 0:
				near = max(near, size+b.logs[j])
			default:
				far = max(far, size+b.logs[j])
			}
		}
	}
	switch {
	case vec.Finite(near) && vec.Finite(far):
		return (far - near) / 4, true
	case vec.Finite(near):
		return -near / 2, true
	}
	return far / 2, vec.Finite(far)
}

func (b *balancer) visit(p *problem, k int) {
	s := 1 / min(max(b.largest[k], 0x1p-1000), 0x1p1000)
	b.scale[k] = s
	for j, known := range b.scale {
		if known != 0 {
			continue
		}
		if v := s * math.Abs(p.at(k, j)); v > b.largest[j] {
			if b.largest[j] == 0 {
				b.queue = append(b.queue, j)
			}
			b.largest[j] = v
		}
	}
}

// byConstraints scales the columns of A to one size. Variables outside A keep their scales from
// other, relative to the rest.
func (b *balancer) byConstraints(p *problem, other []float64) []float64 {
	d := b.scale[:p.N]
	clear(d)
	for i := range p.M {
		row := p.A.Row(i)
		s := reciprocal(math.Abs(row[p.BLAS.Idamax(p.N, row, 1)]))
		for j, v := range row {
			d[j] = max(d[j], s*math.Abs(v))
		}
	}
	shift, count := 0, 0
	for j, v := range d {
		if v > 0 {
			d[j] = reciprocal(v)
			shift, count = shift+math.Ilogb(d[j])-math.Ilogb(other[j]), count+1
		}
	}
	for j, v := range d {
		if v == 0 {
			d[j] = reciprocal(math.Ldexp(0.5/other[j], -shift/max(count, 1)))
		}
	}
	return d
}

// alike reports whether two scalings of the variables are so nearly proportional that either will do.
// A nil e stands for no scaling.
func alike(d, e []float64) bool {
	const octaves = 3
	lo, hi := math.MaxInt, math.MinInt
	for j, v := range d {
		shift := math.Ilogb(v)
		if e != nil {
			shift -= math.Ilogb(e[j])
		}
		lo, hi = min(lo, shift), max(hi, shift)
		if hi-lo > octaves {
			return false
		}
	}
	return true
}
