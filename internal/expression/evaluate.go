package expression

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Values sets dst[i] to the value in row i, with the variables at x.
func (t *Tape) Values(dst, x []float64) {
	for first := 0; first < t.rows; first += t.block {
		n := min(t.block, t.rows-first)
		t.forward(x, first, n)
		copy(dst[first:first+n], t.lanes(t.values, t.result, n))
	}
}

// Value returns the value in the first row.
func (t *Tape) Value(x []float64) float64 {
	t.forward(x, 0, 1)
	return t.values[t.result*t.block]
}

// Jacobian sets row i of dst to the gradient of the value in row i, by reverse accumulation. The cost
// is a few evaluations, however many variables there are.
func (t *Tape) Jacobian(dst *mat.Dense, x []float64) {
	raw := dst.RawMatrix()
	for first := 0; first < t.rows; first += t.block {
		t.differentiate(raw.Data[first*raw.Stride:], raw.Stride, x, first, min(t.block, t.rows-first))
	}
}

// Gradient sets dst to the gradient of the value in the first row.
func (t *Tape) Gradient(dst, x []float64) { t.differentiate(dst, t.variables, x, 0, 1) }

// differentiate writes the gradients of n rows to dst.
func (t *Tape) differentiate(dst []float64, stride int, x []float64, first, n int) {
	t.forward(x, first, n)
	t.backward(n)
	for i := range n {
		clear(dst[i*stride:][:t.variables])
	}
	for k := range t.steps {
		if s := &t.steps[k]; s.op == nil && s.active {
			for i, slope := range t.lanes(t.adjoints, k, n) {
				dst[i*stride+s.variable] = slope
			}
		}
	}
}

// lanes returns the first n entries of the block of step k.
func (t *Tape) lanes(blocks []float64, k, n int) []float64 { return blocks[k*t.block:][:n] }

// forward evaluates every step in n rows. What is the same in all rows is kept from the first block.
func (t *Tape) forward(x []float64, first, n int) {
	for k := range t.steps {
		s, v := &t.steps[k], t.lanes(t.values, k, n)
		switch {
		case s.perRow && s.op == nil:
			copy(v, s.column[first:])
		case s.perRow:
			s.op.values(v, t.lanes(t.values, s.a, n), t.lanes(t.values, s.b, n))
		case first > 0:
		case s.op != nil:
			fill(v, s.op.value(t.values[s.a*t.block], t.values[s.b*t.block]))
		case s.active:
			fill(v, x[s.variable])
		default:
			fill(v, s.constant)
		}
	}
}

// backward finds the adjoint of each active step, which is the derivative of the result by that step.
func (t *Tape) backward(n int) {
	clear(t.adjoints)
	fill(t.lanes(t.adjoints, t.result, n), 1)
	for k := t.result; k >= 0; k-- {
		s := &t.steps[k]
		if s.op == nil || !s.active {
			continue
		}
		a, b, v := t.lanes(t.values, s.a, n), t.lanes(t.values, s.b, n), t.lanes(t.values, k, n)
		adjoint := t.lanes(t.adjoints, k, n)
		if t.steps[s.a].active {
			s.op.chainFirst(t.lanes(t.adjoints, s.a, n), adjoint, a, b, v)
		}
		if s.op.db != nil && t.steps[s.b].active {
			s.op.chainSecond(t.lanes(t.adjoints, s.b, n), adjoint, a, b, v)
		}
	}
}

// chainFirst adds to dst the adjoint times the derivative of op by a. The commonest derivatives need no call.
func (op *operation) chainFirst(dst, adjoint, a, b, v []float64) {
	switch op {
	case add, subtract:
		floats.Add(dst, adjoint)
	case negate:
		floats.Sub(dst, adjoint)
	case multiply:
		addProducts(dst, adjoint, b)
	default:
		chain(dst, adjoint, op.da, a, b, v)
	}
}

// chainSecond is chainFirst for b.
func (op *operation) chainSecond(dst, adjoint, a, b, v []float64) {
	switch op {
	case add:
		floats.Add(dst, adjoint)
	case subtract:
		floats.Sub(dst, adjoint)
	case multiply:
		addProducts(dst, adjoint, a)
	default:
		chain(dst, adjoint, op.db, a, b, v)
	}
}

func addProducts(dst, p, q []float64) {
	for i := range dst {
		dst[i] += times(p[i], q[i])
	}
}

func chain(dst, adjoint []float64, partial func(a, b, v float64) float64, a, b, v []float64) {
	for i, w := range adjoint {
		dst[i] += times(w, partial(a[i], b[i], v[i]))
	}
}

// values applies op along a block. The commonest operations cost less than a call.
func (op *operation) values(v, a, b []float64) {
	a, b = a[:len(v)], b[:len(v)]
	switch op {
	case add:
		for i := range v {
			v[i] = a[i] + b[i]
		}
	case subtract:
		for i := range v {
			v[i] = a[i] - b[i]
		}
	case multiply:
		for i := range v {
			v[i] = a[i] * b[i]
		}
	case divide:
		for i := range v {
			v[i] = a[i] / b[i]
		}
	case negate:
		for i := range v {
			v[i] = -a[i]
		}
	default:
		for i := range v {
			v[i] = op.value(a[i], b[i])
		}
	}
}

func fill(v []float64, value float64) {
	for i := range v {
		v[i] = value
	}
}
