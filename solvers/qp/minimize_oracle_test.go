package qp_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers/qp"
)

var inf = math.Inf(1)

// constraint is a row of A, a row of Rows, or the bounds of a variable.
type constraint struct {
	row          []float64
	lower, upper float64
}

func entry(x []float64, i int, absent float64) float64 {
	if x == nil {
		return absent
	}
	return x[i]
}

func rowCount(m mat.Matrix) int {
	if m == nil {
		return 0
	}
	rows, _ := m.Dims()
	return rows
}

// constraintsOf lists them in the order of the multipliers. The problem must have its C.
func constraintsOf(p qp.Problem) (all []constraint) {
	for i := range rowCount(p.A) {
		all = append(all, constraint{mat.Row(nil, i, p.A), p.B[i], p.B[i]})
	}
	for i := range rowCount(p.Rows) {
		all = append(all, constraint{mat.Row(nil, i, p.Rows), entry(p.RowLower, i, -inf), entry(p.RowUpper, i, inf)})
	}
	for j := range p.C {
		row := make([]float64, len(p.C))
		row[j] = 1
		all = append(all, constraint{row, entry(p.Lower, j, -inf), entry(p.Upper, j, inf)})
	}
	return all
}

func timesG(p qp.Problem, x []float64) []float64 {
	gx := make([]float64, len(x))
	for i := range x {
		for j := 0; p.G != nil && j < len(x); j++ {
			gx[i] += p.G.At(i, j) * x[j]
		}
	}
	return gx
}

func objective(p qp.Problem, x []float64) float64 {
	return floats.Dot(p.C, x) + floats.Dot(timesG(p, x), x)/2
}

func largest(x []float64) float64 { return floats.Norm(x, inf) }

// absoluteResiduals returns the largest violation, the largest entry of the Lagrangian's gradient, and
// the duality gap, by plain loops.
func absoluteResiduals(p qp.Problem, r qp.Result) (primal, dual, gap float64) {
	gradient := timesG(p, r.X)
	floats.Add(gradient, p.C)
	gap = floats.Dot(gradient, r.X)
	y := slices.Concat(r.Y, r.RowMultipliers, r.BoundMultipliers)
	for k, c := range constraintsOf(p) {
		value := floats.Dot(c.row, r.X)
		primal = max(primal, c.lower-value, value-c.upper)
		floats.AddScaled(gradient, y[k], c.row)
		if y[k] > 0 {
			gap += y[k] * c.upper
		} else if y[k] < 0 {
			gap += y[k] * c.lower
		}
	}
	return primal, largest(gradient), math.Abs(gap)
}

// checkEvidence verifies whatever a result claims, for a problem whose units are sensible.
func checkEvidence(p qp.Problem, r qp.Result) error {
	switch r.Status {
	case qp.Optimal:
		return checkMinimiser(p, r)
	case qp.Infeasible:
		return checkCertificate(p, r)
	case qp.Unbounded:
		return checkRay(p, r)
	}
	return fmt.Errorf("the status is %v", r.Status)
}

const evidenceTolerance = 1e-9

func checkFeasible(p qp.Problem, x, y []float64) error {
	all := constraintsOf(p)
	for k, c := range all {
		value, slack := floats.Dot(c.row, x), evidenceTolerance*largest(c.row)*max(largest(x), 1e-3)
		if k >= len(all)-len(x) {
			slack = 0 // bounds hold exactly
		}
		switch {
		case !(value >= c.lower-slack && value <= c.upper+slack):
			return fmt.Errorf("constraint %d is %v, outside [%v, %v]", k, value, c.lower, c.upper)
		case y[k] > 0 && value < c.upper-slack, y[k] < 0 && value > c.lower+slack:
			return fmt.Errorf("constraint %d is %v in [%v, %v], but has the multiplier %v", k, value, c.lower, c.upper, y[k])
		}
	}
	return nil
}

func checkMinimiser(p qp.Problem, r qp.Result) error {
	y := slices.Concat(r.Y, r.RowMultipliers, r.BoundMultipliers)
	size := max(largest(p.C), largest(timesG(p, r.X)), largest(y), 1e-3)
	if _, dual, _ := absoluteResiduals(p, r); !(dual <= evidenceTolerance*size) {
		return fmt.Errorf("the gradient of the Lagrangian is %g, among terms of %g", dual, size)
	}
	if value := objective(p, r.X); !(math.Abs(value-r.Value) <= evidenceTolerance*size*max(largest(r.X), 1e-3)) {
		return fmt.Errorf("the value is given as %v, but is %v", r.Value, value)
	}
	return checkFeasible(p, r.X, y)
}

