package main

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strings"
	"text/tabwriter"

	"github.com/ballast/ballast/internal/printable"
)

// report is a command's result. encoding/json gives its JSON form, so a float that may not be
// finite must be a number.
type report interface {
	text(*page)
}

// summary opens the report of every solve.
type summary struct {
	Status  string  `json:"status"`
	Backend string  `json:"backend"`
	Seconds float64 `json:"seconds"`

	description string // of the backend
}

func (s summary) text(p *page) {
	p.row("status", s.Status)
	p.row("backend", s.Backend+": "+s.description)
	p.row("seconds", fmt.Sprintf("%.3g", s.Seconds))
}

// number is a float64 that is null in JSON when it is not finite.
type number float64

func (n number) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(n)) || math.IsInf(float64(n), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

func (n number) String() string { return fmt.Sprintf("%.12g", float64(n)) }

func numbers(values []float64) []number {
	out := make([]number, len(values))
	for i, v := range values {
		out[i] = number(v)
	}
	return out
}

// page gathers text. Cells that end in a tab line up with those of the neighbouring lines.
type page struct{ strings.Builder }

func (p *page) row(cells ...string) { p.WriteString(strings.Join(cells, "\t") + "\n") }

// vector lists the entries of a short vector, or the first few of a long one.
func (p *page) vector(name string, values []number) {
	const short, few = 20, 5
	shown := values
	if len(values) > short {
		shown = values[:few]
	}
	for i, v := range shown {
		p.row(fmt.Sprintf("%s[%d]", name, i+1), v.String())
	}
	if len(shown) < len(values) {
		p.row("...", fmt.Sprintf("%d entries in all; --out FILE or --json gives them", len(values)))
	}
}

func writeText(w io.Writer, r report) error {
	var p page
	r.text(&p)
	aligned := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	if _, err := io.WriteString(aligned, printable.Escape(p.String())); err != nil {
		return err
	}
	return aligned.Flush()
}

func writeJSON(w io.Writer, r report) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(r)
}
