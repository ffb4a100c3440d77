package solvers

import (
	"encoding/json"

	"github.com/ballast/ballast/internal/enum"
	"github.com/ballast/ballast/internal/jsonfloat"
)

// MarshalText returns String, so that JSON holds a status as text.
func (s Status) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalJSON reads a status as text, or as its number.
func (s *Status) UnmarshalJSON(data []byte) error {
	return enum.Unmarshal(s, "solvers: status", statusNames[:], data)
}

// UnmarshalText reads a status that is the key of a map, or that is in another format than JSON.
func (s *Status) UnmarshalText(text []byte) error {
	return enum.UnmarshalText(s, "solvers: status", statusNames[:], text)
}

// MarshalText returns String, so that JSON holds a state as text.
func (s ParameterState) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalJSON reads a state as text, or as its number.
func (s *ParameterState) UnmarshalJSON(data []byte) error {
	return enum.Unmarshal(s, "solvers: parameter state", stateNames[:], data)
}

// UnmarshalText is as for a Status.
func (s *ParameterState) UnmarshalText(text []byte) error {
	return enum.UnmarshalText(s, "solvers: parameter state", stateNames[:], text)
}

type number = jsonfloat.Number

type reasonJSON struct {
	Test             string
	Value, Threshold number
}

// MarshalJSON writes the fields under their own names, with numbers as in a Result.
func (r Reason) MarshalJSON() ([]byte, error) {
	return json.Marshal(reasonJSON{r.Test, number(r.Value), number(r.Threshold)})
}

// UnmarshalJSON reads what MarshalJSON writes.
func (r *Reason) UnmarshalJSON(data []byte) error {
	j := reasonJSON{r.Test, number(r.Value), number(r.Threshold)}
	err := json.Unmarshal(data, &j)
	*r = Reason{j.Test, float64(j.Value), float64(j.Threshold)}
	return err
}

type resultJSON struct {
	X                 []number
	F                 number
	Gradient          []number
	GradientNorm      number
	Multipliers       []number
	Rows, Constraints []ConstraintResult `json:",omitempty"`
	BoundMultipliers  []number           `json:",omitempty"`
	Violation         number             `json:",omitzero"`
	ConstraintCalls   ConstraintCalls    `json:",omitzero"`
	Status            Status
	Reason            Reason
	Method            Method
	Counts
	TestEvaluations int
	HessianSetAside bool
	Multistart      *MultistartResult `json:",omitempty"`
}

func (r Result) toJSON() resultJSON {
	return resultJSON{
		jsonfloat.Convert[number](r.X), number(r.F), jsonfloat.Convert[number](r.Gradient), number(r.GradientNorm), jsonfloat.Convert[number](r.Multipliers),
		r.Rows, r.Constraints, jsonfloat.Convert[number](r.BoundMultipliers), number(r.Violation), r.ConstraintCalls,
		r.Status, r.Reason, r.Method, r.Counts, r.TestEvaluations, r.HessianSetAside, r.Multistart,
	}
}

func (j resultJSON) result() Result {
	return Result{
		jsonfloat.Convert[float64](j.X), float64(j.F), jsonfloat.Convert[float64](j.Gradient), float64(j.GradientNorm), jsonfloat.Convert[float64](j.Multipliers),
		j.Rows, j.Constraints, jsonfloat.Convert[float64](j.BoundMultipliers), float64(j.Violation), j.ConstraintCalls,
		j.Status, j.Reason, j.Method, j.Counts, j.TestEvaluations, j.HessianSetAside, j.Multistart,
	}
}

// MarshalJSON writes the fields under their own names. NaN becomes null, an infinity "+Inf" or "-Inf", and the
// status its String.
func (r Result) MarshalJSON() ([]byte, error) { return json.Marshal(r.toJSON()) }

// UnmarshalJSON reads what MarshalJSON writes.
func (r *Result) UnmarshalJSON(data []byte) error {
	j := r.toJSON()
	err := json.Unmarshal(data, &j)
	*r = j.result()
	return err
}