func checkCertificate(p qp.Problem, r qp.Result) error {
	for _, part := range []struct {
		weights []float64
		listed  []int
	}{{r.Certificate, r.Rows}, {r.RowCertificate, r.ConflictingRows}, {r.BoundCertificate, r.ConflictingBounds}} {
		for i, w := range part.weights {
			if slices.Contains(part.listed, i) != (w != 0) {
				return fmt.Errorf("the weights %v do not match the list %v", part.weights, part.listed)
			}
		}
	}
	w := slices.Concat(r.Certificate, r.RowCertificate, r.BoundCertificate)
	combined, sides, size := make([]float64, len(p.C)), 0.0, 0.0
	for k, c := range constraintsOf(p) {
		floats.AddScaled(combined, w[k], c.row)
		size = max(size, math.Abs(w[k])*largest(c.row))
		if w[k] > 0 {
			sides += w[k] * c.lower
		} else if w[k] < 0 {
			sides += w[k] * c.upper
		}
	}
	if !(largest(combined) <= 1e-10*size && sides > 1e3*largest(combined)) {
		return fmt.Errorf("the certificate leaves coefficients of %g out of %g, and a side of %g", largest(combined), size, sides)
	}
	return nil
}

func checkRay(p qp.Problem, r qp.Result) error {
	d, all := r.Direction, constraintsOf(p)
	for k, c := range all {
		rate, slack := floats.Dot(c.row, d), 1e-10*largest(c.row)*largest(d)
		if rate > slack && c.upper < inf || rate < -slack && c.lower > -inf {
			return fmt.Errorf("the ray leaves constraint %d at the rate %g", k, rate)
		}
	}
	gd := timesG(p, d)
	slope, curvature := floats.Dot(p.C, d)+floats.Dot(gd, r.X), floats.Dot(gd, d)
	if !(slope < 0) || p.G != nil && math.Abs(curvature) > 1e-12*mat.Norm(p.G, 1)*floats.Dot(d, d) {
		return fmt.Errorf("the ray has the slope %g and the curvature %g", slope, curvature)
	}
	return checkFeasible(p, r.X, make([]float64, len(all)))
}

// enumerate returns the least value of a small convex problem, by solving the optimality conditions of
// every active set. It is +Inf if none gives a feasible point.
func enumerate(p qp.Problem) float64 {
	all, best := constraintsOf(p), inf
	var choose func(from int, rows [][]float64, sides []float64)
	choose = func(from int, rows [][]float64, sides []float64) {
		if x := stationaryPoint(p, rows, sides); x != nil && !slices.ContainsFunc(all, func(c constraint) bool {
			value := floats.Dot(c.row, x)
			return value < c.lower-1e-9 || value > c.upper+1e-9
		}) {
			best = min(best, objective(p, x))
		}
		for k := from; k < len(all) && len(rows) < len(p.C); k++ {
			for _, side := range slices.Compact([]float64{all[k].lower, all[k].upper}) {
				if !math.IsInf(side, 0) {
					choose(k+1, append(rows, all[k].row), append(sides, side))
				}
			}
		}
	}
	choose(0, nil, nil)
	return best
}

// stationaryPoint returns the least-squares solution of least norm of the optimality conditions.
func stationaryPoint(p qp.Problem, rows [][]float64, sides []float64) []float64 {
	n := len(p.C)
	k, right := mat.NewDense(n+len(rows), n+len(rows), nil), mat.NewVecDense(n+len(rows), slices.Concat(p.C, sides))
	floats.Scale(-1, right.RawVector().Data[:n])
	if p.G != nil {
		k.Copy(p.G)
	}
	for i, row := range rows {
		for j, v := range row {
			k.Set(n+i, j, v)
			k.Set(j, n+i, v)
		}
	}
	var svd mat.SVD
	if !svd.Factorize(k, mat.SVDThin) {
		return nil
	}
	solution := mat.NewVecDense(n+len(rows), nil)
	if rank := svd.Rank(1e-11); rank > 0 {
		svd.SolveVecTo(solution, right, rank)
	}
	return solution.RawVector().Data[:n]
}

