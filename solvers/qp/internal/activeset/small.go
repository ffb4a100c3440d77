package activeset

import (
	"math"
	"slices"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/kernels"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/program"
)

// SmallOrder is the number of variables up to which Small takes at most about half the instructions of a Solver.
const SmallOrder = 32

// Small is the dual method for a dense program so small that calls cost more than arithmetic. It takes only a
// definite G, proves nothing, and leaves whatever is in doubt to a Solver.
//
// With C = [A; I], multipliers y move the values of the constraints by −Ky, where K = CG⁻¹Cᵀ. It keeps a table whose
// first N rows are W = U⁻ᵀCᵀ, so that K = WᵀW, and whose other rows are those of the Cholesky factor of K for
// the working set. One product with the table then says how a new multiplier moves every constraint.
type Small struct {
	// Iterations counts the working sets that the last Solve tried.
	Iterations int

	data    *program.Data
	kernels *kernels.Set
	// memory has U in its first N columns, and then the table, with a column for each constraint.
	memory []float64
	table  dense.View

	members  []member
	worst    violation
	vectors  []float64 // the memory of those below
	activity []float64
	// squares is the diagonal of K, and weights its reciprocal, but 0 for the members.
	squares, weights []float64
	// column is one of the table, and shares has the rates at which the members' multipliers give way to a new one.
	column, shares []float64
	// travelled bounds the length of the steps in the metric of G, and so their rounding.
	travelled float64
}

// Solve sets X and Y of the answer, which is yet to be checked, and reports whether it has found one. It calls the
// backend's kernels directly, and fails if that shows none.
func (s *Small) Solve(d *program.Data, answer *program.Point) bool {
	s.Iterations = 0
	own, ok := d.Backend.(interface{ Kernels() (*kernels.Set, bool) })
	if !ok {
		return false
	}
	s.kernels, _ = own.Kernels()
	s.load(d)
	if !s.factor() {
		return false
	}
	s.travelled, s.Iterations = s.descend(d.C), 1
	for s.findWorst() {
		if !s.enter(s.worst.constraint, s.worst.sign) {
			return false
		}
	}
	s.publish(answer)
	return true
}

// Refine follows a Solve whose answer has been evaluated, and takes a step of iterative refinement on its working set.
func (s *Small) Refine(answer *program.Point) {
	d, gradient := s.data, s.shares
	for j, force := range answer.Force {
		gradient[j] = force + d.C[j] + answer.Y[d.M+j]
	}
	copy(s.activity, answer.Activity)
	s.descend(gradient)
	steps := s.shares[:len(s.members)]
	for slot := range s.members {
		m, row := &s.members[slot], s.table.Row(d.N+slot)
		m.multiplier = answer.Y[m.constraint]
		steps[slot] = (s.activity[m.constraint] - d.Side(m.constraint, m.sign)) / row[m.constraint]
		s.kernels.Axpy(s.activity, -steps[slot], row)
	}
	s.substitute(steps)
	for slot, change := range steps {
		s.members[slot].multiplier += change
	}
	s.publish(answer)
}

// publish gives the answer exact active bounds, and no multiplier to which rounding has given the wrong sign.
func (s *Small) publish(answer *program.Point) {
	d := s.data
	copy(answer.X, s.activity[d.M:])
	clear(answer.Y)
	for _, m := range s.members {
		if m.sign*m.multiplier >= 0 {
			answer.Y[m.constraint] = m.multiplier
		}
		if m.constraint >= d.M {
			answer.X[m.constraint-d.M] = d.Side(m.constraint, m.sign)
		}
	}
}

