package solvers

import "encoding/json"

// ConstraintResult is the state of one of Problem.Rows or Problem.Constraints at Result.X.
type ConstraintResult struct {
	// Value is that of the row times x, or of cᵢ(x).
	Value float64
	// Multiplier is the yᵢ with ∇f + Σ yᵢ∇cᵢ = 0, where the sum takes in Ax = b and the bounds too. It is negative at
	// a lower side, positive at an upper one, and 0 if the constraint is not active. Raising the active side by δ
	// changes f by about −yᵢδ. Unless the run has converged it is only an estimate. It is NaN at a minimiser that has
	// no multipliers. Where the active constraints are dependent, the multipliers are one choice of many.
	Multiplier float64
	// Active means that the value is at one of its sides, and Violated that it is beyond one, both to a tolerance of
	// 1e-10 of the terms that it is made of. Those are |c| and the sum of |∂c/∂xⱼ|·|xⱼ|.
	Active, Violated bool
}

// ConstraintCalls counts the calls of the functions in Constraints, those for differences included.
type ConstraintCalls struct{ Func, Jacobian, Hess int }

type constraintJSON struct {
	Value, Multiplier number
	Active, Violated  bool
}

// MarshalJSON writes the fields under their own names, with numbers as in a Result.
func (r ConstraintResult) MarshalJSON() ([]byte, error) {
	return json.Marshal(constraintJSON{number(r.Value), number(r.Multiplier), r.Active, r.Violated})
}

// UnmarshalJSON reads what MarshalJSON writes.
func (r *ConstraintResult) UnmarshalJSON(data []byte) error {
	j := constraintJSON{number(r.Value), number(r.Multiplier), r.Active, r.Violated}
	err := json.Unmarshal(data, &j)
	*r = ConstraintResult{float64(j.Value), float64(j.Multiplier), j.Active, j.Violated}
	return err
}
