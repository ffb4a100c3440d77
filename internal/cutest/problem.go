// Package cutest reads problems of the CUTEst collection (Gould, Orban and Toint, 2015) that are written as
// formulas, and judges a claimed solution without any of the project's solvers.
//
// The sets are minimize.jsonl.gz, residuals.jsonl.gz and constrained.jsonl.gz. Each line is a JSON object:
//   - name, start: the problem's name, and its start.
//   - lower, upper, row_lower, row_upper: the sides of the variables and of the constraints. null is infinite.
//   - objective, rows: formulas in x1, x2 and so on. The rows are the residuals, or the constraints.
//   - best: the lowest value known from that start.
//   - peers: for each peer, whether it "solved" the problem, and its "calls" of f, the gradient and the Hessian.
package cutest

import (
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/expression"
)

// Problem is to minimise Objective, or if that is empty half the sum of the squares of Rows.
type Problem struct {
	Name         string
	Start        []float64
	Lower, Upper []float64
	// Best is the lowest value that any solver has reached from Start. It is NaN if there is none.
	Best  float64
	Peers map[string]Peer

	Objective *expression.Tape
	Rows      []*expression.Tape
	// RowLower and RowUpper, if they are not nil, make the rows constraints.
	RowLower, RowUpper []float64
}

// Peer is what another solver made of a problem.
type Peer struct {
	Solved bool
	// Calls counts those of f, the gradient and the Hessian.
	Calls [3]int
}

// record is a line of a file. A null bound is infinite.
type record struct {
	Name         string
	Start        []*float64
	Lower, Upper []*float64
	Objective    string
	Rows         []string
	RowLower     []*float64 `json:"row_lower"`
	RowUpper     []*float64 `json:"row_upper"`
	Best         *float64
	Peers        map[string]Peer
}

// Read returns the problems of a set. Objective is set for each, and Rows for a sum of squares or for
// constraints.
func Read(path string) ([]Problem, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // it was only read
	unpacked, err := gzip.NewReader(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	text := transform.NewReader(unpacked, unicode.BOMOverride(transform.Nop))
	var problems []Problem
	for lines := json.NewDecoder(text); ; {
		var r record
		err := lines.Decode(&r)
		if errors.Is(err, io.EOF) {
			if len(problems) == 0 {
				return nil, fmt.Errorf("%s holds no problem", path)
			}
			return problems, nil
		}
		var p Problem
		if err == nil {
			p, err = r.compile()
		}
		if err != nil {
			return nil, fmt.Errorf("%s, problem %d: %w", path, len(problems)+1, err)
		}
		problems = append(problems, p)
	}
}

func (r *record) compile() (Problem, error) {
	n := len(r.Start)
	if n == 0 || len(r.Lower) != n || len(r.Upper) != n {
		return Problem{}, fmt.Errorf("%s has %d starts, %d lower and %d upper bounds", r.Name, n, len(r.Lower), len(r.Upper))
	}
	p := Problem{Name: r.Name, Best: orElse(r.Best, math.NaN()), Peers: r.Peers}
	scope := expression.Scope{Rows: 1}
	for i, start := range r.Start {
		if start == nil {
			return Problem{}, fmt.Errorf("%s: the start of x%d is null", r.Name, i+1)
		}
		p.Start = append(p.Start, *start)
		scope.Variables = append(scope.Variables, "x"+strconv.Itoa(i+1))
		p.Lower = append(p.Lower, orElse(r.Lower[i], math.Inf(-1)))
		p.Upper = append(p.Upper, orElse(r.Upper[i], math.Inf(1)))
	}
	if m := len(r.RowLower); m != len(r.RowUpper) || m > 0 && m != len(r.Rows) {
		return Problem{}, fmt.Errorf("%s has %d rows, %d lower and %d upper sides", r.Name, len(r.Rows), m, len(r.RowUpper))
	}
	for i := range r.RowLower {
		p.RowLower = append(p.RowLower, orElse(r.RowLower[i], math.Inf(-1)))
		p.RowUpper = append(p.RowUpper, orElse(r.RowUpper[i], math.Inf(1)))
	}
	objective := r.Objective
	if objective == "" {
		objective = halfSumOfSquares(r.Rows)
	}
	for _, text := range append([]string{objective}, r.Rows...) {
		f, err := expression.Parse(text)
		if err != nil {
			return Problem{}, fmt.Errorf("%s: %w", r.Name, err)
		}
		tape, err := f.Bind(scope)
		if err != nil {
			return Problem{}, fmt.Errorf("%s: %w", r.Name, err)
		}
		p.Rows = append(p.Rows, tape)
	}
	p.Objective, p.Rows = p.Rows[0], p.Rows[1:]
	return p, nil
}

func halfSumOfSquares(rows []string) string {
	return "((" + strings.Join(rows, ")^2 + (") + ")^2)/2"
}

func orElse(v *float64, null float64) float64 {
	if v == nil {
		return null
	}
	return *v
}

// Residuals writes the values of the rows at x.
func (p *Problem) Residuals(r, x []float64) {
	for i, row := range p.Rows {
		r[i] = row.Value(x)
	}
}

// Jacobian writes the gradients of the rows at x.
func (p *Problem) Jacobian(jac *mat.Dense, x []float64) {
	for i, row := range p.Rows {
		row.Gradient(jac.RawRowView(i), x)
	}
}

// RowHessian writes Σ yᵢ∇²cᵢ(x), where the cᵢ are the rows.
func (p *Problem) RowHessian(hess *mat.SymDense, x, y []float64) {
	hess.Zero()
	term := mat.NewSymDense(len(x), nil)
	for i, row := range p.Rows {
		if y[i] != 0 {
			row.Hessian(term, x)
			term.ScaleSym(y[i], term)
			hess.AddSym(hess, term)
		}
	}
}
