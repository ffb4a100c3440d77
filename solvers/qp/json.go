package qp

import (
	"encoding/json"
	"math"

	"github.com/ballast/ballast/internal/enum"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// resultFields is a Result without its methods.
type resultFields Result

type resultJSON struct {
	*resultFields
	Value *float64
}

// MarshalJSON writes the fields under their names, with null for an infinite Value. The Status, Curvature, Method
// and Storage are text.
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

// MarshalText returns String, so that JSON holds a status as text.
func (s Status) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads what MarshalText writes.
func (s *Status) UnmarshalText(text []byte) error {
	return enum.UnmarshalText(s, "qp: status", statusNames, text)
}

// UnmarshalJSON reads a status as text, or as its number.
func (s *Status) UnmarshalJSON(data []byte) error {
	return enum.Unmarshal(s, "qp: status", statusNames, data)
}

// MarshalText returns String, so that JSON holds a curvature as text.
func (c Curvature) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalText reads what MarshalText writes.
func (c *Curvature) UnmarshalText(text []byte) error {
	return enum.UnmarshalText(c, "qp: curvature", curvatureNames, text)
}

// UnmarshalJSON reads a curvature as text, or as its number.
func (c *Curvature) UnmarshalJSON(data []byte) error {
	return enum.Unmarshal(c, "qp: curvature", curvatureNames, data)
}

// MarshalText returns String, so that JSON holds a method as text.
func (m Method) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// UnmarshalText reads what MarshalText writes.
func (m *Method) UnmarshalText(text []byte) error {
	return enum.UnmarshalText(m, "qp: method", methodNames, text)
}

// UnmarshalJSON reads a method as text, or as its number.
func (m *Method) UnmarshalJSON(data []byte) error {
	return enum.Unmarshal(m, "qp: method", methodNames, data)
}

// MarshalText returns String, so that JSON holds a storage as text.
func (s Storage) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads what MarshalText writes.
func (s *Storage) UnmarshalText(text []byte) error {
	return enum.UnmarshalText(s, "qp: storage", storageNames, text)
}

// MarshalText returns String, so that JSON holds a side as text.
func (s Side) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads what MarshalText writes.
func (s *Side) UnmarshalText(text []byte) error {
	return enum.UnmarshalText(s, "qp: side", sideNames, text)
}