// load sets the first N rows of the memory to [G Aᵀ I].
func (s *Small) load(d *program.Data) {
	n, all := d.N, d.M+d.N
	s.data, s.members = d, vec.Resize(s.members, n)[:0]
	s.vectors = vec.Zeros(s.vectors, 3*all+3*n)
	v := s.vectors
	s.activity, s.squares, s.weights = v[:all], v[all:2*all], v[2*all:3*all]
	s.shares, s.column = v[3*all:3*all+n], v[3*all+n:]
	stride := n + all
	s.memory = vec.Resize(s.memory, (2*n+1)*stride)
	data := s.memory
	t := &s.table
	t.Data, t.Rows, t.Cols, t.RS, t.CS = data[n:], n, all, stride, 1
	clear(data[:n*stride])
	var to, from dense.Panels
	to.Data, to.RS, to.CS, to.Step = data, stride, 1, s.kernels.Width()
	from.Data, from.RS, from.CS, from.Step = d.G.Data, d.G.RS, 1, to.Step
	s.kernels.Copy(&to, &from, d.G.Rows, d.G.Rows) // what is below the diagonal is not read again
	to.Data, from.Data, from.RS = t.Data, d.A.Data, d.A.RS
	s.kernels.Transpose(&to, &from, d.M, n)
	for j, g := range d.Diagonal {
		data[j*stride+j], data[j*stride+all+j] = g, 1
	}
}

// gather copies a column of a row-major matrix. Inlined, its loop would not keep to the registers.
//
//go:noinline
func gather(to, from []float64, column, stride int) {
	for i := range to {
		to[i] = from[column]
		column += stride
	}
}

// addSquares adds those of x to the first entries of sums.
//
//go:noinline
func addSquares(sums, x []float64) {
	sums = sums[:len(x)]
	for k, v := range x {
		sums[k] += v * v
	}
}

// factor turns those rows into [U W] by Cholesky's method, and reports whether G is safely definite. Row j is zero
// outside N + M + 1 columns.
func (s *Small) factor() bool {
	d, data, stride := s.data, s.memory, s.table.RS
	var above dense.View
	above.Cols, above.RS, above.CS = d.N+d.M+1, stride, 1
	for j, g := range d.Diagonal {
		row := data[j*stride+j:][:above.Cols]
		above.Rows, above.Data = j, data[j:]
		if j > 0 {
			gather(s.column[:j], data, j, stride)
			s.kernels.Combine(row, -1, &above, s.column)
		}
		if !(row[0] > 0 && row[0] >= leastPivot*g) {
			return false
		}
		s.kernels.Scale(row, 1/math.Sqrt(row[0]), row)
		addSquares(s.squares, row[d.N-j:])
	}
	weights := s.weights[:len(s.squares)]
	for k, square := range s.squares {
		weights[k] = 1 / square
	}
	return true
}

// descend moves the activities by Newton's step for a gradient, with no constraints. It returns a bound on its length.
func (s *Small) descend(gradient []float64) float64 {
	d, step := s.data, s.column[:s.data.N]
	var w dense.View // at first the columns of the bounds, which are U⁻ᵀ
	w.Data, w.Rows, w.Cols, w.RS, w.CS = s.table.Data[d.M:], d.N, d.N, s.table.RS, 1
	clear(step)
	s.kernels.Dots(step, 1, &w, gradient)
	w.Data, w.Cols = s.table.Data, s.table.Cols
	s.kernels.Combine(s.activity, -1, &w, step)
	return s.kernels.SumAbs(step)
}

// findWorst reports whether a constraint is violated, and makes the one that is furthest away the worst.
func (s *Small) findWorst() bool {
	noise, activity := passNoise*s.travelled, s.activity
	s.worst = violation{constraint: -1, size: noise * noise}
	lower, upper, weights := s.data.Lower[:len(activity)], s.data.Upper[:len(activity)], s.weights[:len(activity)]
	for k, value := range activity {
		if value > upper[k] {
			s.worst.raise(k, value-upper[k], weights[k])
		} else if value < lower[k] {
			s.worst.raise(k, value-lower[k], weights[k])
		}
	}
	return s.worst.constraint >= 0
}

// raise turns v to constraint k, if that has the larger squared distance in the metric of G.
func (v *violation) raise(k int, excess, weight float64) {
	if size := excess * excess * weight; size > v.size {
		*v = violation{k, math.Copysign(1, excess), size}
	}
}

