package manifold

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/feasible"
	"github.com/ballast/ballast/solvers/internal/kkt"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// chart has a coordinate for each variable. That of a nonbasic variable is the variable. That of a basic one is the
// value of its row, shifted and scaled to resemble the variable: it has the same value at the origin, and so the same
// size and extent. A row that only bounds one variable thus gives the same chart as that bound does.
type chart struct {
	p *kkt.Program
	basis
	origin, point *frame    // point is the last one that was retracted
	lower, upper  []float64 // of each coordinate
	targets, miss []float64 // of each row of the basis
}

// frame is a point, with the factors of the derivatives of the basis rows by the basic variables.
type frame struct {
	*kkt.Point
	lu    []float64
	swaps []int
	// slopes holds the derivative of φ by each coordinate, and terms the magnitude of what has cancelled in it.
	slopes, terms  []float64
	differentiated bool // G, J, Y and the slopes are those of X
}

// newChart returns the chart around q, whose multipliers guide the choice of the basis.
func newChart(p *kkt.Program, q *kkt.Point) *chart {
	c := &chart{p: p, basis: chooseBasis(p, q), lower: slices.Clone(p.Lower[:p.N]), upper: slices.Clone(p.Upper[:p.N])}
	c.origin, c.point = c.newFrame(), c.newFrame()
	c.targets, c.miss = make([]float64, len(c.rows)), make([]float64, len(c.rows))
	c.origin.CopyFrom(q)
	c.factor(c.origin)
	c.balance(c.origin)
	for j, x := range q.X {
		// A variable that other constraints hold on a bound may miss that by rounding.
		if within := kkt.Exactly * math.Abs(x); x-c.lower[j] <= within {
			c.lower[j] = x
		} else if c.upper[j]-x <= within {
			c.upper[j] = x
		}
	}
	for r, j := range c.basic {
		a, b := c.coordinateAt(r, kkt.Lower), c.coordinateAt(r, kkt.Upper)
		c.lower[j], c.upper[j] = min(a, b), max(a, b)
	}
	return c
}

func (c *chart) newFrame() *frame {
	k := len(c.rows)
	return &frame{Point: c.p.NewPoint(), lu: make([]float64, k*k), swaps: make([]int, k), slopes: c.p.Vector(), terms: c.p.Vector()}
}

// coordinateAt returns the coordinate at which row r of the basis reaches a side. A row that is beyond a side, or
// within rounding of it, is taken to be exactly there.
func (c *chart) coordinateAt(r int, side kkt.Side) float64 {
	p, q, k := c.p, c.origin, c.p.N+c.rows[r]
	x, limit := q.X[c.basic[r]], p.Lower[k]
	if side == kkt.Upper {
		limit = p.Upper[k]
	}
	if p.Equality(k) || float64(side)*(limit-q.V[k]) <= kkt.Exactly*(math.Abs(q.V[k])+q.Terms(c.rows[r], q.X)) {
		return x
	}
	return x + (limit-q.V[k])/c.pivots[r]
}

// factor factors the derivatives in f.J, in the units of the origin, and reports whether they are regular.
func (c *chart) factor(f *frame) bool {
	k, extent := len(c.rows), c.origin.Extent
	if k == 0 {
		return true
	}
	for r, i := range c.rows {
		for s, j := range c.basic {
			f.lu[r*k+s] = f.Row(i)[j] * extent[j] / extent[c.p.N+i]
		}
	}
	c.p.Counts.Factorizations++
	return c.p.LAPACK.Dgetrf(k, k, f.lu, k, f.swaps)
}

// solve overwrites each of the columns of b, which are changes in the basis rows, with the changes in the basic variables
// that make them.
func (c *chart) solve(f *frame, b []float64, columns int) {
	k, extent := len(c.rows), c.origin.Extent
	if k == 0 || columns == 0 {
		return
	}
	for r, i := range c.rows {
		c.p.Scal(1/extent[c.p.N+i], b[r*columns:][:columns])
	}
	c.p.LAPACK.Dgetrs(blas.NoTrans, k, columns, f.lu, k, f.swaps, b, columns)
	for r, j := range c.basic {
		c.p.Scal(extent[j], b[r*columns:][:columns])
	}
}

