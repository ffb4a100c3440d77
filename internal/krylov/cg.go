// Package krylov holds the recurrences of the conjugate gradient method.
package krylov

import "gonum.org/v1/gonum/blas"

// CG is the state of preconditioned conjugate gradients on Ax = b, from x = 0. The caller owns the vectors
// and the loop, since it alone knows A, the preconditioner M, and when to stop:
//
//	c.Start(z)                    // z = M⁻¹·c.Residual, or c.Residual itself without M
//	for … {
//		multiply(ad, c.Direction)
//		c.Step(c.Squares/dot(c.Direction, ad), ad)
//		c.Turn(z)                 // z as above, for the new residual
//	}
//
// No method allocates.
type CG struct {
	BLAS blas.Float64
	// X, Residual and Direction have the same length. Residual is b − Ax, so it holds b before Start.
	X, Residual, Direction []float64
	// Squares is rᵀM⁻¹r, for the residual r at the last Start or Turn.
	Squares float64
}

// Start sets X to 0 and the first direction to z, the preconditioned residual.
func (c *CG) Start(z []float64) {
	clear(c.X)
	copy(c.Direction, z)
	c.Squares = c.BLAS.Ddot(len(z), c.Residual, 1, z, 1)
}

// Step moves X by length times the direction, whose product with A is ad, and updates the residual. The
// length that minimises along a direction d is Squares/dᵀAd.
func (c *CG) Step(length float64, ad []float64) {
	c.BLAS.Daxpy(len(ad), length, c.Direction, 1, c.X, 1)
	c.BLAS.Daxpy(len(ad), -length, ad, 1, c.Residual, 1)
}

// Turn makes the next conjugate direction from z, the preconditioned residual.
func (c *CG) Turn(z []float64) {
	squares := c.BLAS.Ddot(len(z), c.Residual, 1, z, 1)
	c.BLAS.Dscal(len(z), squares/c.Squares, c.Direction, 1)
	c.BLAS.Daxpy(len(z), 1, z, 1, c.Direction, 1)
	c.Squares = squares
}
