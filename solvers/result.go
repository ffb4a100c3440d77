package solvers

// Result is the point that a run ended at, and the evidence for it.
type Result struct {
	// X is the minimiser if Status is Converged, and otherwise the best point found.
	X []float64
	// F is f(X).
	F float64
	// Gradient is that of f at X, or nil if the method did not evaluate it there.
	Gradient []float64
	// GradientNorm is the largest magnitude in the gradient, less the part that the constraints balance.
	// It is NaN if Gradient is nil, or at a minimiser that has no multipliers.
	GradientNorm float64
	// Multipliers is nil without constraints or without Gradient. For Ax = b it is the y with
	// ∇f + Aᵀy = 0, and 0 for redundant rows. For bounds it is the y with ∇f + y = 0: negative at a lower
	// bound that binds, positive at an upper one, and 0 elsewhere. All multipliers are NaN at a minimiser that has
	// none, such as the tip of a cusp.
	Multipliers []float64

	// Rows and Constraints have an entry for each of those of the Problem. In package qp, Result.Rows is another
	// thing: a list of the rows of A that contradict each other. There, the multipliers of Problem.Rows are RowMultipliers.
	Rows, Constraints []ConstraintResult
	// BoundMultipliers has those of the bounds, for every method, whenever Lower or Upper is set. Multipliers has them
	// too, unless it has those of Ax = b. Without Gradient, that of a variable on a bound is not known, and is NaN.
	BoundMultipliers []float64
	// Violation is the largest by which any constraint fails to hold at X, in its own units. It is set by a run of
	// InteriorPoint with any constraint other than bounds.
	Violation float64
	// ConstraintCalls counts the calls of the functions in Problem.Constraints.
	ConstraintCalls ConstraintCalls

	// Status says why the run ended, and Reason by which test.
	Status Status
	Reason Reason
	// Method is the one that ended the run, and never Auto.
	Method Method
	Counts
	// TestEvaluations is how many of those calls, of all the functions together, the test for convergence
	// took, with any Hessian that was differenced for it. If it was made more than once, this is the sum.
	TestEvaluations int
	// HessianSetAside reports that f did not bear out Hess or HessVec, and that the run went on with
	// differences in their place. [CheckDerivatives] names the entry that is wrong.
	HessianSetAside bool
	// Multistart is nil unless Options.Multistart was set. The counts are then those of the whole search.
	Multistart *MultistartResult
}

// Counts is the work of a run. A call that is made for a difference counts as a call of that function.
type Counts struct {
	// Iterations includes those whose step was rejected.
	Iterations int
	// FuncEvaluations, GradEvaluations, HessEvaluations and HessVecEvaluations count the calls of the
	// Problem's functions.
	FuncEvaluations, GradEvaluations, HessEvaluations, HessVecEvaluations int
	// Factorizations counts the matrix factorisations, failed ones included.
	Factorizations int
}

// Iteration is what a callback sees.
type Iteration struct {
	// X is the current point. The callback must not change it, and must copy it to keep it.
	X []float64
	// F and GradientNorm are as in Result.
	F, GradientNorm float64
	// Radius is that of the trust region, or 0 for a method without one.
	Radius float64
	Counts
}