// retract makes c.point the point with the coordinates w, and reports whether there is one. It does not call f, and
// does not look at the rows outside the basis.
func (c *chart) retract(w []float64) bool {
	p, from, to := c.p, c.origin, c.point
	to.differentiated = false
	copy(to.X, w)
	for _, j := range c.basic {
		to.X[j] = from.X[j]
	}
	for r, i := range c.rows {
		change := c.pivots[r] * (w[c.basic[r]] - from.X[c.basic[r]])
		c.targets[r], c.miss[r] = from.C[i]+change, change
		for j, a := range from.Row(i) {
			c.miss[r] -= a * (to.X[j] - from.X[j])
		}
	}
	// Newton's method, which keeps its derivatives for as long as they gain a digit a step.
	derivatives, last := from, math.Inf(1)
	for range maxRetractions {
		c.solve(derivatives, c.miss, 1)
		blocked := false
		for r, j := range c.basic {
			x := add(to.X[j], c.miss[r])
			to.X[j] = min(max(x, p.Lower[j]), p.Upper[j])
			blocked = blocked || to.X[j] != x
		}
		if !p.Rows.Values(to.C, to.X) {
			return false
		}
		worst, ofTerms := c.measureMiss()
		slow := worst > last/10
		if ofTerms <= vec.Epsilon || slow && ofTerms <= kkt.Exactly {
			return true
		}
		if worst >= last && derivatives == to {
			return !blocked && worst <= feasible.Tolerance // the rows have noise, or no solution near
		}
		if slow {
			derivatives = to
			if !p.DifferentiateRows(to.Point) || !c.factor(to) {
				return false
			}
		}
		last = worst
	}
	return false
}

// measureMiss notes what each row of the basis lacks at c.point. It returns the largest relative to the size of the row,
// and that relative to its terms.
func (c *chart) measureMiss() (ofSize, ofTerms float64) {
	for r, i := range c.rows {
		c.miss[r] = c.targets[r] - c.point.C[i]
		if miss := math.Abs(c.miss[r]); miss > 0 {
			ofSize, ofTerms = max(ofSize, miss/c.origin.Size[c.p.N+i]), max(ofTerms, miss/c.terms(i))
		}
	}
	return ofSize, ofTerms
}

// terms returns the magnitude that the rounding of row i at c.point is relative to.
func (c *chart) terms(i int) float64 {
	return math.Abs(c.point.C[i]) + max(c.origin.Terms(i, c.origin.X), c.origin.Terms(i, c.point.X))
}

// holds reports whether row i is as well satisfied at c.point as at the origin, but for rounding.
func (c *chart) holds(i int) bool {
	rows := c.p.Rows
	worse := math.Abs(rows.Excess(i, c.point.C[i])) - math.Abs(rows.Excess(i, c.origin.C[i]))
	return worse <= 0 || slices.Contains(c.rows, i) || worse <= kkt.Exactly/4*c.terms(i)
}

// reach is retract that also requires every row to hold.
func (c *chart) reach(w []float64) bool {
	if !c.retract(w) {
		return false
	}
	for i := range c.point.C {
		if !c.holds(i) {
			return false
		}
	}
	return true
}

// balance finds the multipliers of the basis rows, and from those the slopes. A slope that is within the error of its
// terms is 0, so that rounding neither tilts a level valley nor holds a constraint active.
func (c *chart) balance(f *frame) {
	p, k, extent, y := c.p, len(c.rows), c.origin.Extent, c.miss
	for r, j := range c.basic {
		y[r] = -f.G[j] * extent[j]
	}
	if k > 0 {
		p.LAPACK.Dgetrs(blas.Trans, k, 1, f.lu, k, f.swaps, y, 1)
	}
	clear(f.Y)
	clear(f.terms)
	copy(f.slopes, f.G)
	rounding := 64 * vec.Epsilon * vec.MaxAbs(y)
	for r, i := range c.rows {
		if math.Abs(y[r]) <= rounding {
			continue
		}
		f.Y[p.N+i] = y[r] / extent[p.N+i]
		for j, a := range f.Row(i) {
			f.slopes[j] += f.Y[p.N+i] * a
			f.terms[j] += math.Abs(f.Y[p.N+i] * a)
		}
	}
	for j, slope := range f.slopes {
		if math.Abs(slope) <= p.SlopePrecision()*f.terms[j] {
			f.slopes[j] = 0
		}
	}
	for r, j := range c.basic {
		f.slopes[j] = -f.Y[p.N+c.rows[r]] * c.pivots[r]
	}
	f.differentiated = true
}

