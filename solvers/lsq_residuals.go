package solvers

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/jacobian"
	"github.com/ballast/ballast/solvers/internal/linear"
)

// residuals presents a least-squares problem to a run as a function and its gradient. It keeps the
// residuals and the linear model of the last point, so that each is computed once.
type residuals struct {
	*run
	given LeastSquaresProblem

	// unit is a power of two that keeps the squares of the residuals in range. It is in root and in
	// lossScale, and so in all that the run sees.
	unit      float64
	root      []float64 // unit·√wᵢ, or nil for ones
	lossScale float64

	// The residuals of the last call, of the best one, and of the last point that was linearised.
	last, lowest, kept weighted

	jac         *mat.Dense            // nil if it is differenced
	differencer *jacobian.Differencer // nil if not
	careful     bool                  // differences are taken to full accuracy from now on
	jacobians   int

	linear   *linear.Model
	rows     linear.Rows
	linearAt []float64 // NaN while the model belongs to no point
	rough    bool      // the model has quick differences
	pull     float64   // ‖ρ′(r)‖ at linearAt, which is ‖r‖ for SquaredLoss
	// caution is the least share of ρ′(r)/r that a residual has as its curvature. At 1 the steps are those
	// of reweighted least squares, which are safe and slow; towards 0 they are Newton's.
	caution float64
}

// weighted is the weighted residuals r at x, and their loss f.
type weighted struct {
	x, r []float64
	f    float64
}

func (w *weighted) set(from *weighted) {
	w.f = from.f
	copy(w.x, from.x)
	copy(w.r, from.r)
}

// reserve sizes the memory, once the run has checked the bounds.
func (s *residuals) reserve() {
	m, n := s.given.Size, s.n
	s.unit, s.caution, s.lossScale = 1, 1, cmp.Or(s.given.LossScale, 1)
	for _, w := range s.given.Weights {
		s.root = append(s.root, math.Sqrt(w))
	}
	s.last = weighted{x: s.vector(), r: make([]float64, m)}
	s.lowest = weighted{x: s.vector(), r: make([]float64, m), f: math.Inf(1)}
	s.kept = weighted{x: s.vector(), r: make([]float64, m), f: math.Inf(1)}
	s.linear, s.linearAt = linear.New(s.backend, m, n), s.vector()
	s.linearAt[0] = math.NaN()

	var free []jacobian.Variable
	for j := range n {
		if lower, upper := s.box.limits(j); lower < upper {
			free = append(free, jacobian.Variable{Index: j, Lower: lower, Upper: upper})
		} else {
			s.rows.Skip = append(s.rows.Skip, j)
		}
	}
	if s.given.Jacobian == nil {
		s.differencer = jacobian.New(s.blas, s.counted, m, n, free)
		s.rows.J, s.linear.Error = s.differencer.J, s.differencer.Error
	} else {
		s.jac = mat.NewDense(m, n, nil)
	}
	if s.given.Loss != SquaredLoss {
		s.rows.Weight, s.rows.RHS = make([]float64, m), make([]float64, m)
	}
}

// call writes the weighted residuals at x.
func (s *residuals) call(dst, x []float64) {
	s.given.Func(dst, x)
	for i, root := range s.root {
		if dst[i] *= root; root == 0 {
			dst[i] = 0
		}
	}
}

// counted is call for an evaluation that the run has not asked for, and reports whether it is finite.
func (s *residuals) counted(dst, x []float64) bool {
	if !dense.Finite(x) || !s.spend() {
		return false
	}
	s.call(dst, x)
	return dense.Finite(dst)
}

// objective is the run's Func.
func (s *residuals) objective(x []float64) float64 {
	copy(s.last.x, x)
	s.call(s.last.r, x)
	if s.counts.FuncEvaluations == 1 {
		s.chooseUnit()
	}
	if s.last.f = s.loss(s.last.r); s.last.f < s.lowest.f {
		s.lowest.set(&s.last)
	}
	return s.last.f
}

// chooseUnit rescales a problem whose first residuals are too large or too small to square.
func (s *residuals) chooseUnit() {
	const largest, smallest = 400, -300
	top := maxAbs(s.last.r)
	switch exponent := math.Ilogb(top); {
	case top == 0 || !finite(top):
		return
	case exponent > largest:
		s.unit = math.Ldexp(1, largest-exponent)
	case exponent < smallest:
		s.unit = math.Ldexp(1, min(-exponent, 1000))
	default:
		return
	}
	if s.root == nil {
		s.root = slices.Repeat([]float64{1}, s.given.Size)
	}
	s.scale(s.unit, s.root)
	s.scale(s.unit, s.last.r)
	s.lossScale *= s.unit
	s.opts.GradientTolerance = s.opts.GradientTolerance * s.unit * s.unit
}

