package ordering

// bisector finds a small separator by the multilevel method (Karypis and Kumar,
// 1998). It contracts the graph step by step, cuts the smallest, and refines
// that cut on each graph on the way back.
type bisector struct {
	coarsener          coarsener
	refiner            refiner
	levels             []*level // from fine to coarse
	best, trial, spare cut
}

// level is a coarse graph, with the clusters of the finer one that are its vertices.
type level struct {
	graph    weighted
	clusters clusters
}

const (
	// coarsest is the number of vertices at which contraction stops.
	coarsest = 80
	// A cluster is full at this share of the graph, so that a balanced cut can be made of them.
	fewestClusters = 25
	// A front is refined if it costs at most this many times the best cut.
	promising = 1.3
	// The cuts that attempts find differ widely on an irregular graph. The best
	// of three saves 7% of the factorisation's work in the mean, and more add little.
	maxAttempts = 3
	// Further attempts are made if the separator's weight, cubed, is over this for each edge end.
	workPerEdge = 100
)

// bisect returns a cut of g, which is connected and in breadth-first order.
// The cut may be unbalanced, and lasts until the next call.
func (b *bisector) bisect(g *weighted) *cut {
	b.multilevel(g, 0)
	b.best, b.trial = b.trial, b.best
	if b.tryFront(g) {
		return &b.best
	}
	for attempt := int32(1); attempt < maxAttempts && worthAttempt(g, &b.best); attempt++ {
		b.multilevel(g, attempt)
		keepBetter(&b.best, &b.trial)
	}
	return &b.best
}

// tryFront tries the front of a search from a far corner, and reports whether that is the best cut.
// On a regular grid it is: it runs diagonally, which the coarse graphs cannot show.
func (b *bisector) tryFront(g *weighted) bool {
	b.trial.grow(g, int32(g.vertices()-1))
	if b.trial.weight.cost() > promising*b.best.weight.cost() {
		return false
	}
	b.refiner.refine(g, &b.trial)
	b.trial.trim(g)
	return keepBetter(&b.best, &b.trial)
}

// worthAttempt reports whether a better cut than c could repay one more attempt.
// An attempt costs by the edges, and the factorisation by the cube of the separator.
func worthAttempt(g *weighted, c *cut) bool {
	s := float64(c.weight[middle])
	return s*s*s > workPerEdge*float64(len(g.Adjacent))
}

// multilevel sets the trial cut. Each seed gives other coarse graphs.
func (b *bisector) multilevel(g *weighted, seed int32) {
	depth := b.coarsen(g, seed)
	small := b.graph(g, depth)
	b.trial.grow(small, pick(seed, small.vertices()))
	b.refiner.refine(small, &b.trial)
	for ; depth > 0; depth-- {
		b.spare.project(&b.trial, &b.levels[depth-1].clusters)
		b.trial, b.spare = b.spare, b.trial
		b.refiner.refine(b.graph(g, depth-1), &b.trial)
	}
	b.trial.trim(g)
}

// graph returns g after so many contractions.
func (b *bisector) graph(g *weighted, depth int) *weighted {
	if depth == 0 {
		return g
	}
	return &b.levels[depth-1].graph
}

// coarsen contracts g until it is small or hardly shrinks, and returns how many times.
func (b *bisector) coarsen(g *weighted, seed int32) (depth int) {
	for ; g.vertices() > coarsest; depth++ {
		if depth == len(b.levels) {
			b.levels = append(b.levels, new(level))
		}
		l := b.levels[depth]
		b.coarsener.gather(&l.clusters, g, g.total/fewestClusters, seed)
		if n := g.vertices(); len(l.clusters.first) > n-n/10 {
			break
		}
		b.coarsener.contract(&l.graph, g, &l.clusters)
		g = &l.graph
	}
	return depth
}

// keepBetter swaps the cuts if the second costs less, and reports whether it did.
func keepBetter(best, other *cut) bool {
	better := other.weight.cost() < best.weight.cost()
	if better {
		*best, *other = *other, *best
	}
	return better
}
