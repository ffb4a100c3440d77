package qp

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/csc"
	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/memory"
	"github.com/ballast/ballast/solvers/internal/valid"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/driver"
	"github.com/ballast/ballast/solvers/qp/internal/program"
)

// Problem is: minimise xᵀGx/2 + Cᵀx subject to Ax = B, RowLower ≤ Rows·x ≤ RowUpper and Lower ≤ x ≤ Upper.
// Any part may be nil, and a side may be infinite.
// The matrices may be dense, those of package sparse, or any mat.NonZeroDoer.
type Problem struct {
	// G is the Hessian, which may be singular. It is nil for a linear program.
	G mat.Symmetric
	// C has a cost for each variable; nil means zeros.
	C []float64
	// A has a row for each equality. Rows may be repeated, dependent or zero.
	A mat.Matrix
	// B has the right-hand sides of A; nil means zeros.
	B []float64
	// Rows has a row for each constraint with two sides, as the Rows of a solvers.Problem has. Result.Rows is
	// not about these, but about A.
	Rows mat.Matrix
	// RowLower and RowUpper are the sides of Rows; nil means that no row has that side. Equal sides make an equality.
	RowLower, RowUpper []float64
	// Lower and Upper are the bounds of the variables; nil means that none has that bound. Equal bounds fix a variable.
	Lower, Upper []float64
}

// variables returns their number, from the first part that tells it.
func (p *Problem) variables() int {
	if !valid.IsNil(p.G) {
		return p.G.SymmetricDim()
	}
	_, fromA := valid.Dims(p.A)
	_, fromRows := valid.Dims(p.Rows)
	return cmp.Or(len(p.C), fromA, fromRows, len(p.Lower), len(p.Upper))
}

// standardForm is a Problem as the methods take it, with the rows of A above those of Rows.
type standardForm struct {
	program.Data
	equalities int        // the rows of A
	hessian    dense.View // all of a dense G, or empty

	hessianCopy, rowsCopy vec.Matrix
}

func (f *standardForm) set(p *Problem) error {
	f.N = p.variables()
	if f.N == 0 {
		return errors.New("qp: the problem has no variables")
	}
	equalities, err := valid.Matrix(&f.Space, "A", p.A)
	if err != nil {
		return refusal(err)
	}
	others, err := valid.Matrix(&f.Space, "Rows", p.Rows)
	if err != nil {
		return refusal(err)
	}
	f.equalities, f.hessian = equalities, dense.View{}
	if g := banded(p.G); anySparse(g, p.A, p.Rows) {
		err = f.setSparse(g, p.A, p.Rows)
	} else {
		f.setRows(p.A, p.Rows, others)
		err = f.setHessian(p.G)
	}
	if err != nil {
		return refusal(err)
	}
	f.C, f.Lower, f.Upper = vec.Resize(f.C, f.N), vec.Resize(f.Lower, f.M+f.N), vec.Resize(f.Upper, f.M+f.N)
	return cmp.Or(f.setC(p.C), f.setB(p.B), f.setRowSides(p.RowLower, p.RowUpper), f.setBounds(p.Lower, p.Upper))
}

// anySparse reports whether some matrix is better not copied to a dense one.
func anySparse(matrices ...mat.Matrix) bool {
	return slices.ContainsFunc(matrices, func(m mat.Matrix) bool { return !valid.IsNil(m) && csc.IsSparse(m) })
}

// banded returns a diagonal matrix that is too large to copy as a band matrix, which lists its nonzeros.
func banded(g mat.Symmetric) mat.Symmetric {
	d, ok := g.(*mat.DiagDense)
	if !ok || d == nil || d.Diag() <= driver.AffordableOrder {
		return g
	}
	var band mat.SymBandDense
	band.SetRawSymBand(d.RawSymBand())
	return &band
}

