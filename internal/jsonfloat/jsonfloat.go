// Package jsonfloat lets the JSON of a result hold numbers that are not finite, which encoding/json refuses.
package jsonfloat

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Number is a float64 that JSON can always hold: NaN is null, and an infinity is "+Inf" or "-Inf".
type Number float64

// MarshalJSON implements json.Marshaler.
func (v Number) MarshalJSON() ([]byte, error) {
	switch f := float64(v); {
	case math.IsNaN(f):
		return []byte("null"), nil
	case math.IsInf(f, 0):
		return json.Marshal(fmt.Sprint(f))
	default:
		return json.Marshal(f)
	}
}

var special = map[string]float64{"null": math.NaN(), `"+Inf"`: math.Inf(1), `"-Inf"`: math.Inf(-1)}

// UnmarshalJSON implements json.Unmarshaler.
func (v *Number) UnmarshalJSON(data []byte) error {
	value, ok := special[string(data)]
	if !ok {
		return json.Unmarshal(data, (*float64)(v))
	}
	*v = Number(value)
	return nil
}

// Convert copies a slice to or from Numbers. It keeps nil as nil.
func Convert[To, From ~float64](from []From) []To {
	if from == nil {
		return nil
	}
	to := make([]To, len(from))
	for i, v := range from {
		to[i] = To(v)
	}
	return to
}

// ConvertMap is Convert for a map.
func ConvertMap[To, From ~float64](from map[string]From) map[string]To {
	if from == nil {
		return nil
	}
	to := make(map[string]To, len(from))
	for key, v := range from {
		to[key] = To(v)
	}
	return to
}

// Symmetric is a matrix that JSON holds as a list of rows, or as null if it is nil.
type Symmetric struct{ Matrix *mat.SymDense }

// MarshalJSON implements json.Marshaler.
func (s Symmetric) MarshalJSON() ([]byte, error) {
	var rows [][]Number
	for i := 0; s.Matrix != nil && i < s.Matrix.SymmetricDim(); i++ {
		rows = append(rows, Convert[Number](mat.Row(nil, i, s.Matrix)))
	}
	return json.Marshal(rows)
}

// UnmarshalJSON takes what is not a list for no matrix: encoding/json itself writes a matrix as {}.
func (s *Symmetric) UnmarshalJSON(data []byte) error {
	s.Matrix = nil
	if !bytes.HasPrefix(data, []byte("[")) {
		return nil
	}
	var rows [][]Number
	if err := json.Unmarshal(data, &rows); err != nil || len(rows) == 0 {
		return err
	}
	if slices.ContainsFunc(rows, func(row []Number) bool { return len(row) != len(rows) }) {
		return errors.New("a covariance or correlation matrix is not square")
	}
	s.Matrix = mat.NewSymDense(len(rows), Convert[float64](slices.Concat(rows...)))
	return nil
}
