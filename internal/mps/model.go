package mps

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
)

// Model is the program: minimise x′Gx/2 + C′x + Constant subject to
// RowLower ≤ Rows·x ≤ RowUpper and Lower ≤ x ≤ Upper. An equality is a row with equal sides.
type Model struct {
	// Maximize says that the file maximises, and that the objective here is the negative of its own.
	Maximize bool
	G        mat.Symmetric // nil for a linear program
	C        []float64
	Constant float64

	Rows               mat.Matrix // nil if there are none
	RowLower, RowUpper []float64
	Lower, Upper       []float64

	RowNames, ColumnNames []string
	// Notes has a line for each thing that was assumed or left out.
	Notes []string
}

// Parse reads a model from text whose lines end in "\n". Before it allocates a matrix it calls fits
// with the shape, and gives up if that returns an error.
func Parse(text string, fits func(rows, cols int) error) (*Model, error) {
	// Only the fixed format can have spaces in names, and those make the free reading fail.
	f, err := read(text, freeFields)
	if err != nil {
		fixed, fixedErr := read(text, fixedFields)
		switch {
		case fixedErr == nil:
			f = fixed
		case fixed.line > f.line:
			return nil, fixedErr
		default:
			return nil, err
		}
	}
	return f.model(fits)
}

func (f *file) model(fits func(rows, cols int) error) (*Model, error) {
	if len(f.columns) == 0 {
		return nil, errors.New("the model has no columns")
	}
	m := &Model{Maximize: f.maximize, C: make([]float64, len(f.columns))}
	for _, c := range f.columns {
		if c.upper < 0 && !c.hasLower {
			c.lower = math.Inf(-1)
			f.note(fmt.Sprintf("column %s has a negative upper bound and no lower one, so the lower is −∞, not 0", quote(c.name)), "negative")
		}
		m.ColumnNames, m.Lower, m.Upper = append(m.ColumnNames, c.name), append(m.Lower, c.lower), append(m.Upper, c.upper)
	}
	if err := f.fillRows(m, fits); err != nil {
		return nil, err
	}
	if err := f.fillHessian(m, fits); err != nil {
		return nil, err
	}
	m.Notes = f.notes
	return m, nil
}

// fillRows sets the linear objective and the constraints.
func (f *file) fillRows(m *Model, fits func(rows, cols int) error) error {
	objective := -1
	place := make([]int, len(f.rows)) // among the constraints
	for i, r := range f.rows {
		switch {
		case r.kind != 'N':
			lower, upper := r.sides()
			if !(lower < math.Inf(1) && upper > math.Inf(-1)) {
				return fmt.Errorf("row %s cannot reach its infinite right-hand side", quote(r.name))
			}
			place[i] = len(m.RowNames)
			m.RowNames, m.RowLower, m.RowUpper = append(m.RowNames, r.name), append(m.RowLower, lower), append(m.RowUpper, upper)
		case r.name == f.objective:
			objective, m.Constant = i, f.minimizing(-r.rhs)
		default:
			f.note(fmt.Sprintf("the objective is row %s; other rows of type N are left out", quote(f.objective)), "free rows")
		}
	}
	if objective < 0 && f.objective != "" {
		return fmt.Errorf("OBJNAME: there is no row %s of type N", quote(f.objective))
	}
	if math.IsInf(m.Constant, 0) {
		return errors.New("the constant of the objective is not finite")
	}
	var rows *mat.Dense
	if len(m.RowNames) > 0 {
		if err := fits(len(m.RowNames), len(m.C)); err != nil {
			return err
		}
		rows = mat.NewDense(len(m.RowNames), len(m.C), nil)
		m.Rows = rows
	}
	for at, v := range f.linear {
		if at.i == objective {
			m.C[at.j] = f.minimizing(v)
		} else if f.rows[at.i].kind != 'N' {
			rows.Set(place[at.i], at.j, v)
		}
	}
	return nil
}

// minimizing returns a coefficient of the objective to be minimised.
func (f *file) minimizing(v float64) float64 {
	if f.maximize {
		v = -v
	}
	return v + 0 // turns −0 into 0
}

// sides applies the right-hand side and the range to a constraint.
func (r row) sides() (lower, upper float64) {
	rhs, width := orInfinite(r.rhs), math.Inf(1)
	if r.hasRange {
		width = math.Abs(orInfinite(r.span))
	}
	switch {
	case r.kind == 'E' && !r.hasRange:
		return rhs, rhs
	case math.IsInf(width, 1) && (r.kind == 'L' || r.kind == 'E' && r.span < 0):
		return math.Inf(-1), rhs
	case math.IsInf(width, 1):
		return rhs, math.Inf(1)
	case r.kind == 'L' || r.kind == 'E' && r.span < 0:
		return rhs - width, rhs
	}
	return rhs, rhs + width
}

func (f *file) fillHessian(m *Model, fits func(rows, cols int) error) error {
	if len(f.quadratic) == 0 {
		return nil
	}
	if err := fits(len(m.C), len(m.C)); err != nil {
		return err
	}
	g := mat.NewSymDense(len(m.C), nil)
	m.G = g
	for _, e := range f.quadratic {
		mirror, mirrored := f.hessian[position{e.j, e.i}]
		first, second := m.ColumnNames[e.i], m.ColumnNames[e.j]
		switch {
		case e.i == e.j:
		case e.whole && math.Abs(mirror-e.value) > 1e-12*math.Abs(e.value):
			return fmt.Errorf("line %d: QMATRIX is not symmetric: columns %s and %s have %v, and %v the other way round; use QUADOBJ for one triangle",
				e.line, quote(first), quote(second), e.value, mirror)
		case !e.whole && mirrored:
			return fmt.Errorf("line %d: columns %s and %s are listed both ways round; use QMATRIX for both triangles", e.line, quote(first), quote(second))
		}
		g.SetSym(e.i, e.j, f.minimizing(e.value))
	}
	return nil
}
