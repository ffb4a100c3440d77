package formula

import (
	"encoding/json"
	"fmt"

	"github.com/ballast/ballast/internal/jsonfloat"
	"github.com/ballast/ballast/internal/named"
	"github.com/ballast/ballast/solvers"
)

// String returns the status and the value, a line for each variable and each constraint, and the notes.
func (r Result) String() string {
	if r.Status == 0 {
		return r.Status.String()
	}
	var rows [][]string
	for _, name := range r.Names {
		rows = append(rows, []string{name, fmt.Sprintf("%.8g", r.X[name])})
	}
	for _, c := range r.Constraints {
		state := solvers.ConstraintResult{Value: c.Value, Multiplier: c.Multiplier, Active: c.Active, Violated: c.Violated}
		rows = append(rows, []string{c.Text, state.String()})
	}
	heading := fmt.Sprintf("%v: %v\nvalue %.8g", r.Status, r.Reason, r.F)
	if r.Maximize {
		heading += ", maximised by minimising f, its negative"
	}
	return named.Table(heading, rows, r.Notes)
}

type (
	number = jsonfloat.Number
	// These types have the fields without the methods.
	resultFields     Result
	constraintFields ConstraintResult
)

// resultJSON hides the fields that may not be finite behind ones that JSON can hold.
type resultJSON struct {
	resultFields
	X                          map[string]number
	F, GradientNorm, Violation number
}

// MarshalJSON writes the fields under their own names. NaN becomes null, and an infinity "+Inf" or "-Inf".
func (r Result) MarshalJSON() ([]byte, error) {
	return json.Marshal(resultJSON{resultFields(r), jsonfloat.ConvertMap[number](r.X), number(r.F), number(r.GradientNorm), number(r.Violation)})
}

// UnmarshalJSON reads what MarshalJSON writes.
func (r *Result) UnmarshalJSON(data []byte) error {
	var j resultJSON
	err := json.Unmarshal(data, &j)
	*r = Result(j.resultFields)
	r.X, r.F, r.GradientNorm, r.Violation = jsonfloat.ConvertMap[float64](j.X), float64(j.F), float64(j.GradientNorm), float64(j.Violation)
	return err
}

type constraintJSON struct {
	constraintFields
	Value, Multiplier number
}

// MarshalJSON is as for a Result.
func (c ConstraintResult) MarshalJSON() ([]byte, error) {
	return json.Marshal(constraintJSON{constraintFields(c), number(c.Value), number(c.Multiplier)})
}

// UnmarshalJSON reads what MarshalJSON writes.
func (c *ConstraintResult) UnmarshalJSON(data []byte) error {
	var j constraintJSON
	err := json.Unmarshal(data, &j)
	*c = ConstraintResult(j.constraintFields)
	c.Value, c.Multiplier = float64(j.Value), float64(j.Multiplier)
	return err
}
