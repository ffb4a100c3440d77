package lsq

import (
	"fmt"
	"math"
	"slices"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// objectiveGradient is the gradient of f.
func (s *Residuals) objectiveGradient(g, x []float64) {
	if s.linearize(x) {
		copy(g, s.linear.Gradient)
	} else {
		dense.SetNaN(g)
	}
}

// linearize makes the linear model that of x, and reports whether it is finite.
func (s *Residuals) linearize(x []float64) bool {
	if s.epoch != s.Epoch && s.differences != nil {
		s.epoch, s.linearAt[0] = s.Epoch, math.NaN()
		s.differences.Forget()
	}
	if slices.Equal(x, s.linearAt) {
		return true
	}
	s.linearAt[0] = math.NaN()
	w := s.residualsAt(x)
	if w == nil || !s.differentiate(x, w.r) {
		return false
	}
	s.weigh(w.r)
	s.kept.set(w)
	s.Counts.Factorizations++
	if !s.linear.Factor(s.rows) {
		return false
	}
	copy(s.linearAt, x)
	return true
}

func (s *Residuals) differentiate(x, r []float64) bool {
	if s.differences != nil {
		s.coarse = !s.accurate
		for j := range x {
			s.differences.Least[j] = s.Scale.Typical(j) / 10
		}
		return s.differences.Update(x, r, s.accurate) < 0 && !s.Halted()
	}
	if s.Halted() {
		return false
	}
	s.Counts.Grad++
	s.given.Jacobian(s.jac, x)
	raw := s.jac.RawMatrix()
	s.rows.J = dense.RowMajor(raw.Rows, raw.Cols, raw.Data, raw.Stride)
	return raw.Rows == s.given.Size && raw.Cols == s.N
}

// jacobianWeights returns the factors that the rows of J still lack: differences come weighted.
func (s *Residuals) jacobianWeights() []float64 {
	if s.differences != nil {
		return nil
	}
	return s.root
}

// weigh scales the rows so that the linear model has the gradient of the loss, and a curvature that is
// positive and otherwise the loss's own (Triggs et al., "Bundle adjustment: a modern synthesis", 4.3).
func (s *Residuals) weigh(r []float64) {
	root := s.jacobianWeights()
	if s.given.Loss == Squared {
		s.rows.Weight, s.rows.RHS, s.residualNorm = root, r, s.Norm(r)
		return
	}
	sum := 0.0
	for i, v := range r {
		secant, second := s.given.Loss.Slopes(v, s.lossScale)
		weight, influence := math.Sqrt(max(second, s.caution*secant)), secant*v
		s.rows.RHS[i] = influence / weight
		if weight == 0 {
			s.rows.RHS[i] = 0
		}
		if root != nil {
			weight *= root[i]
		}
		s.rows.Weight[i] = weight
		sum += influence * influence
	}
	s.residualNorm = math.Sqrt(sum)
}

// Explain names the entry that is not finite at the start x, or returns nil.
func (s *Residuals) Explain(x []float64) error {
	if err := vec.CheckFinite("at the start, the residual r", s.last.r); err != nil {
		return err
	}
	if s.differences != nil {
		if j := s.differences.Update(x, s.last.r, true); j >= 0 {
			return fmt.Errorf("the residuals are not finite on either side of the start of %s, so they cannot be differenced", s.Names.Of("x", j))
		}
		return nil
	}
	if m, n := s.jac.Dims(); m != s.given.Size || n != s.N {
		return fmt.Errorf("the Jacobian made its matrix %d×%d; it must stay %d×%d", m, n, s.given.Size, s.N)
	}
	for i := range s.given.Size {
		for j, v := range s.jac.RawRowView(i) {
			if !vec.Finite(v) && (s.root == nil || s.root[i] > 0) && !slices.Contains(s.rows.Skip, j) {
				return fmt.Errorf("at the start, the derivative of residual r[%d] by %s is %v", i, s.Names.Of("x", j), v)
			}
		}
	}
	return nil
}
