// Package model holds the quadratic models gᵀs + sᵀHs/2 that stand for the change in f from the current point.
//
// H is the Hessian as a Matrix, the Hessian by its Products, or a Secant approximation. Each is minimised
// within a radius by package trs, and a Stepper keeps that step within the bounds.
package model

import (
	"iter"

	"github.com/ballast/ballast/solvers/internal/iterate"
	"github.com/ballast/ballast/trs"
)

// DenseLimit is the most variables for which a Hessian is differenced or decomposed unasked.
const DenseLimit = 100

// Model is a quadratic model of f at the current point.
type Model interface {
	// Update makes the model that of the current point. An error means that it is not finite there.
	Update() error
	// Solve fills in the entries of s that are not active, so that the model is least with the length of
	// those entries at most radius. active is nil without bounds.
	Solve(s []float64, active []bool, radius float64) (Proposal, error)
	// Multiply writes Hv to dst.
	Multiply(dst, v []float64)
	// Curvature returns sᵀHs.
	Curvature(s []float64) float64
	// Length is the norm of the trust region.
	Length(s []float64) float64
}

// Proposal describes a step.
type Proposal struct {
	// Value is that of the model, and Length that of the step.
	Value, Length float64
	// Interior means that the radius did not stop the step.
	Interior bool
	// Newton means that the step is the global minimiser of a model with the curvature of f.
	Newton bool
}

// Learner is a Model that is built from the gradients along the way.
type Learner interface {
	// Learn takes in a trial step s from the current point, the value f at its end, the gradient g there or
	// nil, and the ratio of the actual decrease to the predicted one.
	Learn(s []float64, f float64, g []float64, ratio float64)
	// WantsRejected reports whether the gradient at a rejected point is worth its cost.
	WantsRejected() bool
}

// Exact is a Model with the curvature of f, as the convergence test needs.
type Exact interface {
	Model
	// Diagonal writes about the magnitude of each second derivative.
	Diagonal(dst []float64)
	// SoftDirections yields the directions, other than the given axes, along which the model may have no more
	// than the given share of its usual curvature. Of the direction way, it yields the part that lies in them.
	// Each is written to way.
	SoftDirections(share float64, axes []bool, way []float64) iter.Seq[[]float64]
	// StepAcross writes Newton's step in the other directions, from a point x near the current one where the
	// value is f, and reports whether it could. Unless the model is Ranked, it serves only while SoftDirections runs.
	StepAcross(step, x []float64, f float64) bool
}

// Ranked is an Exact model JᵀJ, for a Jacobian J whose rank shows what the values of f cannot.
type Ranked interface {
	Exact
	// RankIsLocal reports whether J has a higher rank elsewhere.
	RankIsLocal() bool
	// CancellingTerm returns a variable that J does not determine, and whose term has grown by the given factor, or −1.
	CancellingTerm(outgrowth float64) int
}

// NewExact returns the Exact model that suits the derivatives and the size of the problem.
func NewExact(it *iterate.Iterate) (Exact, error) {
	if it.N <= DenseLimit || it.HasHess() && !it.HasHessVec() {
		return NewMatrix(it, trs.Exact, DefaultNorm(it))
	}
	m, err := NewProducts(it, trs.Lanczos)
	if err != nil {
		return nil, err
	}
	m.tolerance = 1e-6
	if !it.HasGrad() && !it.HasHessVec() {
		m.tolerance = 1e-4 // twice-differenced products have no more digits
	}
	return m, nil
}

// Trifling reports whether a step, with the given value in a model that has the given diagonal, gains less than
// the least error in the variables that it moves would lose. On the floor of a valley that flattens out towards
// its minimum, Newton's steps stay long while their gains dwindle without end.
func Trifling(it *iterate.Iterate, diagonal, step []float64, value float64) bool {
	factor, loss := it.Precision()/it.Span(step), 0.0
	for i, s := range step {
		loss += diagonal[i] * (factor * s) * (factor * s)
	}
	return -value <= loss
}