func (f *standardForm) setSparse(hessian mat.Symmetric, a, rows mat.Matrix) (err error) {
	var g *csc.Symmetric
	if !valid.IsNil(hessian) {
		g, err = csc.SymmetricOf(hessian)
		if err != nil {
			return fmt.Errorf("in G: %w", err)
		}
	}
	var blocks []*csc.Matrix
	for _, part := range [2]mat.Matrix{a, rows} {
		if count, _ := valid.Dims(part); count > 0 {
			block, err := csc.Of(part)
			if err != nil {
				return err
			}
			blocks = append(blocks, block)
		}
	}
	f.SetCompressed(g, blocks...)
	// A solve allocates about so many numbers for each constraint and each nonzero, besides its factors.
	const perConstraint, perNonzero = 170, 10
	floats := perConstraint*float64(f.M+f.N) + perNonzero*float64(len(f.Columns().Value))
	return memory.Check(fmt.Sprintf("a problem with %d rows and %d variables", f.M, f.N), floats)
}

func (f *standardForm) setHessian(g mat.Symmetric) error {
	if !valid.IsNil(g) {
		f.hessian = upperView(g, &f.hessianCopy)
	}
	f.SetHessian(f.hessian)
	return valid.View(&f.Space, "G", f.hessian, dense.Upper)
}

// setRows refers to the caller's memory if all the rows are in one dense matrix.
func (f *standardForm) setRows(a, rows mat.Matrix, others int) {
	switch {
	case f.equalities == 0 && others == 0:
		f.SetRows(dense.RowMajor[float64](0, f.N, nil, f.N))
	case others == 0:
		f.SetRows(rowsView(a, &f.rowsCopy))
	case f.equalities == 0:
		f.SetRows(rowsView(rows, &f.rowsCopy))
	default:
		f.rowsCopy.Reshape(f.equalities+others, f.N)
		f.SetRows(f.rowsCopy.View)
		copyRows(f.A.RowRange(0, f.equalities), a)
		copyRows(f.A.RowRange(f.equalities, f.M), rows)
	}
}

func copyRows(to dense.View, from mat.Matrix) {
	r, ok := from.(mat.RawMatrixer)
	if !ok {
		copyPart(to, from, dense.All)
		return
	}
	raw := r.RawMatrix()
	for i := range to.Rows {
		copy(to.Row(i), raw.Data[i*raw.Stride:])
	}
}

func (f *standardForm) setC(c []float64) error {
	return setVector(f.C, c, "C", "variables")
}

func (f *standardForm) setB(b []float64) error {
	err := setVector(f.Lower[:f.equalities], b, "B", "rows in A")
	copy(f.Upper, f.Lower[:f.equalities])
	return err
}

func setVector(to, from []float64, name, things string) error {
	if err := valid.Length(name, from, len(to), things); err != nil {
		return refusal(err)
	}
	if err := vec.CheckFinite(name, from); err != nil {
		return refusal(err)
	}
	valid.CopyOrFill(to, from, 0)
	return nil
}

func (f *standardForm) setRowSides(lower, upper []float64) error {
	sides := valid.Sides{Lower: "RowLower", Upper: "RowUpper", Things: "rows in Rows"}
	return refusal(sides.Copy(f.Lower[f.equalities:f.M], f.Upper[f.equalities:f.M], lower, upper))
}

func (f *standardForm) setBounds(lower, upper []float64) error {
	sides := valid.Sides{Lower: "Lower", Upper: "Upper", Things: "variables"}
	return refusal(sides.Copy(f.Lower[f.M:], f.Upper[f.M:], lower, upper))
}

// refusal names the package in an error of the input, if there is one.
func refusal(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("qp: %w", err)
}

// hasInequality reports whether any row of Rows or any variable has a side.
func (f *standardForm) hasInequality() bool {
	for k := f.equalities; k < len(f.Lower); k++ {
		if f.Lower[k] > math.Inf(-1) || f.Upper[k] < math.Inf(1) {
			return true
		}
	}
	return false
}
