package qp

import (
	"errors"

	"github.com/ballast/ballast/solvers/qp/internal/equality"
)

var (
	// ErrNotApplicable is wrapped by the error of RangeSpace on a problem that needs another method.
	ErrNotApplicable = equality.ErrNotApplicable
	// ErrNotConverged is wrapped by the error of a solve that had valid input but found no answer it
	// could vouch for.
	ErrNotConverged = equality.ErrNotConverged
	// ErrNotConvex is wrapped by the error of Minimize for a G that curves down on the null space of the
	// equalities. The Result that comes with it has the Direction.
	ErrNotConvex = errors.New("qp: the objective is not convex")
)

// Result is the answer to a problem, and the evidence for it. The first fields are described for
// equalities alone; [Minimize] says what inequalities change.
type Result struct {
	// Status says which kind of answer this is.
	Status Status
	// X is a minimiser. If the problem is unbounded it is a feasible point, and if it is infeasible it
	// satisfies a largest independent set of the rows.
	X []float64
	// Y holds the multipliers: Gx + c + Aᵀy = 0 at a minimiser. Rows that were set aside as
	// redundant have 0, and so have all if the problem is unbounded.
	Y []float64
	// Value is the least value of xᵀGx/2 + cᵀx: −Inf if the problem is unbounded, +Inf if it is infeasible.
	Value float64
	// Residual is the larger of the relative residuals of Gx + c + Aᵀy = 0 and Ax = b, in equilibrated
	// units. Where there is no minimiser, it is that of Ax = b alone.
	Residual float64
	// Direction is a unit vector d with Ad = 0, or nil. For NonUnique, every X + td is a minimiser. For
	// Unbounded, the objective at X + td falls without limit as t grows.
	Direction []float64
	// Curvature describes G on the null space of A. For Unbounded, it tells a direction with dᵀGd < 0
	// (Indefinite) from a ray along which the objective is linear (Semidefinite).
	Curvature Curvature
	// Rows lists, for Infeasible, one set of rows that contradict each other, ascending from 0.
	Rows []int
	// Certificate is, for Infeasible, a unit vector w with Aᵀw = 0 and bᵀw > 0. It is zero outside Rows.
	Certificate []float64
	// Rank is the number of independent rows of A. In sparse storage it is 0 unless they all are.
	Rank int
	// Method is the one that gave the answer, and never Auto.
	Method Method

	// RowMultipliers z and BoundMultipliers w complete Y: Gx + c + Aᵀy + Rowsᵀz + w = 0. Each is
	// negative at a lower side, positive at an upper one, and 0 where neither is active.
	RowMultipliers, BoundMultipliers []float64
	// RowCertificate and BoundCertificate complete the Certificate. Together they weigh the constraints
	// so that the coefficients cancel and the sides have a positive sum. A positive weight takes the
	// lower side, and a negative one the upper.
	RowCertificate, BoundCertificate []float64
	// ConflictingRows and ConflictingBounds list the rows of Problem.Rows and the variables whose sides
	// take part in the contradiction, ascending from 0.
	ConflictingRows, ConflictingBounds []int
	// Iterations counts the steps of the interior-point method, and the working sets that were tried.
	Iterations int
	// Note, if not empty, is something about the problem that the user should be told.
	Note string
	// Storage is the one that gave the answer, and never AutoStorage.
	Storage Storage
	// PrimalResidual, DualResidual and Gap are set if Minimize falls short, with ErrNotConverged or the context's
	// error, and has a last point. That is in X and the multipliers, with its Value; X is nil if there is none.
	// They are its largest violation, the largest entry of the Lagrangian's gradient and the duality gap, each
	// relative and at most 1, and Residual is the largest of the three.
	PrimalResidual, DualResidual, Gap float64
}

// Status says whether a problem has one minimiser, many or none.
type Status int

// The zero Status belongs to the Result that comes with an error.
const (
	// Optimal means that X is a minimiser and, if there are only equalities, the only one.
	Optimal Status = iota + 1
	// NonUnique means that X is one of many minimisers.
	NonUnique
	// Unbounded means that the objective has no lower bound on the feasible set.
	Unbounded
	// Infeasible means that no x satisfies the constraints.
	Infeasible
)

var statusNames = []string{"unsolved", "optimal", "non-unique", "unbounded", "infeasible"}

// String returns "optimal", "non-unique", "unbounded" or "infeasible", and "unsolved" for zero.
func (s Status) String() string { return nameOf("Status", int(s), statusNames) }

// Curvature classifies the reduced Hessian ZᵀGZ, where the columns of Z span the null space of A.
type Curvature int

// The zero Curvature comes with an error.
const (
	// Definite means that every eigenvalue is positive, or that the null space is empty.
	Definite Curvature = iota + 1
	// Semidefinite means that the least eigenvalue is zero to working precision.
	Semidefinite
	// Indefinite means that some eigenvalue is negative; all may be.
	Indefinite
)

var curvatureNames = []string{"unknown", "definite", "semidefinite", "indefinite"}

// String returns "definite", "semidefinite" or "indefinite", and "unknown" for zero.
func (c Curvature) String() string { return nameOf("Curvature", int(c), curvatureNames) }
