package kernels

import "github.com/ballast/ballast/internal/dense"

// TrapezoidRoom is the number of values that [Set.ForwardTrapezoid] may overwrite after the end of its vector.
const TrapezoidRoom = 3

// trapezoidRows is the number of rows that the kernels take in one pass over the vector.
const trapezoidRows = 4

// ForwardTrapezoid does the first steps of a forward substitution with U′, in place. The rows of u are the first
// of the upper triangle U, and inv holds the reciprocals of their diagonal, which is not read. x has a value for each
// column, and [TrapezoidRoom] more.
//
// Only this module can call it: an operand has an internal type.
func (s *Set) ForwardTrapezoid(x []float64, u *dense.View, inv []float64) {
	step := checkTrapezoid(u, len(x)-TrapezoidRoom, len(inv))
	for i := 0; i < u.Rows; i += step {
		s.forwardTrapezoid(x[i:], u.Data[i*u.RS+i:], inv[i:], u.RS, min(step, u.Rows-i), u.Cols-i)
	}
}

// BackwardTrapezoid does the last steps of a backward substitution with U, in place: the values of x after those
// of u's rows are solved already. The operands are those of [Set.ForwardTrapezoid], but x needs no room.
//
// Only this module can call it: an operand has an internal type.
func (s *Set) BackwardTrapezoid(x []float64, u *dense.View, inv []float64) {
	step := checkTrapezoid(u, len(x), len(inv))
	for end := u.Rows; end > 0; end -= step {
		i := max(end-step, 0)
		s.backwardTrapezoid(x[i:], u.Data[i*u.RS+i:], inv[i:], u.RS, end-i, u.Cols-i)
	}
}

// checkTrapezoid returns the number of rows to give to one call of a kernel.
func checkTrapezoid(u *dense.View, values, reciprocals int) int {
	if u.Rows <= 0 {
		return 1
	}
	checkRows(u)
	if u.Rows > u.Cols || values < u.Cols || reciprocals < u.Rows {
		panic(outOfBounds)
	}
	if reach(u.Rows, u.Cols) <= matvecPiece {
		return u.Rows
	}
	return dense.RoundUp(dense.CeilDiv(matvecPiece, u.Cols), trapezoidRows)
}

// forwardTrapezoidGo solves a few rows by plain loops, and leaves the rest of them to the set's product.
func (s *Set) forwardTrapezoidGo(x, u, inv []float64, stride, rows, cols int) {
	for lo := 0; lo < rows; lo += trapezoidRows {
		hi := min(lo+trapezoidRows, rows)
		for i := lo; i < hi; i++ {
			x[i] *= inv[i]
			for j := i + 1; j < hi; j++ {
				x[j] -= u[i*stride+j] * x[i]
			}
		}
		rest := dense.RowMajor(hi-lo, cols-hi, u[lo*stride+hi:], stride)
		s.Combine(x[hi:], -1, &rest, x[lo:hi])
	}
}

func (s *Set) backwardTrapezoidGo(x, u, inv []float64, stride, rows, cols int) {
	for hi := rows; hi > 0; hi -= trapezoidRows {
		lo := max(hi-trapezoidRows, 0)
		rest := dense.RowMajor(hi-lo, cols-hi, u[lo*stride+hi:], stride)
		s.Dots(x[lo:hi], -1, &rest, x[hi:])
		for i := hi - 1; i >= lo; i-- {
			for j := hi - 1; j > i; j-- {
				x[i] -= u[i*stride+j] * x[j]
			}
			x[i] *= inv[i]
		}
	}
}
