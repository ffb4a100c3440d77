package equality

import (
	"math"
	"slices"

	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/forest"
	"github.com/ballast/ballast/solvers/qp/internal/units"
)

// parts splits Kv = rhs into systems that share no unknown. No scaling of K says how large one is beside
// another, yet reflectors and eigenvectors mix their rounding errors. So each gets a right-hand side of
// the same size, and evidence is drawn from one alone.
//
// Equations and unknowns are separate nodes: with G = 0, x depends only on b and y only on c.
type parts struct {
	size  int           // n + m
	count int           // at most 1 where there is nothing to keep apart
	root  forest.Forest // of the equations, then the unknowns
	total []float64
}

func (t *parts) find(p *problem) {
	t.size, t.count = p.N+p.M, 2*(p.N+p.M)
	t.root, t.total = vec.Resize(t.root, t.count), vec.Resize(t.total, t.count)
	t.root.Reset()
	for i := range p.M {
		t.couple(p.N+i, 0, p.A.Row(i))
	}
	for i := 0; i < p.N && t.count > 1; i++ {
		t.couple(i, i, p.g.Row(i)[i:])
	}
	t.root.Flatten()
}

// couple records row k of K from the given column on, and its transpose.
func (t *parts) couple(k, column int, row []float64) {
	for j, v := range row {
		if v != 0 && t.root.Join(k, t.size+column+j) {
			t.count--
		}
		if v != 0 && t.root.Join(t.size+k, column+j) {
			t.count--
		}
	}
}

// weigh sets a power of two for each equation and then each unknown, which takes the scaled right-hand
// side of its part near 1. A part whose right-hand side is zero gets 0.
func (t *parts) weigh(weight, rhs, scale []float64) {
	clear(t.total)
	for k, v := range rhs {
		if v != 0 {
			t.total[t.root[k]] = max(t.total[t.root[k]], math.Abs(v*scale[k]), math.SmallestNonzeroFloat64)
		}
	}
	for k, r := range t.root {
		weight[k] = 0
		if t.total[r] > 0 {
			weight[k] = units.Reciprocal(t.total[r])
		}
	}
}

// part names the part that holds equation k. What a flat direction has in one part is flat too.
func (t *parts) part(k int) int { return t.root[k] }

// block names the diagonal block of K that holds row k: one part, or two that mirror each other.
func (t *parts) block(k int) int { return min(t.root[k], t.root[t.size+k]) }

// confine clears the direction d outside the group, a part or a block, that has the greatest total merit.
func (t *parts) confine(d []float64, group func(j int) int, merit func(j int) float64) {
	if t.count <= 1 {
		return
	}
	clear(t.total)
	for j := range d {
		t.total[group(j)] += merit(j)
	}
	best := slices.Index(t.total, slices.Max(t.total))
	if best < 0 || t.total[best] <= 0 {
		return
	}
	for j := range d {
		if group(j) != best {
			d[j] = 0
		}
	}
}
