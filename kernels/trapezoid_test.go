package kernels

import (
	"math"
	"slices"
	"testing"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/testmat"
)

// randomTrapezoid is well conditioned, and has NaN in the places that must not be read.
func randomTrapezoid(src testmat.Source, rows, cols int) (u dense.View, inv []float64) {
	u, inv = src.Matrix(rows, cols), src.Vector(rows)
	for i := range rows {
		for j := range cols {
			u.Set(i, j, u.At(i, j)/float64(cols))
			if j <= i {
				u.Set(i, j, math.NaN())
			}
		}
	}
	return u, inv
}

func TestTrapezoid(t *testing.T) {
	againstTwin(t, 600, func(s *Set, src testmat.Source) []float64 {
		rows := 1 + src.IntN(14)
		cols := rows + src.IntN(14)
		u, inv := randomTrapezoid(src, rows, cols)
		forward, backward := src.Vector(cols+TrapezoidRoom), src.Vector(cols)
		s.ForwardTrapezoid(forward, &u, inv)
		s.BackwardTrapezoid(backward, &u, inv)
		return slices.Concat(forward[:cols], backward)
	})
}

// This one is too large for one call of the assembly.
func TestTrapezoidAgreesWithPlainLoops(t *testing.T) {
	const rows, cols = 103, 6001
	src := testmat.NewSource(t, 1)
	u, inv := randomTrapezoid(src, rows, cols)
	b := src.Vector(cols + TrapezoidRoom)
	want := slices.Clone(b)
	for i := range rows {
		want[i] *= inv[i]
		for j := i + 1; j < cols; j++ {
			want[j] -= u.At(i, j) * want[i]
		}
	}
	for i := rows - 1; i >= 0; i-- {
		for j := i + 1; j < cols; j++ {
			want[i] -= u.At(i, j) * want[j]
		}
		want[i] *= inv[i]
	}
	for _, s := range Available() {
		x := slices.Clone(b)
		s.ForwardTrapezoid(x, &u, inv)
		s.BackwardTrapezoid(x, &u, inv)
		for i := range cols {
			if !(math.Abs(x[i]-want[i]) < 1e-12) {
				t.Fatalf("%s: x[%d] is %v, want %v", s.name, i, x[i], want[i])
			}
		}
	}
}
