package qp

import "errors"

var (
	// ErrNotApplicable is wrapped by the error of RangeSpace on a problem that needs another method.
	ErrNotApplicable = errors.New("qp: the range-space method does not apply")
	// ErrNotConverged is wrapped by the error of a solve that had valid input but found no answer it
	// could vouch for.
	ErrNotConverged = errors.New("qp: not converged")
)

// Result is the answer to a problem, and the evidence for it.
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
	// Rank is the number of independent rows of A.
	Rank int
	// Method is the one that gave the answer, and never Auto.
	Method Method
}

// Status says whether a problem has one minimiser, many or none.
type Status int

// The zero Status belongs to the Result that comes with an error.
const (
	// Optimal means that X is the only minimiser.
	Optimal Status = iota + 1
	// NonUnique means that X is one of many minimisers.
	NonUnique
	// Unbounded means that the objective has no lower bound on the feasible set.
	Unbounded
	// Infeasible means that no x has Ax = b.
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
