package qp

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/qp/internal/program"
)

// Problem is: minimise xᵀGx/2 + Cᵀx subject to Ax = B, RowLower ≤ Rows·x ≤ RowUpper and Lower ≤ x ≤ Upper.
// Any part may be nil, and a side may be infinite. A nil G is a linear program, and a nil C or B is zero.
type Problem struct {
	G                  mat.Symmetric
	C                  []float64
	A                  mat.Matrix
	B                  []float64
	Rows               mat.Matrix
	RowLower, RowUpper []float64
	Lower, Upper       []float64
}

// variables returns their number, from the first part that tells it.
func (p *Problem) variables() int {
	if !isNil(p.G) {
		return p.G.SymmetricDim()
	}
	_, fromA := dims(p.A)
	_, fromRows := dims(p.Rows)
	return cmp.Or(len(p.C), fromA, fromRows, len(p.Lower), len(p.Upper))
}

func dims(m mat.Matrix) (rows, cols int) {
	if isNil(m) {
		return 0, 0
	}
	return m.Dims()
}

// standardForm is a Problem as the methods take it, with the rows of A above those of Rows.
type standardForm struct {
	program.Data
	equalities int        // the rows of A
	hessian    dense.View // all of G, or empty

	hessianCopy, rowsCopy program.Matrix
}

func (f *standardForm) set(p *Problem) error {
	f.N = p.variables()
	if f.N == 0 {
		return errors.New("qp: the problem has no variables")
	}
	if err := cmp.Or(f.setHessian(p.G), f.setRows(p.A, p.Rows)); err != nil {
		return err
	}
	f.C, f.Lower, f.Upper = program.Resize(f.C, f.N), program.Resize(f.Lower, f.M+f.N), program.Resize(f.Upper, f.M+f.N)
	return cmp.Or(f.setC(p.C), f.setB(p.B), f.setRowSides(p.RowLower, p.RowUpper), f.setBounds(p.Lower, p.Upper))
}

func (f *standardForm) setHessian(g mat.Symmetric) error {
	f.hessian = dense.View{}
	if !isNil(g) {
		f.hessian = upperView(g, &f.hessianCopy)
	}
	f.SetHessian(f.hessian)
	return checkMatrix(f.BLAS, "G", f.hessian, dense.Upper)
}

// setRows refers to the caller's memory if all the rows are in one dense matrix.
func (f *standardForm) setRows(a, rows mat.Matrix) error {
	var counts [2]int
	parts, names := [2]mat.Matrix{a, rows}, [2]string{"A", "Rows"}
	for t, part := range parts {
		var cols int
		if counts[t], cols = dims(part); counts[t] > 0 && cols != f.N {
			return fmt.Errorf("qp: there are %d variables but %s has %d columns", f.N, names[t], cols)
		}
	}
	f.equalities = counts[0]
	all, first := counts[0]+counts[1], 0
	for t, part := range parts {
		if r, ok := part.(mat.RawMatrixer); ok && counts[t] == all && all > 0 {
			raw := r.RawMatrix()
			f.SetRows(dense.RowMajor(all, f.N, raw.Data, raw.Stride))
			return checkMatrix(f.BLAS, names[t], f.A, dense.All)
		}
	}
	f.rowsCopy.Reshape(all, f.N)
	f.SetRows(f.rowsCopy.View)
	for t, part := range parts {
		if counts[t] == 0 {
			continue
		}
		block := f.A.RowRange(first, first+counts[t])
		copyRows(block, part)
		if err := checkMatrix(f.BLAS, names[t], block, dense.All); err != nil {
			return err
		}
		first += counts[t]
	}
	return nil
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
	if err := cmp.Or(checkLength("C", c, f.N, "variables"), checkVector("C", c)); err != nil {
		return err
	}
	copyOrFill(f.C, c, 0)
	return nil
}

func (f *standardForm) setB(b []float64) error {
	if err := cmp.Or(checkLength("B", b, f.equalities, "rows in A"), checkVector("B", b)); err != nil {
		return err
	}
	copyOrFill(f.Lower[:f.equalities], b, 0)
	copyOrFill(f.Upper[:f.equalities], b, 0)
	return nil
}

func (f *standardForm) setRowSides(lower, upper []float64) error {
	return f.setSides(f.equalities, f.M, lower, upper, [3]string{"RowLower", "RowUpper", "rows in Rows"})
}

func (f *standardForm) setBounds(lower, upper []float64) error {
	return f.setSides(f.M, f.M+f.N, lower, upper, [3]string{"Lower", "Upper", "variables"})
}

// setSides sets those of constraints first to end−1. The names are of the two sides and of what they limit.
func (f *standardForm) setSides(first, end int, lower, upper []float64, names [3]string) error {
	for t, side := range [2][]float64{lower, upper} {
		if err := checkLength(names[t], side, end-first, names[2]); err != nil {
			return err
		}
		for i, v := range side {
			if math.IsNaN(v) {
				return fmt.Errorf("qp: %s[%d] is NaN", names[t], i)
			}
		}
	}
	copyOrFill(f.Lower[first:end], lower, math.Inf(-1))
	copyOrFill(f.Upper[first:end], upper, math.Inf(1))
	return nil
}

func checkLength(name string, x []float64, want int, of string) error {
	if len(x) != 0 && len(x) != want {
		return fmt.Errorf("qp: there are %d %s but %s has length %d", want, of, name, len(x))
	}
	return nil
}

func copyOrFill(to, from []float64, absent float64) {
	if copy(to, from) == 0 {
		program.Fill(to, absent)
	}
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

// crossed returns the first constraint whose own sides admit no number, or −1.
func (f *standardForm) crossed() int {
	for k, lower := range f.Lower {
		if upper := f.Upper[k]; lower > upper || lower > math.MaxFloat64 || upper < -math.MaxFloat64 {
			return k
		}
	}
	return -1
}
