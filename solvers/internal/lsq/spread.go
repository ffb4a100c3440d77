package lsq

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/linear"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// Spread is the uncertainty of a fit, by the linear model at its point.
type Spread struct {
	linear.Spread
	// Used counts the residuals of positive weight.
	Used int
	// Deviation is the s of the covariance s²·RootᵀRoot. An estimate of it is NaN without degrees of freedom.
	Deviation float64
}

// RSS returns the weighted sum of squares at x, or NaN if it is not to be had.
func (s *Residuals) RSS(x []float64) float64 {
	w := s.residualsAt(x)
	if w == nil {
		return math.NaN()
	}
	return s.Unscaled(s.Dot(w.r, w.r))
}

// Spread analyses the parameters that are not active at x, with the problem's own weights whatever the loss. It
// reports false if the Jacobian is not to be had.
func (s *Residuals) Spread(x []float64, active []bool) (Spread, bool) {
	w := s.residualsAt(x)
	if s.Halted() || w == nil || !s.differencedNear(x) && !s.linearize(x) {
		return Spread{}, false
	}
	r := w.r
	s.weigh(r)
	if s.given.Loss != Squared {
		s.Counts.Factorizations++
		s.linearAt[0] = math.NaN() // the model is about to be that of another loss
		if !s.linear.Factor(linear.Rows{J: s.rows.J, Weight: s.jacobianWeights(), RHS: r, Skip: s.rows.Skip}) {
			return Spread{}, false
		}
	}
	copy(s.linear.Scale, s.linear.Norm)
	spread := Spread{Spread: s.linear.Spread(active), Used: len(r)}
	for _, root := range s.root {
		if root == 0 {
			spread.Used--
		}
	}
	spread.Deviation = s.deviation(r, spread.Used, spread.Rank)
	return spread, true
}

// differencedNear reports whether the Jacobian has been differenced so near to x that its error hides the move.
func (s *Residuals) differencedNear(x []float64) bool {
	if s.differences == nil {
		return false
	}
	near := 1e-10
	if s.coarse {
		near = vec.SqrtEpsilon
	}
	for j, v := range x {
		if !(math.Abs(v-s.linearAt[j]) <= near*s.Scale.Size(j, v)) {
			return false
		}
	}
	return true
}

// deviation returns the s of the covariance, from the residuals r, of which so many have weight. For a robust
// loss it is K·√(Σρ′²/(m − rank)) / mean ρ″, with K = 1 + (rank/m)·var ρ″/(mean ρ″)², from Huber, "Robust
// regression: asymptotics, conjectures and Monte Carlo" (1973).
func (s *Residuals) deviation(r []float64, used, rank int) float64 {
	if s.given.AbsoluteSigma {
		return s.unit
	}
	if used <= rank {
		return math.NaN()
	}
	m, plain := float64(used), s.residualNorm/math.Sqrt(float64(used-rank))
	if s.given.Loss == Squared {
		return plain
	}
	var mean, square float64
	for i, v := range r {
		if s.root == nil || s.root[i] > 0 {
			_, second := s.given.Loss.Slopes(v, s.lossScale)
			mean, square = mean+second/m, square+second*second/m
		}
	}
	if !(mean > 0) {
		return math.NaN()
	}
	return (1 + float64(rank)/m*(square/mean/mean-1)) * plain / mean
}