type fitJSON struct {
	resultJSON
	RSS                    number
	Rank, DegreesOfFreedom int
	States                 []ParameterState
	StdErr                 []number
	Covariance             jsonfloat.Symmetric
}

// MarshalJSON is as for a Result. The covariance is a list of rows.
func (r LeastSquaresResult) MarshalJSON() ([]byte, error) {
	return json.Marshal(fitJSON{
		r.toJSON(), number(r.RSS), r.Rank, r.DegreesOfFreedom, r.States, jsonfloat.Convert[number](r.StdErr), jsonfloat.Symmetric{Matrix: r.Covariance},
	})
}

// UnmarshalJSON reads what MarshalJSON writes. A covariance that is not a list, as encoding/json writes a matrix,
// is left nil.
func (r *LeastSquaresResult) UnmarshalJSON(data []byte) error {
	var j fitJSON
	if err := json.Unmarshal(data, &j); err != nil {
		return err
	}
	*r = LeastSquaresResult{j.result(), float64(j.RSS), j.Rank, j.DegreesOfFreedom, j.States, jsonfloat.Convert[float64](j.StdErr), j.Covariance.Matrix}
	return nil
}

type scalarJSON struct {
	X, F            number
	Status          Status
	Reason          Reason
	FuncEvaluations int
}

// MarshalJSON is as for a Result.
func (r ScalarResult) MarshalJSON() ([]byte, error) {
	return json.Marshal(scalarJSON{number(r.X), number(r.F), r.Status, r.Reason, r.FuncEvaluations})
}

// UnmarshalJSON reads what MarshalJSON writes.
func (r *ScalarResult) UnmarshalJSON(data []byte) error {
	var j scalarJSON
	err := json.Unmarshal(data, &j)
	*r = ScalarResult{float64(j.X), float64(j.F), j.Status, j.Reason, j.FuncEvaluations}
	return err
}

type iterationJSON struct {
	X                       []number
	F, GradientNorm, Radius number
	Counts
}

// MarshalJSON is as for a Result.
func (it Iteration) MarshalJSON() ([]byte, error) {
	return json.Marshal(iterationJSON{jsonfloat.Convert[number](it.X), number(it.F), number(it.GradientNorm), number(it.Radius), it.Counts})
}

// UnmarshalJSON reads what MarshalJSON writes.
func (it *Iteration) UnmarshalJSON(data []byte) error {
	var j iterationJSON
	err := json.Unmarshal(data, &j)
	*it = Iteration{jsonfloat.Convert[float64](j.X), float64(j.F), float64(j.GradientNorm), float64(j.Radius), j.Counts}
	return err
}

type checkJSON struct {
	OK                               bool
	Callback                         string
	Row, Column                      int
	Supplied, Differenced, Tolerance number
}

// MarshalJSON is as for a Result.
func (c DerivativeCheck) MarshalJSON() ([]byte, error) {
	return json.Marshal(checkJSON{c.OK, c.Callback, c.Row, c.Column, number(c.Supplied), number(c.Differenced), number(c.Tolerance)})
}

// UnmarshalJSON reads what MarshalJSON writes.
func (c *DerivativeCheck) UnmarshalJSON(data []byte) error {
	var j checkJSON
	err := json.Unmarshal(data, &j)
	*c = DerivativeCheck{j.OK, j.Callback, j.Row, j.Column, float64(j.Supplied), float64(j.Differenced), float64(j.Tolerance)}
	return err
}

type minimumJSON struct {
	X []number
	F number
}

// MarshalJSON is as for a Result.
func (m LocalMinimum) MarshalJSON() ([]byte, error) {
	return json.Marshal(minimumJSON{jsonfloat.Convert[number](m.X), number(m.F)})
}

// UnmarshalJSON reads what MarshalJSON writes.
func (m *LocalMinimum) UnmarshalJSON(data []byte) error {
	var j minimumJSON
	err := json.Unmarshal(data, &j)
	*m = LocalMinimum{jsonfloat.Convert[float64](j.X), float64(j.F)}
	return err
}
