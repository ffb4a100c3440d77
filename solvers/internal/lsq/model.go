package lsq

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/iterate"
	"github.com/ballast/ballast/solvers/internal/linear"
	"github.com/ballast/ballast/solvers/internal/model"
	"github.com/ballast/ballast/solvers/internal/objective"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// gaussNewton is the model with the Hessian JᵀJ.
type gaussNewton struct {
	*Residuals
	it       *iterate.Iterate
	straight bool

	widest []float64 // the largest norm so far of each column of J
	active []bool
	// step is the Gauss-Newton step from the point aimedAt, and newton describes it.
	step, aimedAt []float64
	newton        linear.Newton

	firstRadius float64 // of the first step from the last point that had one
	solvedAt    int     // 1 more than the count of moves at that point
	work        []float64
}

var errJacobian = errors.New("the Jacobian is not finite")

func newGaussNewton(it *iterate.Iterate, r *Residuals, straight bool) *gaussNewton {
	m := &gaussNewton{Residuals: r, it: it, straight: straight, active: make([]bool, it.N)}
	m.widest, m.step, m.aimedAt, m.work = it.Vector(), it.Vector(), it.Vector(), it.Vector()
	m.aimedAt[0] = math.NaN()
	return m
}

// Update implements model.Model.
func (m *gaussNewton) Update() error {
	if slices.Equal(m.it.X, m.aimedAt) && slices.Equal(m.it.X, m.linearAt) || m.aimFrom(m.it.X) {
		return nil
	}
	return errJacobian
}

// refine takes accurate differences at the current point and from now on, and reports whether it could.
func (m *gaussNewton) refine() bool {
	m.accurate, m.linearAt[0] = true, math.NaN()
	if !m.aimFrom(m.it.X) {
		return false
	}
	m.it.SetGradient(m.linear.Gradient)
	return true
}

// aimFrom finds the Gauss-Newton step from x and the scale of the region, and reports whether it could.
//
// The scale is the largest norm that a column has had, which keeps a parameter from running off once it has
// little effect (Moré, 1978). For one that has had little from the start, a floor makes a step as long as
// the residuals change it by no more than three times its size.
func (m *gaussNewton) aimFrom(x []float64) bool {
	if !m.linearize(x) {
		return false
	}
	for j, g := range m.linear.Gradient {
		m.widest[j] = max(m.widest[j], m.linear.Norm[j])
		m.linear.Scale[j] = m.widest[j]
		if peak := m.Scale.Peak(j); peak > 0 {
			m.linear.Scale[j] = max(m.widest[j], m.residualNorm/3/max(peak, 1))
		}
		m.active[j] = m.Bounds.Presses(j, x[j], g)
	}
	m.newton = m.linear.Newton(m.step, m.active)
	copy(m.aimedAt, x)
	return true
}

// startRadius lets the first step change x by its own size, unless that is as good as 0.
func (m *gaussNewton) startRadius() float64 {
	if radius := m.Length(m.it.X); radius > 1e-4*m.newton.Projected {
		return radius
	}
	return cmp.Or(m.newton.Projected, 1)
}

// noise returns the norm of the rounding in the residuals: the change from rounding x, which stands for the
// rounding in their terms too, and what differences or the convergence test have found besides.
func (m *gaussNewton) noise() (sum float64) {
	for j, norm := range m.linear.Norm {
		sum += vec.Epsilon * norm * math.Abs(m.it.X[j])
	}
	if m.differences != nil {
		sum += m.differences.Noise
	}
	if measured := m.Noise(m.it.F) - objective.Rounding(m.it.F); measured > 0 {
		sum += measured / (m.residualNorm + math.Sqrt(measured))
	}
	return sum
}

// distance returns the Gauss-Newton step relative to x.
func (m *gaussNewton) distance() float64 { return m.it.Relative(m.step) }

// Solve implements model.Model.
func (m *gaussNewton) Solve(s []float64, active []bool, radius float64) (model.Proposal, error) {
	// A trial point may have taken the linear model.
	if err := m.Update(); err != nil {
		return model.Proposal{}, err
	}
	if active == nil {
		active = m.active
		clear(s)
	}
	m.adjustCaution(radius)
	limited := m.linear.Step(s, active, radius, m.straight)
	value := m.Dot(m.linear.Gradient, s) + m.Curvature(s)/2
	return model.Proposal{Value: value, Length: m.Length(s), Interior: !limited, Newton: !limited}, nil
}

// adjustCaution moves a robust loss towards Newton's steps while the region does not shrink, and back if it does.
func (m *gaussNewton) adjustCaution(radius float64) {
	if m.solvedAt == m.it.Moves+1 {
		return
	}
	if m.firstRadius > 0 && radius >= m.firstRadius {
		m.caution = max(m.caution/4, 1e-4)
	} else {
		m.caution = min(m.caution*4, 1)
	}
	m.solvedAt, m.firstRadius = m.it.Moves+1, radius
}

// Multiply implements model.Model.
func (m *gaussNewton) Multiply(dst, v []float64) {
	if m.Update() != nil {
		dense.SetNaN(dst)
		return
	}
	m.linear.Multiply(dst, v)
}

// Curvature implements model.Model.
func (m *gaussNewton) Curvature(s []float64) float64 {
	if m.Update() != nil {
		return math.NaN()
	}
	image := m.linear.Image(s)
	return image * image
}

// Length implements model.Model.
func (m *gaussNewton) Length(s []float64) float64 {
	for j, v := range s {
		m.work[j] = m.linear.Scale[j] * v
	}
	return m.Norm(m.work)
}

// Diagonal implements model.Exact.
func (m *gaussNewton) Diagonal(dst []float64) {
	for j, norm := range m.linear.Norm {
		dst[j] = norm * norm
	}
}
