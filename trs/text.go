package trs

import (
	"encoding/json"
	"fmt"

	"github.com/ballast/ballast/internal/enum"
	"github.com/ballast/ballast/internal/jsonfloat"
)

// String summarises r in two lines. It shortens a long step.
func (r Result) String() string {
	const longest = 10
	text := fmt.Sprintf("%v: value %.10g, norm %.6g, λ %.6g, residual %.2g (%d factorisations, %d products)",
		r.Case, r.Value, r.Norm, r.Lambda, r.Residual, r.Factorizations, r.Products)
	if r.Limited {
		text += ", at the iteration limit"
	}
	text += fmt.Sprintf("\nstep: %.6g", r.Step[:min(len(r.Step), longest)])
	if len(r.Step) > longest {
		text += fmt.Sprintf(" and %d more", len(r.Step)-longest)
	}
	return text
}

// String describes p in one line.
func (p Point) String() string {
	if p.NotDefinite {
		return fmt.Sprintf("λ %.6g: not definite", p.Lambda)
	}
	return fmt.Sprintf("λ %.6g: %v, value %.10g, norm %.6g", p.Lambda, p.Case, p.Value, p.Norm)
}

// resultFields and pointFields are a Result and a Point without their methods.
type (
	resultFields Result
	pointFields  Point
)

// The numbers of resultJSON and pointJSON hide the fields of the same name, which JSON might not hold.
type (
	resultJSON struct {
		Step                          []jsonfloat.Number
		Lambda, Value, Norm, Residual jsonfloat.Number
		*resultFields
	}
	pointJSON struct {
		Lambda, Norm, Derivative, Value jsonfloat.Number
		*pointFields
	}
)

func (r *Result) toJSON() resultJSON {
	type number = jsonfloat.Number
	return resultJSON{jsonfloat.Convert[number](r.Step), number(r.Lambda), number(r.Value), number(r.Norm), number(r.Residual), (*resultFields)(r)}
}

// MarshalJSON writes the fields under their own names. NaN becomes null, an infinity "+Inf" or "-Inf", and the
// Case and the Storage their String.
func (r Result) MarshalJSON() ([]byte, error) { return json.Marshal(r.toJSON()) }

// UnmarshalJSON reads what MarshalJSON writes.
func (r *Result) UnmarshalJSON(data []byte) error {
	j := r.toJSON()
	err := json.Unmarshal(data, &j)
	r.Step = jsonfloat.Convert[float64](j.Step)
	r.Lambda, r.Value, r.Norm, r.Residual = float64(j.Lambda), float64(j.Value), float64(j.Norm), float64(j.Residual)
	return err
}

func (p *Point) toJSON() pointJSON {
	type number = jsonfloat.Number
	return pointJSON{number(p.Lambda), number(p.Norm), number(p.Derivative), number(p.Value), (*pointFields)(p)}
}

// MarshalJSON is as for a Result.
func (p Point) MarshalJSON() ([]byte, error) { return json.Marshal(p.toJSON()) }

// UnmarshalJSON reads what MarshalJSON writes.
func (p *Point) UnmarshalJSON(data []byte) error {
	j := p.toJSON()
	err := json.Unmarshal(data, &j)
	p.Lambda, p.Norm, p.Derivative, p.Value = float64(j.Lambda), float64(j.Norm), float64(j.Derivative), float64(j.Value)
	return err
}

// MarshalText returns String, so that JSON holds a case as text.
func (c Case) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalText reads what MarshalText writes.
func (c *Case) UnmarshalText(text []byte) error {
	return enum.UnmarshalText(c, "trs: the case", caseNames, text)
}

// UnmarshalJSON reads a case as text, or as its number.
func (c *Case) UnmarshalJSON(data []byte) error {
	return enum.Unmarshal(c, "trs: the case", caseNames, data)
}

// MarshalText returns String, so that JSON holds a storage as text.
func (s Storage) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads what MarshalText writes.
func (s *Storage) UnmarshalText(text []byte) error {
	return enum.UnmarshalText(s, "trs: the storage", storageNames, text)
}
