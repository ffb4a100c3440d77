package solvers

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"
)

// MarshalText returns String, so that JSON holds a status as text.
func (s Status) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalJSON reads a status as text, or as its number.
func (s *Status) UnmarshalJSON(data []byte) error {
	return unmarshalName((*int)(s), statusNames[:], data)
}

// MarshalText returns String, so that JSON holds a state as text.
func (s ParameterState) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalJSON reads a state as text, or as its number.
func (s *ParameterState) UnmarshalJSON(data []byte) error {
	return unmarshalName((*int)(s), stateNames[:], data)
}

func unmarshalName(value *int, names []string, data []byte) error {
	var name string
	if string(data) == "null" || json.Unmarshal(data, &name) != nil {
		return json.Unmarshal(data, value)
	}
	index := slices.Index(names, name)
	if index < 0 {
		return fmt.Errorf("solvers: %q is not one of %s", name, strings.Join(names, ", "))
	}
	*value = index
	return nil
}

// number is a float64 that JSON can always hold: NaN is null, and an infinity is "+Inf" or "-Inf".
type number float64

func (v number) MarshalJSON() ([]byte, error) {
	switch f := float64(v); {
	case math.IsNaN(f):
		return []byte("null"), nil
	case math.IsInf(f, 0):
		return json.Marshal(fmt.Sprint(f))
	default:
		return json.Marshal(f)
	}
}

func (v *number) UnmarshalJSON(data []byte) error {
	special, ok := map[string]float64{"null": math.NaN(), `"+Inf"`: math.Inf(1), `"-Inf"`: math.Inf(-1)}[string(data)]
	if !ok {
		return json.Unmarshal(data, (*float64)(v))
	}
	*v = number(special)
	return nil
}

func convert[To, From ~float64](from []From) []To {
	if from == nil {
		return nil
	}
	to := make([]To, len(from))
	for i, v := range from {
		to[i] = To(v)
	}
	return to
}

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
		convert[number](r.X), number(r.F), convert[number](r.Gradient), number(r.GradientNorm), convert[number](r.Multipliers),
		r.Rows, r.Constraints, convert[number](r.BoundMultipliers), number(r.Violation), r.ConstraintCalls,
		r.Status, r.Reason, r.Method, r.Counts, r.TestEvaluations, r.HessianSetAside, r.Multistart,
	}
}

func (j resultJSON) result() Result {
	return Result{
		convert[float64](j.X), float64(j.F), convert[float64](j.Gradient), float64(j.GradientNorm), convert[float64](j.Multipliers),
		j.Rows, j.Constraints, convert[float64](j.BoundMultipliers), float64(j.Violation), j.ConstraintCalls,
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
	Covariance             json.RawMessage
}

// MarshalJSON is as for a Result. The covariance is a list of rows.
func (r LeastSquaresResult) MarshalJSON() ([]byte, error) {
	var rows [][]number
	for i := 0; r.Covariance != nil && i < r.Covariance.SymmetricDim(); i++ {
		rows = append(rows, convert[number](mat.Row(nil, i, r.Covariance)))
	}
	covariance, err := json.Marshal(rows)
	if err != nil {
		return nil, err
	}
	return json.Marshal(fitJSON{r.toJSON(), number(r.RSS), r.Rank, r.DegreesOfFreedom, r.States, convert[number](r.StdErr), covariance})
}

// UnmarshalJSON reads what MarshalJSON writes. A covariance that is not a list, as encoding/json writes a matrix,
// is left nil.
func (r *LeastSquaresResult) UnmarshalJSON(data []byte) error {
	var j fitJSON
	if err := json.Unmarshal(data, &j); err != nil {
		return err
	}
	*r = LeastSquaresResult{j.result(), float64(j.RSS), j.Rank, j.DegreesOfFreedom, j.States, convert[float64](j.StdErr), nil}
	if !bytes.HasPrefix(j.Covariance, []byte("[")) {
		return nil
	}
	var rows [][]number
	if err := json.Unmarshal(j.Covariance, &rows); err != nil || len(rows) == 0 {
		return err
	}
	if slices.ContainsFunc(rows, func(row []number) bool { return len(row) != len(rows) }) {
		return errors.New("solvers: the covariance is not square")
	}
	r.Covariance = mat.NewSymDense(len(rows), convert[float64](slices.Concat(rows...)))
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
