package solvers

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers/internal/constraint"
	"github.com/ballast/ballast/solvers/internal/valid"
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
	// Names, which is optional, is what a Reason or an error calls the constraints, as in Problem.
	Names []string
}

// general reports whether p has constraints that no projection keeps an iterate within.
func (p *Problem) general() bool {
	return p.Rows != nil || p.Constraints != nil || p.A != nil && p.bounded()
}

// rowList is all the constraints of a problem but its bounds: Ax = B, then Rows, then Constraints.
type rowList struct {
	constraint.Description
	equalities int // the rows of A

	rowNames, constraintNames vec.Names
}

func newRowList(p *Problem, space *vec.Space) (*rowList, error) {
	l := &rowList{rowNames: p.RowNames}
	if p.A != nil {
		m, err := l.addMatrix(space, "A", p.A)
		if err == nil && m != len(p.B) {
			err = fmt.Errorf("the matrix A has %d rows, for %d entries of B", m, len(p.B))
		}
		if err := cmp.Or(err, vec.CheckFinite("B", p.B)); err != nil {
			return nil, err
		}
		l.equalities, l.Lower, l.Upper = m, slices.Clone(p.B), slices.Clone(p.B)
	}
	if p.Rows != nil {
		m, err := l.addMatrix(space, "Rows", p.Rows)
		if err := cmp.Or(err, l.addSides(valid.Sides{Lower: "RowLower", Upper: "RowUpper", Things: "rows"}, p.RowLower, p.RowUpper, m)); err != nil {
			return nil, err
		}
	}
	if p.Constraints != nil {
		return l, l.addFunctions(p.Constraints)
	}
	return l, nil
}

// addMatrix returns the number of its rows.
func (l *rowList) addMatrix(space *vec.Space, name string, a mat.Matrix) (int, error) {
	m, err := valid.Matrix(space, name, a)
	if err != nil {
		return 0, err
	}
	if m == 0 {
		return 0, fmt.Errorf("the matrix %s is empty; leave it nil for no constraints", name)
	}
	l.Matrix, l.Linear = append(l.Matrix, mat.DenseCopyOf(a).RawMatrix().Data...), l.Linear+m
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
	l.Func, l.Jacobian, l.Hess, l.constraintNames = c.Func, c.Jacobian, c.Hess, c.Names
	return l.addSides(valid.Sides{Lower: "Constraints.Lower", Upper: "Constraints.Upper", Things: "constraints"}, c.Lower, c.Upper, m)
}

func (l *rowList) addSides(names valid.Sides, lower, upper []float64, m int) error {
	lower, upper, err := completeSides(names, lower, upper, m)
	l.Lower, l.Upper = append(l.Lower, lower...), append(l.Upper, upper...)
	return err
}

// completeSides returns a copy of the sides of m things, with infinities for one that is absent.
func completeSides(names valid.Sides, lower, upper []float64, m int) (least, most []float64, err error) {
	least, most = make([]float64, m), make([]float64, m)
	if err := names.Copy(least, most, lower, upper); err != nil {
		return nil, nil, err
	}
	if i := valid.Crossed(least, most); i >= 0 {
		return nil, nil, fmt.Errorf("no value lies between %s[%d] = %v and %s[%d] = %v", names.Lower, i, least[i], names.Upper, i, most[i])
	}
	return least, most, nil
}

// name returns what the Problem calls row i.
func (l *rowList) name(i int) string {
	switch {
	case i < l.equalities:
		return fmt.Sprintf("A[%d]", i)
	case i < l.Linear:
		return l.rowNames.Of("Rows", i-l.equalities)
	}
	return l.constraintNames.Of("Constraints", i-l.Linear)
}
