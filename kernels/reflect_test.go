package kernels

import (
	"slices"
	"testing"

	"github.com/ballast/ballast/internal/testmat"
)

func TestReflect(t *testing.T) {
	againstTwin(t, 400, func(s *Set, src testmat.Source) []float64 {
		n, v := 1+src.IntN(40), src.Vector(3)
		rows, columns := src.Matrix(3, n), src.Matrix(n, 3)
		s.Reflect(rows.Data, rows.RS, n, v[0], v[1], v[2])
		s.ReflectColumns(columns.Data, columns.RS, n, v[0], v[1], v[2])
		return slices.Concat(rows.Data, columns.Data)
	})
}

func TestReflectGivesAColumnTheSameBitsAtAnyLength(t *testing.T) {
	const n = 21
	src := testmat.NewSource(t, 1)
	for _, s := range Available() {
		whole := src.Vector(3 * n)
		pieces := slices.Clone(whole)
		s.Reflect(whole, n, n, 0.3, -0.7, 1.1)
		for at, length := 0, 1; at < n; at, length = at+length, length+1 {
			s.Reflect(pieces[at:], n, length, 0.3, -0.7, 1.1)
		}
		if !slices.Equal(whole, pieces) {
			t.Errorf("%s: %v in one call, and %v in pieces", s.name, whole, pieces)
		}
	}
}
