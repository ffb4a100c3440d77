package lsq

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/difference"
	"github.com/ballast/ballast/solvers/internal/linear"
	"github.com/ballast/ballast/solvers/internal/objective"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// Problem is that of the public API, checked.
type Problem struct {
	Size      int
	Func      func(r, x []float64) error
	Jacobian  func(jac *mat.Dense, x []float64)
	Weights   []float64
	Loss      Loss
	LossScale float64
	// AbsoluteSigma says that the variance of a weighted residual is known to be 1.
	AbsoluteSigma bool
}

// Residuals presents a Problem as a function and its gradient. It keeps the residuals and the linear model of
// the last point, so that each is computed once.
type Residuals struct {
	*objective.Objective
	given Problem

	// unit is a power of two that keeps the squares of the residuals in range. It is in root and in
	// lossScale, and so in all that the Objective sees.
	unit      float64
	root      []float64 // unit·√wᵢ, or nil for ones
	lossScale float64

	// The residuals of the last call, of the best one, and of the last point that was linearised.
	last, lowest, kept weighted

	jac         *mat.Dense           // nil if it is differenced
	differences *difference.Jacobian // nil if not
	accurate    bool                 // differences are taken to full accuracy from now on
	epoch       int                  // of the Objective, when they were taken
	coarse      bool                 // the last Jacobian has forward differences

	linear       *linear.Model
	rows         linear.Rows
	linearAt     []float64 // NaN while the model belongs to no point
	residualNorm float64   // ‖ρ′(r)‖ at linearAt, which is ‖r‖ for the loss Squared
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

// NewResiduals returns the Residuals of p. Their Objective comes from newObjective, given their functions.
func NewResiduals(p Problem, newObjective func(objective.Functions) *objective.Objective) *Residuals {
	s := &Residuals{given: p}
	s.Objective = newObjective(objective.Functions{Value: s.objective, Grad: s.objectiveGradient, Derived: true, Differenced: p.Jacobian == nil})
	m, n := p.Size, s.N
	s.unit, s.caution, s.lossScale = 1, 1, cmp.Or(s.given.LossScale, 1)
	for _, w := range s.given.Weights {
		s.root = append(s.root, math.Sqrt(w))
	}
	s.last = weighted{x: s.Vector(), r: make([]float64, m)}
	s.lowest = weighted{x: s.Vector(), r: make([]float64, m), f: math.Inf(1)}
	s.kept = weighted{x: s.Vector(), r: make([]float64, m), f: math.Inf(1)}
	s.linear, s.linearAt = linear.New(s.Backend, m, n), s.Vector()
	s.linearAt[0] = math.NaN()

	for j := range n {
		if s.Bounds.Fixed(j) {
			s.rows.Skip = append(s.rows.Skip, j)
		}
	}
	if s.given.Jacobian == nil {
		s.differences = difference.NewJacobian(s.Space, s.Bounds, s.counted, m)
		s.rows.J, s.linear.Error = s.differences.J, s.differences.Error
	} else {
		s.jac = mat.NewDense(m, n, nil)
	}
	if s.given.Loss != Squared {
		s.rows.Weight, s.rows.RHS = make([]float64, m), make([]float64, m)
	}
	return s
}

// call writes the weighted residuals at x.
func (s *Residuals) call(dst, x []float64) error {
	err := s.given.Func(dst, x)
	for i, root := range s.root {
		dst[i] *= root
		if root == 0 {
			dst[i] = 0
		}
	}
	return err
}

// counted is call for a difference, and reports whether it is finite.
func (s *Residuals) counted(dst, x []float64) bool {
	if !dense.Finite(x) || !s.Spend() {
		return false
	}
	if err := s.call(dst, x); err != nil {
		s.Stop(objective.Failed, err)
		return false
	}
	return dense.Finite(dst)
}

// objective is f.
func (s *Residuals) objective(x []float64) (float64, error) {
	copy(s.last.x, x)
	if err := s.call(s.last.r, x); err != nil {
		s.last.f = math.NaN()
		return s.last.f, err
	}
	if s.Counts.Value == 1 {
		s.chooseUnit()
	}
	s.last.f = s.loss(s.last.r)
	if s.last.f < s.lowest.f {
		s.lowest.set(&s.last)
	}
	return s.last.f, nil
}

// chooseUnit rescales a problem whose first residuals are too large or too small to square.
func (s *Residuals) chooseUnit() {
	const largest, smallest = 400, -300
	top := vec.MaxAbs(s.last.r)
	switch exponent := math.Ilogb(top); {
	case top == 0 || !vec.Finite(top):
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
	s.Scal(s.unit, s.root)
	s.Scal(s.unit, s.last.r)
	s.lossScale *= s.unit
}

// Unscaled returns a value of f, or a derivative of it, in the problem's own units.
func (s *Residuals) Unscaled(v float64) float64 { return v / s.unit / s.unit }

// UnscaledLength returns a radius in the problem's own units.
func (s *Residuals) UnscaledLength(v float64) float64 { return v / s.unit }

func (s *Residuals) loss(r []float64) (sum float64) {
	if s.given.Loss == Squared {
		return s.Dot(r, r) / 2
	}
	// Kahan's summation keeps the rounding of f free of the number of residuals.
	lost := 0.0
	for _, v := range r {
		term := s.given.Loss.Value(v, s.lossScale) - lost
		total := sum + term
		sum, lost = total, (total-sum)-term
	}
	return sum
}

// residualsAt returns the weighted residuals at x, or nil if they are not to be had.
func (s *Residuals) residualsAt(x []float64) *weighted {
	for _, w := range [...]*weighted{&s.last, &s.kept, &s.lowest} {
		if vec.Finite(w.f) && slices.Equal(x, w.x) {
			return w
		}
	}
	if !vec.Finite(s.Value(x)) {
		return nil
	}
	return &s.last
}
