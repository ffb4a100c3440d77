package blas

import "github.com/ballast/ballast/internal/dense"

const (
	// scalarOrder is the order of the diagonal blocks that plain loops handle.
	scalarOrder = 8
	// streamOrder is the order above which a triangle is halved, so that threads
	// can share the square between the halves.
	streamOrder = 640
)

// Trsv overwrites x with T⁻¹x.
//
// Only this module can call it: an operand has an internal type.
func (e *engine[F]) Trsv(t *dense.TriangleOf[F], x []F) {
	n := t.Rows
	if n > streamOrder {
		t1, t2, couple, x1, x2 := split(*t, asColumn(x[:n]), e.halve(n))
		e.Trsv(&t1, x1.Data)
		e.Gemv(-1, couple, x1.Data, 1, x2.Data)
		e.Trsv(&t2, x2.Data)
		return
	}
	for done := 0; done < n; done += scalarOrder {
		lo, hi := done, min(done+scalarOrder, n)
		if t.Part == dense.Upper {
			lo, hi = n-hi, n-lo
		}
		if t.CS == 1 {
			e.addBeside(t, lo, hi, -1, x)
			solveSmall(t, lo, hi, x)
		} else {
			solveSmall(t, lo, hi, x)
			e.addBeside(t, lo, hi, -1, x)
		}
	}
}

// Trmv overwrites x with T·x. It takes the steps of Trsv in reverse.
//
// Only this module can call it: an operand has an internal type.
func (e *engine[F]) Trmv(t dense.TriangleOf[F], x []F) {
	n := t.Rows
	if n > streamOrder {
		t1, t2, couple, x1, x2 := split(t, asColumn(x[:n]), e.halve(n))
		e.Trmv(t2, x2.Data)
		e.Gemv(1, couple, x1.Data, 1, x2.Data)
		e.Trmv(t1, x1.Data)
		return
	}
	for done := 0; done < n; done += scalarOrder {
		lo, hi := done, min(done+scalarOrder, n)
		if t.Part == dense.Lower {
			lo, hi = n-hi, n-lo
		}
		if t.CS == 1 {
			multiplySmall(&t, lo, hi, x)
			e.addBeside(&t, lo, hi, 1, x)
		} else {
			e.addBeside(&t, lo, hi, 1, x)
			multiplySmall(&t, lo, hi, x)
		}
	}
}

// addBeside adds to x alpha times the product with the part of T that is stored
// beside its diagonal block lo..hi: that block's rows if T is row-major, and its
// columns otherwise.
func (e *engine[F]) addBeside(t *dense.TriangleOf[F], lo, hi int, alpha F, x []F) {
	from, to := 0, lo
	if (t.Part == dense.Upper) == (t.CS == 1) {
		from, to = hi, t.Rows
	}
	if from == to {
		return
	}
	if t.CS == 1 {
		a := dense.RowMajor(hi-lo, to-from, t.Data[lo*t.RS+from:], t.RS)
		e.k.Dots(x[lo:hi], alpha, &a, x[from:to])
	} else {
		a := dense.RowMajor(hi-lo, to-from, t.Data[lo*t.CS+from:], t.CS)
		e.k.Combine(x[from:to], alpha, &a, x[lo:hi])
	}
}

// solveSmall solves with the diagonal block lo..hi of T.
func solveSmall[F dense.Float](t *dense.TriangleOf[F], lo, hi int, x []F) {
	a, rs, cs := t.Data, t.RS, t.CS
	first, end, step := lo, hi, 1
	if t.Part == dense.Upper {
		first, end, step = hi-1, lo-1, -1
	}
	for i := first; i != end; i += step {
		sum := x[i]
		for j := first; j != i; j += step {
			sum -= a[i*rs+j*cs] * x[j]
		}
		if !t.Unit {
			sum /= a[i*(rs+cs)]
		}
		x[i] = sum
	}
}

// multiplySmall multiplies by the diagonal block lo..hi of T.
func multiplySmall[F dense.Float](t *dense.TriangleOf[F], lo, hi int, x []F) {
	a, rs, cs := t.Data, t.RS, t.CS
	first, end, step := lo, hi, 1
	if t.Part == dense.Lower {
		first, end, step = hi-1, lo-1, -1
	}
	for i := first; i != end; i += step {
		sum := x[i]
		if !t.Unit {
			sum *= a[i*(rs+cs)]
		}
		for j := i + step; j != end; j += step {
			sum += a[i*rs+j*cs] * x[j]
		}
		x[i] = sum
	}
}
