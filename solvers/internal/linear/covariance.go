package linear

import (
	"math"

	"gonum.org/v1/gonum/blas"

	"github.com/ballast/ballast/internal/dense"
)

// Spread says how the solution of the model varies with the residuals.
type Spread struct {
	// Rank is that of the columns that are not active.
	Rank int
	// Root has Rank rows, and Root′·Root is a generalised inverse of J′J. Its
	// elements mean something only between variables that are determined.
	Root dense.View
	// Undetermined marks the variables that can move, alone or with others,
	// without changing Jp.
	Undetermined []bool
}

// Spread analyses the variables that are not active.
func (m *Model) Spread(active []bool) Spread {
	f, n := m.face, len(active)
	m.activate(active)
	s := Spread{Rank: f.rank, Root: dense.RowMajor(f.rank, n, make([]float64, f.rank*n), n), Undetermined: make([]bool, n)}
	for j, norm := range m.Norm {
		s.Undetermined[j] = !active[j] && norm == 0
	}
	switch {
	case f.deficient():
		f.pseudoinverse(&s)
	case f.rank > 0:
		f.inverse(&s)
	}
	return s
}

// inverse sets the root to (AU)⁻ᵀ.
func (f *face) inverse(s *Spread) {
	for k, j := range f.free {
		s.Root.Set(k, j, 1/f.unit[k])
	}
	f.model.blas.Dtrsm(blas.Left, blas.Upper, blas.Trans, blas.NonUnit, f.rank, s.Root.Cols, 1, f.a.Data, f.a.RS, s.Root.Data, s.Root.RS)
}

// pseudoinverse sets the root to Σ⁻¹V′U⁻¹. A variable is determined if its axis
// lies in the span of V, but for what errors in J could turn that span by.
func (f *face) pseudoinverse(s *Spread) {
	for k, j := range f.free {
		inside, inverse := 0.0, 0.0
		for i, sigma := range f.sigma[:f.rank] {
			v := f.a.At(i, k) / sigma
			inside += v * v
			inverse = math.Hypot(inverse, v/sigma)
			s.Root.Set(i, j, v/sigma/f.unit[k])
		}
		turn := min(0.01, 10*f.tolerance*inverse)
		s.Undetermined[j] = 1-inside > turn*turn+f.model.rounding
	}
}