// disguise is a change of units and of order: variable t is x[columns[t]]/variables[t], and so on.
type disguise struct {
	columns, equalities, rows          []int
	variables, equalityUnits, rowUnits []float64
	objective                          float64
}

// newDisguise draws each unit from 10^±decades.
func newDisguise(random *rand.Rand, p qp.Problem, decades float64) disguise {
	draw := func(n int) []float64 {
		units := make([]float64, n)
		for i := range units {
			units[i] = math.Pow(10, decades*(2*random.Float64()-1))
		}
		return units
	}
	n, equalities, rows := len(p.C), rowCount(p.A), rowCount(p.Rows)
	return disguise{random.Perm(n), random.Perm(equalities), random.Perm(rows), draw(n), draw(equalities), draw(rows), draw(1)[0]}
}

func (d disguise) apply(p qp.Problem) (q qp.Problem) {
	n := len(p.C)
	q.C, q.Lower, q.Upper = make([]float64, n), make([]float64, n), make([]float64, n)
	g := mat.NewSymDense(n, nil)
	for t, j := range d.columns {
		unit := d.variables[t]
		q.C[t], q.Lower[t], q.Upper[t] = d.objective*p.C[j]*unit, entry(p.Lower, j, -inf)/unit, entry(p.Upper, j, inf)/unit
		for s := t; s < n && p.G != nil; s++ {
			g.SetSym(t, s, d.objective*unit*p.G.At(j, d.columns[s])*d.variables[s])
			q.G = g
		}
	}
	q.A, q.B, _ = d.applyToRows(p.A, p.B, p.B, d.equalities, d.equalityUnits)
	q.Rows, q.RowLower, q.RowUpper = d.applyToRows(p.Rows, p.RowLower, p.RowUpper, d.rows, d.rowUnits)
	return q
}

func (d disguise) applyToRows(m mat.Matrix, lower, upper []float64, order []int, units []float64) (_ mat.Matrix, newLower, newUpper []float64) {
	if m == nil {
		return nil, nil, nil
	}
	rows := mat.NewDense(len(order), len(d.columns), nil)
	for s, i := range order {
		for t, j := range d.columns {
			rows.Set(s, t, units[s]*m.At(i, j)*d.variables[t])
		}
		newLower, newUpper = append(newLower, units[s]*entry(lower, i, -inf)), append(newUpper, units[s]*entry(upper, i, inf))
	}
	return rows, newLower, newUpper
}

// undo takes a result for the disguised problem back to p.
func (d disguise) undo(p qp.Problem, r qp.Result) qp.Result {
	back := func(v []float64, order []int, units []float64, power, factor float64) []float64 {
		out := make([]float64, len(v))
		for t := range v {
			out[order[t]] = v[t] * math.Pow(units[t], power) * factor
		}
		return out
	}
	list := func(listed, order []int) (out []int) {
		for _, t := range listed {
			out = append(out, order[t])
		}
		return out
	}
	x := back(r.X, d.columns, d.variables, 1, 1)
	for t, j := range d.columns[:len(x)] {
		for _, bound := range []float64{entry(p.Lower, j, -inf), entry(p.Upper, j, inf)} {
			if r.X[t] == bound/d.variables[t] {
				x[j] = bound
			}
		}
		x[j] = min(max(x[j], entry(p.Lower, j, -inf)), entry(p.Upper, j, inf))
	}
	r.X, r.Direction, r.Value = x, back(r.Direction, d.columns, d.variables, 1, 1), r.Value/d.objective
	r.Y, r.Certificate = back(r.Y, d.equalities, d.equalityUnits, 1, 1/d.objective), back(r.Certificate, d.equalities, d.equalityUnits, 1, 1)
	r.RowMultipliers, r.RowCertificate = back(r.RowMultipliers, d.rows, d.rowUnits, 1, 1/d.objective), back(r.RowCertificate, d.rows, d.rowUnits, 1, 1)
	r.BoundMultipliers = back(r.BoundMultipliers, d.columns, d.variables, -1, 1/d.objective)
	r.BoundCertificate = back(r.BoundCertificate, d.columns, d.variables, -1, 1)
	r.Rows, r.ConflictingRows, r.ConflictingBounds = list(r.Rows, d.equalities), list(r.ConflictingRows, d.rows), list(r.ConflictingBounds, d.columns)
	return r
}
