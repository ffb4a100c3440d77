package ordering

import "math"

// side is one of the three parts of a cut.
type side uint8

const (
	left side = iota
	right
	middle
)

func (s side) opposite() side { return right - s }

// cut divides the vertices of a graph so that no edge joins the left to the right.
type cut struct {
	side      []side
	separator []int32 // the vertices in the middle
	weight    shares
}

// shares is the weight on each side of a cut.
type shares [3]int32

func (w *shares) move(weight int32, from, to side) {
	w[from] -= weight
	w[to] += weight
}

func (w shares) lighter() side {
	if w[right] < w[left] {
		return right
	}
	return left
}

// maxRatio is how many times one side may outweigh the other. It keeps the
// depth of a dissection logarithmic.
const maxRatio = 9

func (w shares) balanced() bool {
	return int64(max(w[left], w[right])) < maxRatio*int64(min(w[left], w[right]))
}

// cost is what the search for a cut minimises: s/l + s/r, for the weights of
// the separator and the sides. Any balanced cut costs less than any other.
func (w shares) cost() float64 {
	l, r, s := float64(w[left]), float64(w[right]), float64(w[middle])
	if !w.balanced() {
		return math.MaxFloat32 * (1 + s + max(l, r))
	}
	return s * (l + r) / (l * r)
}

// grow sets c by a breadth-first search of g from root, which stops once its
// front has as much behind it as before it.
func (c *cut) grow(g *weighted, root int32) {
	sides := filled(c.side, g.vertices(), right)
	queue := resized(c.separator, g.vertices()+1)
	sides[root], queue[0] = middle, root
	weight := shares{right: g.total - g.weight[root], middle: g.weight[root]}
	head, tail := int32(0), int32(1)
	for ; head < tail && weight[left] < weight[right]; head++ {
		v, reached := queue[head], tail
		for _, u := range g.neighbours(v) {
			isNew := bit(sides[u] == right)
			sides[u] += side(isNew) * (middle - right)
			queue[tail] = u
			tail += isNew
		}
		for _, u := range queue[reached:tail] {
			weight.move(g.weight[u], right, middle)
		}
		sides[v] = left
		weight.move(g.weight[v], middle, left)
	}
	*c = cut{side: sides, separator: append(queue[:0], queue[head:tail]...), weight: weight}
}

// project sets c to the cut of a finer graph that puts each vertex where coarse has its cluster.
func (c *cut) project(coarse *cut, by *clusters) {
	c.side = resized(c.side, len(by.of))
	for v, k := range by.of {
		c.side[v] = coarse.side[k]
	}
	c.separator = c.separator[:0]
	for _, k := range coarse.separator {
		for v := by.first[k]; v != none; v = by.next[v] {
			c.separator = append(c.separator, v)
		}
	}
	c.weight = coarse.weight
}

// trim moves out of the separator each vertex that has no neighbour on one of
// the sides. Refinement leaves such vertices where they would spoil the balance,
// as around the hub of a star, but they separate nothing and cause fill. A coarse
// cut is left untrimmed: a finer graph may yet balance it.
func (c *cut) trim(g *weighted) {
	kept := c.separator[:0]
	for _, v := range c.separator {
		var touches [3]bool
		for _, u := range g.neighbours(v) {
			touches[c.side[u]] = true
		}
		to := c.weight.lighter()
		if touches[to.opposite()] {
			to = to.opposite()
		}
		if touches[to.opposite()] {
			kept = append(kept, v)
			continue
		}
		c.side[v] = to
		c.weight.move(g.weight[v], middle, to)
	}
	c.separator = kept
}
