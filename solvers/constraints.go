package solvers

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers/internal/constraint"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// Constraints are Lower ≤ c(x) ≤ Upper, for a smooth function c with one value for each constraint. Its functions
// follow the rules of a Problem's: they may write NaN where c is not defined, and are never called outside the
// bounds on x. What they write to is zero when they are called.
type Constraints struct {
	// Lower and Upper are the sides, and their length is the number of constraints. Equal sides make an equality.
	// An entry may be infinite, and a nil side is infinite throughout.
	Lower, Upper []float64
	// Func writes c(x) to c.
	Func func(c, x []float64)
	// Jacobian, which is optional, writes the gradient of cᵢ to row i of j.
	Jacobian func(j *mat.Dense, x []float64)
	// Hess, which is optional and needs Jacobian, writes Σ yᵢ∇²cᵢ(x) to hess.
	Hess func(hess *mat.SymDense, x, y []float64)
}

// general reports whether p has constraints that no projection keeps an iterate within.
func (p *Problem) general() bool {
	return p.Rows != nil || p.Constraints != nil || p.A != nil && p.bounded()
}

// rowList is all the constraints of a problem but its bounds: Ax = B, then Rows, then Constraints.
type rowList struct {
	constraint.Description
	equalities int // the rows of A
}

func newRowList(p *Problem, n int) (*rowList, error) {
	l := &rowList{}
	if p.A != nil {
		m, err := l.addMatrix("A", p.A, n)
		if err == nil && m != len(p.B) {
			err = fmt.Errorf("the matrix A has %d rows, for %d entries of B", m, len(p.B))
		}
		if err := cmp.Or(err, vec.CheckFinite("B", p.B)); err != nil {
			return nil, err
		}
		l.equalities, l.Lower, l.Upper = m, slices.Clone(p.B), slices.Clone(p.B)
	}
	if p.Rows != nil {
		m, err := l.addMatrix("Rows", p.Rows, n)
		if err != nil {
			return nil, err
		}
		if err := l.addSides("RowLower", "RowUpper", p.RowLower, p.RowUpper, m); err != nil {
			return nil, err
		}
	}
	if p.Constraints != nil {
		return l, l.addFunctions(p.Constraints)
	}
	return l, nil
}

// addMatrix returns the number of its rows.
func (l *rowList) addMatrix(name string, a mat.Matrix, n int) (int, error) {
	if d, ok := a.(*mat.Dense); ok && (d == nil || d.IsEmpty()) {
		return 0, fmt.Errorf("the matrix %s is empty; leave it nil for no constraints", name)
	}
	m, columns := a.Dims()
	if columns != n {
		return 0, fmt.Errorf("the matrix %s is %d×%d, for %d variables", name, m, columns, n)
	}
	for i := range m {
		row := mat.Row(nil, i, a)
		if err := vec.CheckFinite(fmt.Sprintf("%s[%d]", name, i), row); err != nil {
			return 0, err
		}
		l.Matrix = append(l.Matrix, row...)
	}
	l.Linear += m
	return m, nil
}

func (l *rowList) addFunctions(c *Constraints) error {
	m := max(len(c.Lower), len(c.Upper))
	switch {
	case c.Func == nil:
		return errors.New("Constraints.Func is nil")
	case m == 0:
		return errors.New("Constraints.Lower and Constraints.Upper are both empty, so the number of constraints is not known")
	case c.Hess != nil && c.Jacobian == nil:
		return errors.New("Constraints.Hess is set without Constraints.Jacobian")
	}
	l.Func, l.Jacobian, l.Hess = c.Func, c.Jacobian, c.Hess
	return l.addSides("Constraints.Lower", "Constraints.Upper", c.Lower, c.Upper, m)
}

func (l *rowList) addSides(lowerName, upperName string, lower, upper []float64, m int) error {
	if len(lower) == 0 {
		lower = slices.Repeat([]float64{math.Inf(-1)}, m)
	}
	if len(upper) == 0 {
		upper = slices.Repeat([]float64{math.Inf(1)}, m)
	}
	switch {
	case len(lower) != m:
		return fmt.Errorf("%s has %d entries for %d constraints", lowerName, len(lower), m)
	case len(upper) != m:
		return fmt.Errorf("%s has %d entries for %d constraints", upperName, len(upper), m)
	}
	for i := range m {
		if !(lower[i] <= upper[i]) || math.IsInf(lower[i], 1) || math.IsInf(upper[i], -1) {
			return fmt.Errorf("no value lies between %s[%d] = %v and %s[%d] = %v", lowerName, i, lower[i], upperName, i, upper[i])
		}
	}
	l.Lower, l.Upper = append(l.Lower, lower...), append(l.Upper, upper...)
	return nil
}

// name returns what the Problem calls row i.
func (l *rowList) name(i int) string {
	switch {
	case i < l.equalities:
		return fmt.Sprintf("A[%d]", i)
	case i < l.Linear:
		return fmt.Sprintf("Rows[%d]", i-l.equalities)
	}
	return fmt.Sprintf("Constraints[%d]", i-l.Linear)
}
