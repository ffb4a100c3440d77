package qp

import (
	"encoding/json"
	"math"

	"github.com/ballast/ballast/solvers/internal/vec"
)

// resultFields is a Result without its methods.
type resultFields Result

type resultJSON struct {
	*resultFields
	Value *float64
}

// MarshalJSON writes the fields under their names, with null for an infinite Value.
func (r Result) MarshalJSON() ([]byte, error) {
	j := resultJSON{resultFields: (*resultFields)(&r)}
	if vec.Finite(r.Value) {
		j.Value = &r.Value
	}
	return json.Marshal(j)
}

// UnmarshalJSON reads what MarshalJSON writes. The Status gives an infinite Value its sign.
func (r *Result) UnmarshalJSON(data []byte) error {
	err := json.Unmarshal(data, &resultJSON{(*resultFields)(r), &r.Value})
	switch r.Status {
	case Infeasible:
		r.Value = math.Inf(1)
	case Unbounded:
		r.Value = math.Inf(-1)
	}
	return err
}
