package qp

import (
	"errors"

	"github.com/ballast/ballast/internal/enum"
	"github.com/ballast/ballast/solvers/qp/internal/equality"
)

var (
	// ErrNotApplicable is wrapped by the error of RangeSpace on a problem that needs another method.
	ErrNotApplicable = equality.ErrNotApplicable
	// ErrNotConverged is wrapped by the error of a solve that had valid input but found no answer it
	// could vouch for. The work is bounded, so a solve always ends.
	ErrNotConverged = equality.ErrNotConverged
	// ErrNotConvex is wrapped by the error of Minimize for a G that curves down on the null space of the
	// equalities. The Result that comes with it has the Direction.
	ErrNotConvex = errors.New("qp: the objective is not convex")
)

// Result is the answer to a problem, and the evidence for it. No Status is given before that has passed a check:
// see the package's section "What is checked". A Result prints as a summary, and marshals to JSON.
//
// Below, "equalities alone" means a result of [Solve] or a [Solver], or one that [Minimize] has taken from them.
type Result struct {
	// Status says which kind of answer this is.
	Status Status
	// X is a minimiser, at which active bounds hold exactly, and active rows to rounding. If the problem is
	// unbounded it is a feasible point. If it is infeasible X is zero or, for equalities alone in dense storage,
	// satisfies a largest independent set of the rows.
	X []float64
	// Y holds the multipliers of Ax = b: see RowMultipliers. Rows that were set aside as redundant have 0, and so
	// have all if the problem is unbounded.
	Y []float64
	// Value is the least value of xᵀGx/2 + cᵀx: −Inf if the problem is unbounded, +Inf if it is infeasible.
	Value float64
	// Residual bounds the relative errors in the optimality conditions, and is at most Options.Tolerance. For
	// equalities alone in dense storage it is the larger of the relative residuals of Gx + c + Aᵀy = 0 and Ax = b,
	// in equilibrated units, and at most 2.3e-10. The error in X is about that times the problem's condition
	// number. Where there is no minimiser, it is that of the constraints alone.
	Residual float64
	// Direction is a unit vector d with Ad = 0, or nil. For NonUnique, every X + td is a minimiser. For
	// Unbounded, X + td stays feasible, and its objective falls without limit as t grows. With ErrNotConvex,
	// dᵀGd < 0.
	Direction []float64
	// Curvature describes G on the null space of A. For Unbounded, it tells a direction with dᵀGd < 0
	// (Indefinite) from a ray along which the objective is linear (Semidefinite). With inequalities it is set
	// only if G is refused, or is found definite there.
	Curvature Curvature
	// Rows lists, for Infeasible, the rows of A that take part in one contradiction, ascending from 0. There may
	// be other contradictions. It is not about Problem.Rows, for which there is ConflictingRows. It also differs
	// from the Rows of a solvers.Result, which has the value and the multiplier of each row of that problem's
	// Rows: here those are in RowMultipliers and [Problem.Active].
	Rows []int
	// Certificate has, for Infeasible, a weight w for each row of A, which is zero outside Rows. For equalities
	// alone it is a unit vector with Aᵀw = 0 and bᵀw > 0. Otherwise see RowCertificate.
	Certificate []float64
	// Rank is the number of independent rows of A, for equalities alone, and otherwise 0. In sparse storage it is
	// 0 unless they all are independent and there is a minimiser.
	Rank int
	// Method is the one that gave the answer, and never Auto.
	Method Method

	// RowMultipliers z and BoundMultipliers w complete Y: Gx + c + Aᵀy + Rowsᵀz + w = 0 at a minimiser. Each is
	// negative at a lower side, positive at an upper one, and exactly 0 where neither is active. A multiplier is
	// minus the derivative of Value by its side. Whenever Minimize returns an X, they have an entry for each row of
	// Problem.Rows and for each variable. Solve leaves them nil.
	RowMultipliers, BoundMultipliers []float64
	// RowCertificate and BoundCertificate complete the Certificate to a unit vector. Together they weigh the
	// constraints so that the coefficients cancel and the sides have a positive sum. A positive weight takes the
	// lower side, and a negative one the upper. As a rule they name no constraint that could be spared, but in
	// sparse storage they may name more, and many above 1,000 rows and variables. A constraint whose lower side is above
	// its upper one is named alone, and has the weight 0.
	RowCertificate, BoundCertificate []float64
	// ConflictingRows and ConflictingBounds list the rows of Problem.Rows and the variables whose sides
	// take part in the contradiction, ascending from 0.
	ConflictingRows, ConflictingBounds []int
	// Iterations counts the steps of the interior-point method, and the working sets that were tried.
	Iterations int
	// Note, if not empty, is something about an Optimal result that the user should be told:
	//   - G is convex only up to the rounding of its entries: see the package's section "Convexity".
	//   - In sparse storage, the problem is so degenerate that the active constraints cannot be told from the
	//     others. X then lies just inside them, the others have tiny multipliers, and the products of the two
	//     count in the duality gap.
	//   - In sparse storage, equalities alone are too near singular to tell whether X is the only minimiser.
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
func (s Status) String() string { return enum.Name("Status", s, statusNames) }

// Curvature classifies the reduced Hessian ZᵀGZ, where the columns of Z span the null space of A.
type Curvature int

// The zero Curvature means that it is not known.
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
func (c Curvature) String() string { return enum.Name("Curvature", c, curvatureNames) }