// unscaled returns a value of f, or a derivative of it, in the problem's own units.
func (s *residuals) unscaled(v float64) float64 { return v / s.unit / s.unit }

func (s *residuals) loss(r []float64) (sum float64) {
	if s.given.Loss == SquaredLoss {
		return s.dot(r, r) / 2
	}
	// Kahan's summation keeps the rounding of f free of the number of residuals.
	lost := 0.0
	for _, v := range r {
		term := s.given.Loss.value(v, s.lossScale) - lost
		total := sum + term
		sum, lost = total, (total-sum)-term
	}
	return sum
}

// residualsAt returns the weighted residuals at x, or nil if they are not to be had.
func (s *residuals) residualsAt(x []float64) *weighted {
	for _, w := range [...]*weighted{&s.last, &s.kept, &s.lowest} {
		if finite(w.f) && slices.Equal(x, w.x) {
			return w
		}
	}
	if !finite(s.value(x)) {
		return nil
	}
	return &s.last
}

// objectiveGradient is the run's Grad.
func (s *residuals) objectiveGradient(g, x []float64) {
	if s.linearize(x) {
		copy(g, s.linear.Gradient)
	} else {
		dense.SetNaN(g)
	}
	s.counts.GradEvaluations = s.jacobians
}

// linearize makes the linear model that of x, and reports whether it is finite.
func (s *residuals) linearize(x []float64) bool {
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
	s.counts.Factorizations++
	if !s.linear.Factor(s.rows) {
		return false
	}
	copy(s.linearAt, x)
	return true
}

func (s *residuals) differentiate(x, r []float64) bool {
	if s.differencer != nil {
		s.rough = !s.careful
		return s.differencer.Update(x, r, s.careful) < 0 && !s.stopped()
	}
	if s.stopped() {
		return false
	}
	s.jacobians++
	s.counts.GradEvaluations = s.jacobians
	s.given.Jacobian(s.jac, x)
	raw := s.jac.RawMatrix()
	s.rows.J = dense.RowMajor(raw.Rows, raw.Cols, raw.Data, raw.Stride)
	return raw.Rows == s.given.Size && raw.Cols == s.n
}

// jacobianWeights returns the factors that the rows of J still lack: differences come weighted.
func (s *residuals) jacobianWeights() []float64 {
	if s.differencer != nil {
		return nil
	}
	return s.root
}

// weigh scales the rows so that the linear model has the gradient of the loss, and a curvature that is
// positive and otherwise the loss's own (Triggs et al., "Bundle adjustment: a modern synthesis", 4.3).
func (s *residuals) weigh(r []float64) {
	root := s.jacobianWeights()
	if s.given.Loss == SquaredLoss {
		s.rows.Weight, s.rows.RHS, s.pull = root, r, s.norm(r)
		return
	}
	sum := 0.0
	for i, v := range r {
		secant, second := s.given.Loss.slopes(v, s.lossScale)
		weight, pull := math.Sqrt(max(second, s.caution*secant)), secant*v
		if s.rows.RHS[i] = pull / weight; weight == 0 {
			s.rows.RHS[i] = 0
		}
		if root != nil {
			weight *= root[i]
		}
		s.rows.Weight[i] = weight
		sum += pull * pull
	}
	s.pull = math.Sqrt(sum)
}

// explainStart names the entry that is not finite at the start, or returns err.
func (s *residuals) explainStart(err error) error {
	if err := checkFinite("at the start, the residual r", s.last.r); err != nil {
		return err
	}
	if s.differencer != nil {
		if j := s.differencer.Update(s.x, s.last.r, true); j >= 0 {
			return fmt.Errorf("solvers: the residuals are not finite on either side of the start of x[%d], so they cannot be differenced", j)
		}
		return err
	}
	if m, n := s.jac.Dims(); m != s.given.Size || n != s.n {
		return fmt.Errorf("solvers: Jacobian made its matrix %d×%d; it must stay %d×%d", m, n, s.given.Size, s.n)
	}
	for i := range s.given.Size {
		for j, v := range s.jac.RawRowView(i) {
			if !finite(v) && (s.root == nil || s.root[i] > 0) && !slices.Contains(s.rows.Skip, j) {
				return fmt.Errorf("solvers: at the start, the derivative of residual r[%d] by x[%d] is %v", i, j, v)
			}
		}
	}
	return err
}