// turnsBefore reports whether the gradient of a row in the basis changes much on the way to x. The constraints may then be
// degenerate there, and what holds at the origin says nothing of that.
func (c *chart) turnsBefore(x []float64) bool {
	span := c.origin.Span(floats.SubTo(c.p.Vector(), x, c.origin.X))
	return slices.ContainsFunc(c.rows, func(i int) bool { return c.bends[i]*span > roomy })
}

// pressed reports whether f holds coordinate j on one of its bounds at the origin, or they fix it.
func (c *chart) pressed(j int) bool {
	return vec.Bounds{Lower: c.lower, Upper: c.upper}.Presses(j, c.origin.X[j], c.origin.slopes[j])
}

// multipliers returns those of the coordinates that f presses against their bounds, as multipliers of the constraints.
func (c *chart) multipliers() []float64 {
	y := make([]float64, len(c.origin.Y))
	for j, slope := range c.origin.slopes {
		if c.pressed(j) {
			y[j] -= slope
		}
	}
	for r, j := range c.basic {
		y[c.p.N+c.rows[r]], y[j] = y[j]/c.pivots[r], 0
	}
	return y
}

// across returns the largest change in f, to first order, when a row of the basis moves by its extent.
func (c *chart) across() (largest float64) {
	for k := c.p.N; k < len(c.origin.Y); k++ {
		largest = max(largest, math.Abs(c.origin.Y[k])*c.origin.Extent[k])
	}
	return largest
}

// bendAcross returns the largest curvature of the Lagrangian in a basic variable, over its extent.
func (c *chart) bendAcross() (largest float64) {
	w, n := c.p.Hessian(c.origin.Point), c.p.N
	for _, j := range c.basic {
		if w != nil {
			largest = max(largest, math.Abs(w[j*n+j])*c.origin.Extent[j]*c.origin.Extent[j])
		}
	}
	return largest
}

// placement returns the change in f when rounding takes a point off the rows of the basis.
func (c *chart) placement() float64 {
	q, sum := c.origin, 0.0
	for j, terms := range q.terms {
		sum += terms * math.Abs(q.X[j])
	}
	for i, value := range q.C {
		sum += math.Abs(q.Y[c.p.N+i] * value)
	}
	return 4 * vec.Epsilon * sum
}

// tangents returns the derivatives of x by the given coordinates at the origin, as the columns of a row-major matrix.
func (c *chart) tangents(coordinates []int) []float64 {
	d := len(coordinates)
	t, ofBasic := dense.Make(c.p.N*d), dense.Make(len(c.rows)*d)
	for a, j := range coordinates {
		if r := slices.Index(c.basic, j); r >= 0 {
			ofBasic[r*d+a] = c.pivots[r]
			continue
		}
		t[j*d+a] = 1
		for r, i := range c.rows {
			ofBasic[r*d+a] = -c.origin.Row(i)[j]
		}
	}
	c.solve(c.origin, ofBasic, d)
	for r, j := range c.basic {
		copy(t[j*d:][:d], ofBasic[r*d:])
	}
	return t
}

// curvature writes the Hessian of φ by the given coordinates at the origin, which is that of the Lagrangian along their
// tangents, to the row-major h. It reports whether that is finite.
func (c *chart) curvature(h []float64, coordinates []int) bool {
	p, n, d := c.p, c.p.N, len(coordinates)
	w := p.Hessian(c.origin.Point)
	if w == nil {
		return false
	}
	t, product := c.tangents(coordinates), dense.Make(n*d)
	p.BLAS.Dsymm(blas.Left, blas.Upper, n, d, 1, w, n, t, d, 0, product, d)
	p.BLAS.Dgemm(blas.Trans, blas.NoTrans, d, d, n, 1, t, d, product, d, 0, h, d)
	return p.AllFinite(h)
}
