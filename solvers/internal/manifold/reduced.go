package manifold

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/feasible"
	"github.com/ballast/ballast/solvers/internal/iterate"
	"github.com/ballast/ballast/solvers/internal/kkt"
	"github.com/ballast/ballast/solvers/internal/model"
	"github.com/ballast/ballast/solvers/internal/objective"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/internal/verify"
)

// reduced is φ on some of the coordinates of a chart, while the others stay at the origin. It is not defined where a
// constraint fails.
type reduced struct {
	*chart
	open    []int
	w       []float64 // all the coordinates
	blocked bool      // a sample has not been feasible
}

// test puts the origin to the convergence test, and returns its verdict in terms of x.
func (c *chart) test(open []int, history *verify.History) verify.Verdict {
	if len(open) == 0 {
		return verify.Because(verify.Minimiser, "the active constraints leave no direction open")
	}
	r := &reduced{chart: c, open: open, w: slices.Clone(c.origin.X)}
	it := r.newIterate()
	m, err := model.NewExact(it)
	if err != nil {
		return verify.Untestable(err)
	}
	tester := verify.New(it, m)
	tester.History = *history
	v := tester.Test()
	*history = tester.History
	c.p.Counts.Factorizations += it.Counts.Factorizations
	if v.ByModel && r.blocked {
		r.extend(&v)
	}
	return r.lift(v)
}

// extend follows a step that the test has shortened, since a constraint outside the chart was in the way. It goes on to
// that constraint if f is lower there, so that the next chart has it.
func (r *reduced) extend(v *verify.Verdict) {
	const farthest, halvings = 8, 50
	from := r.pick(r.origin.X)
	step, u := floats.SubTo(make([]float64, len(from)), v.X, from), make([]float64, len(from))
	box := feasible.NewBox(r.pick(r.lower), r.pick(r.upper))
	inside, outside := 1.0, float64(farthest)
	for range halvings {
		middle := (inside + outside) / 2
		box.Place(u, from, middle, step)
		if r.moveTo(u) {
			inside = middle
		} else {
			outside = middle
		}
	}
	box.Place(u, from, inside, step)
	if f, _ := r.value(u); f < v.F {
		v.X, v.F = u, f
	}
}

// newIterate returns the origin, as the point of a run that has had the same course in the same variables.
func (r *reduced) newIterate() *iterate.Iterate {
	p, q := r.p, r.origin
	box := feasible.NewBox(r.pick(r.lower), r.pick(r.upper))
	o := objective.New(p.Context(), vec.NewSpace(p.Backend, len(r.open)), r.functions(), box.Bounds, 0)
	o.Scale = p.Scale.Select(r.open)
	o.SetNoise(q.F, p.Noise(q.F))
	o.Refine()
	tolerance := p.Tolerance
	tolerance.Enough = tolerance.Step // the method has taken Newton's steps to the end
	it := iterate.New(o, box, tolerance, r.pick(q.X), q.F)
	o.Record(it.X, it.F)
	it.Start, it.StartF, it.Remoteness = r.pick(p.Start), p.StartF, p.Remoteness
	it.SetGradient(r.pick(q.slopes))
	// Where f is least on the rows themselves, only its curvature shows what leaving them does.
	bend := r.bendAcross()
	it.Across, it.Placement = max(r.across(), bend), r.placement()+kkt.Exactly*kkt.Exactly*bend
	return it
}

// functions derives those of φ from those in x, which the method has found already. They count as supplied only if those of f
// and of the rows of the basis all are.
func (r *reduced) functions() objective.Functions {
	p := r.p
	curved := slices.ContainsFunc(r.rows, func(i int) bool { return i >= p.Rows.Linear })
	ofF, ofRows := p.Supplied()
	return objective.Functions{
		Value: r.value, Grad: r.gradient, Hess: r.hessian,
		GradEstimated: !p.HasGrad() || curved && p.Rows.Differenced(), HessEstimated: !ofF || curved && !ofRows,
	}
}

// pick returns the entries of v for the open coordinates.
func (r *reduced) pick(v []float64) []float64 { return vec.Select(v, r.open) }

// moveTo makes r.point the feasible point with the open coordinates u, and reports whether there is one.
func (r *reduced) moveTo(u []float64) bool {
	moved := false
	for a, j := range r.open {
		r.w[j], moved = u[a], moved || r.w[j] != u[a]
	}
	return !moved && r.point.differentiated || r.reach(r.w)
}

func (r *reduced) value(u []float64) (float64, error) {
	if !r.moveTo(u) {
		r.blocked = true
		return math.NaN(), nil
	}
	return r.p.Value(r.point.X), nil
}

func (r *reduced) gradient(g, u []float64) {
	p, q := r.p, r.point
	if !r.moveTo(u) || !p.Gradient(q.G, q.X, math.NaN()) || len(r.rows) > 0 && !p.DifferentiateRows(q.Point) {
		dense.SetNaN(g)
		return
	}
	if !r.factor(q) { // the chart ends here, as where two branches of x·y = 0 meet, and the next test will draw another
		copy(q.lu, r.origin.lu)
		copy(q.swaps, r.origin.swaps)
	}
	r.balance(q)
	for a, j := range r.open {
		g[a] = q.slopes[j]
	}
}

// hessian is called only at the origin.
func (r *reduced) hessian(h *mat.SymDense, _ []float64) {
	if entries := h.RawSymmetric().Data; !r.curvature(entries, r.open) {
		dense.SetNaN(entries)
	}
}

// lift turns a verdict on u into one on x.
func (r *reduced) lift(v verify.Verdict) verify.Verdict {
	if v.Named {
		v.Variable = r.open[v.Variable]
	}
	if v.Lengths != nil {
		v.Lengths = r.liftLengths(v.Lengths)
	}
	if v.X == nil {
		return v
	}
	if !r.moveTo(v.X) {
		return verify.Because(verify.Stalled, "the constraints give different values at the same point")
	}
	v.X, v.G = r.point.X, nil
	if r.point.differentiated {
		v.G = r.point.G
	}
	return v
}

// liftLengths returns the finer scales of the variables, given those of the coordinates. A variable takes one if it
// moves as much as such a coordinate does, for it may be the one that f is so sensitive to.
func (r *reduced) liftLengths(ofCoordinates []float64) []float64 {
	q, d, lengths := r.origin, len(r.open), r.p.Vector()
	for k, rate := range r.tangents(r.open) {
		i, a := k/d, k%d
		length := math.Abs(rate) * ofCoordinates[a]
		if length > 0 && math.Abs(rate)*q.Extent[r.open[a]] > roomy*q.Extent[i] && length < q.Extent[i] {
			lengths[i] = max(lengths[i], length, math.Abs(q.X[i]))
		}
	}
	return lengths
}