// enter raises the multiplier of constraint k until that holds, and drops the members whose own vanish on the way.
// It fails if the constraints seem to contradict each other, or the method to cycle.
func (s *Small) enter(k int, sign float64) bool {
	d, multiplier := s.data, 0.0
	for s.Iterations < 10+4*d.N {
		s.Iterations++
		rates := s.findRates(k)
		step := math.Inf(1)
		if len(s.members) < d.N && rates[k] > leastPivot*s.squares[k] {
			step = sign * (s.activity[k] - d.Side(k, sign)) / rates[k]
		}
		leaving, step := s.firstToVanish(sign, step)
		if !vec.Finite(step) {
			return false
		}
		members := s.members
		for slot, share := range s.shares[:len(members)] {
			members[slot].multiplier -= sign * step * share
		}
		multiplier += sign * step
		s.kernels.Axpy(s.activity, -sign*step, rates)
		s.travelled += step * math.Sqrt(s.squares[k])
		if leaving >= 0 {
			s.drop(leaving)
			continue
		}
		if d.IsEquality(k) {
			sign = 0
		}
		s.kernels.Scale(rates, 1/math.Sqrt(rates[k]), rates)
		s.members, s.weights[k] = append(s.members, member{constraint: k, sign: sign, multiplier: multiplier}), 0
		s.table.Rows++
		return true
	}
	return false
}

// firstToVanish returns the slot whose multiplier first reaches zero within a step, and where; or −1 and the step.
func (s *Small) firstToVanish(sign, step float64) (int, float64) {
	leaving, members := -1, s.members
	for slot, share := range s.shares[:len(members)] {
		m := &members[slot]
		if rate := m.sign * sign * share; rate > 0 && m.sign*m.multiplier < step*rate {
			leaving, step = slot, m.sign*m.multiplier/rate
		}
	}
	return leaving, step
}

// findRates returns those at which the activities fall with the multiplier of constraint k, while the members go on
// holding. They are in the next row of the table. It also sets the shares.
func (s *Small) findRates(k int) []float64 {
	t, n, members := &s.table, s.data.N, s.members
	column, shares := s.column[:t.Rows], s.shares[:len(members)]
	first := max(k-s.data.M, 0) // the column of a bound starts with zeros
	gather(column[first:], t.Data, first*t.RS+k, t.RS)
	for slot, v := range column[n:] {
		shares[slot], column[n+slot] = v, -v
	}
	s.substitute(shares)
	rates := t.Data[t.Rows*t.RS:][:t.Cols]
	clear(rates)
	var rest dense.View
	rest.Data, rest.Rows, rest.Cols, rest.RS, rest.CS = t.Data[first*t.RS:], t.Rows-first, t.Cols, t.RS, 1
	s.kernels.Combine(rates, 1, &rest, column[first:])
	return rates
}

// substitute overwrites x with R⁻¹x, where the triangle R is in the members' columns of the factor.
func (s *Small) substitute(x []float64) {
	members, stride := s.members[:len(x)], s.table.RS
	factor := s.table.Data[s.data.N*stride:]
	for slot := len(x) - 1; slot >= 0; slot-- {
		at := members[slot].constraint
		solved := x[slot] / factor[slot*stride+at]
		x[slot] = solved
		for earlier := range x[:slot] {
			x[earlier] -= factor[at] * solved
			at += stride
		}
	}
}

// drop takes a member out, and makes the factor triangular again by plane rotations.
func (s *Small) drop(leaving int) {
	t, k := &s.table, s.members[leaving].constraint
	s.weights[k] = 1 / s.squares[k]
	s.members = slices.Delete(s.members, leaving, leaving+1)
	for slot := leaving; slot < len(s.members); slot++ {
		above, below := t.Row(s.data.N+slot), t.Row(s.data.N+slot+1)
		a, b := above[s.members[slot].constraint], below[s.members[slot].constraint]
		length := math.Sqrt(a*a + b*b)
		s.kernels.Rotate(above, below, a/length, b/length)
	}
	t.Rows--
}
