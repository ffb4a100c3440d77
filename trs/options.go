package trs

import (
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
)

// Options adjusts a solve. The zero value asks for the global minimiser in a ball, on the default backend. An option
// that the method cannot use is an error.
type Options struct {
	// Backend does the arithmetic; nil means backend.Default().
	Backend backend.Backend
	// Method chooses the algorithm.
	Method Method
	// Metric is the positive definite M of the region √(sᵀMs) ≤ radius; nil means the identity. A mat.Diagonal, such
	// as *mat.DiagDense, costs no factorisation and no n×n storage. Any other needs dense storage, and about six
	// factorisations' arithmetic for each new H.
	Metric mat.Symmetric
	// Storage says whether H is factored as a dense or as a sparse matrix.
	Storage Storage

	// Preconditioner writes M⁻¹v to dst, for a positive definite M that resembles H. It also shapes the region, which
	// becomes √(sᵀMs) ≤ radius. It is thus a Metric given by its inverse, and the two exclude each other. It must not
	// change v. Only a MatrixFree method takes one. It must give the same result for the same v. It is an error if it
	// writes a NaN or an infinity, or shows itself not to be definite.
	Preconditioner func(dst, v []float64)
	// Tolerance ends CG and Lanczos once ‖(H + λM)s + g‖ ≤ Tolerance·‖g‖, both in the norm of M⁻¹. It lies in [0, 1),
	// and 0 means 1e-10. Only a MatrixFree method takes one. They also end once rounding allows no more.
	Tolerance float64
	// MaxIterations limits the dimension of each Krylov space of CG and Lanczos; 0 means 10,000.
	// Only a MatrixFree method takes one.
	MaxIterations int

	// Objective, if not nil, is what Mixed ranks its points by, in place of the model. As a rule it is the function
	// that is being minimised, at x + step. A point where it is not finite ranks last. It must not keep step. Only
	// Mixed takes one. It calls it at most four times, and the model's value may then be above the Cauchy point's.
	Objective func(step []float64) float64

	// Progress, if not nil, is called before each Cholesky factorisation of H + σM.
	Progress func()
}
