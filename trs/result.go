package trs

import (
	"errors"

	"github.com/ballast/ballast/internal/enum"
)

// ErrNotConverged is wrapped by the error of a solve that had valid input but found no answer it could
// vouch for. The Result then holds a zero step and the count of factorisations.
var ErrNotConverged = errors.New("trs: not converged")

// Result is a step and the evidence for it.
type Result struct {
	// Step is the step s.
	Step []float64
	// Lambda is the multiplier λ ≥ 0 with (H + λM)s = −g. Where the method only approximates the
	// minimiser, it is 0 inside the region, and on the boundary the λ ≥ 0 with the least Residual.
	Lambda float64
	// Value is the model's value gᵀs + sᵀHs/2, which is never positive.
	Value float64
	// Norm is the length of the step as the region measures it, √(sᵀMs).
	Norm float64
	// Case says where the step lies.
	Case Case
	// Residual is the relative KKT residual ‖(H+λI)s + g‖ / ((‖H‖+λ)‖s‖ + ‖g‖). A lower bound stands
	// in for ‖H‖₂, so the figure errs on the high side. With a metric, it is taken in the variables
	// that make the region a ball.
	Residual float64
	// Factorizations counts the Cholesky factorisations of H + σM that this solve began, failed ones
	// included.
	Factorizations int
	// Products counts this solve's products of H with a vector.
	Products int
	// Limited reports that CG or Lanczos stopped at the iteration limit, short of the tolerance.
	Limited bool
	// Storage says how H was held: DenseStorage or SparseStorage. It is AutoStorage for an H that is
	// known by its products, or is empty.
	Storage Storage
	// FactorEntries counts the entries of the Cholesky factor L in that storage, whether or not the solve
	// needed one. It is 0 for a method that never does.
	FactorEntries int64
}

// Case says where a step lies in the region.
type Case int

const (
	// Interior means that the region did not stop the step: λ = 0.
	Interior Case = iota
	// Boundary means that the step's norm is the radius.
	Boundary
	// HardCase means that the step's norm is the radius and H + λM is singular to working precision.
	// Other steps may then have the same value. Only Exact, Eigen and Lanczos can tell; for Lanczos
	// the precision is its tolerance.
	HardCase
)

var caseNames = []string{Interior: "interior", Boundary: "boundary", HardCase: "hard-case"}

// String returns "interior", "boundary" or "hard-case".
func (c Case) String() string { return enum.Name("Case", c, caseNames) }
