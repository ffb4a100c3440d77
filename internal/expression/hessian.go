package expression

import "gonum.org/v1/gonum/mat"

// local holds the adjoint of a step and its partial derivatives by its operands a and b.
type local struct{ adjoint, a, b, aa, ab, bb float64 }

// Hessian sets dst to the second derivatives of the value in the first row.
func (t *Tape) Hessian(dst *mat.SymDense, x []float64) {
	dst.Zero()
	t.AddHessian(dst, 1, x)
}

// AddHessian adds a multiple of them to dst. Each column is the derivative of the reverse sweep along one variable:
// Griewank and Walther's second-order adjoints.
func (t *Tape) AddHessian(dst *mat.SymDense, factor float64, x []float64) {
	t.forward(x, 0, 1)
	t.backward(1)
	locals := t.locals()
	tangents, changes := make([]float64, len(t.steps)), make([]float64, len(t.steps))
	var leaves []int
	for k, s := range t.steps {
		if s.op == nil && s.active {
			leaves = append(leaves, k)
		}
	}
	for j, leaf := range leaves {
		t.pushTangents(tangents, locals, leaf)
		t.pullChanges(changes, tangents, locals)
		for _, other := range leaves[j:] {
			row, column := t.steps[leaf].variable, t.steps[other].variable
			dst.SetSym(row, column, dst.At(row, column)+factor*changes[other])
		}
	}
}

func (t *Tape) locals() []local {
	locals := make([]local, len(t.steps))
	for k, s := range t.steps {
		if s.op == nil || !s.active {
			continue
		}
		a, b, v := t.values[s.a*t.block], t.values[s.b*t.block], t.values[k*t.block]
		l := &locals[k]
		l.adjoint, l.a = t.adjoints[k*t.block], s.op.da(a, b, v)
		if s.op.db != nil {
			l.b = s.op.db(a, b, v)
		}
		if s.op.second != nil {
			l.aa, l.ab, l.bb = s.op.second(a, b, v)
		}
	}
	return locals
}

// pushTangents finds the derivative of every step by the variable at step leaf.
func (t *Tape) pushTangents(tangents []float64, locals []local, leaf int) {
	clear(tangents)
	tangents[leaf] = 1
	for k := leaf + 1; k <= t.result; k++ {
		s, l := &t.steps[k], &locals[k]
		tangents[k] = times(l.a, tangents[s.a]) + times(l.b, tangents[s.b])
	}
}

// pullChanges finds the derivative of every active step's adjoint along the tangents.
func (t *Tape) pullChanges(changes, tangents []float64, locals []local) {
	clear(changes)
	for k := t.result; k >= 0; k-- {
		s, l := &t.steps[k], &locals[k]
		if s.op == nil {
			continue
		}
		change, da, db := changes[k], tangents[s.a], tangents[s.b]
		changes[s.a] += times(change, l.a) + times(l.adjoint, times(l.aa, da)+times(l.ab, db))
		changes[s.b] += times(change, l.b) + times(l.adjoint, times(l.ab, da)+times(l.bb, db))
	}
}
