// Package valid checks the matrices and sides that state linear constraints. Each error names the field and
// the entry at fault.
package valid

import (
	"fmt"
	"math"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/solvers/internal/vec"
)

// IsNil reports whether m is nil, or is a nil pointer inside the interface.
func IsNil(m mat.Matrix) bool {
	switch m := m.(type) { // the common cases, without reflection
	case nil:
		return true
	case *mat.Dense:
		return m == nil
	case *mat.SymDense:
		return m == nil
	}
	value := reflect.ValueOf(m)
	return value.Kind() == reflect.Pointer && value.IsNil()
}

// Dims returns the shape of m, which may be nil.
func Dims(m mat.Matrix) (rows, columns int) {
	if IsNil(m) {
		return 0, 0
	}
	return m.Dims()
}

// Matrix checks that a has a column for each variable of the space and only finite entries, and returns the
// number of its rows. A nil or empty matrix has none.
func Matrix(space *vec.Space, name string, a mat.Matrix) (rows int, err error) {
	rows, columns := Dims(a)
	if rows == 0 {
		return 0, nil
	}
	if columns != space.N {
		return 0, fmt.Errorf("there are %d variables but %s has %d columns", space.N, name, columns)
	}
	return rows, Entries(space, name, a)
}

// Entries checks that every entry of a is finite. It reads only what is stored of a dense or a sparse matrix.
func Entries(space *vec.Space, name string, a mat.Matrix) error {
	switch a := a.(type) {
	case mat.RawMatrixer:
		raw := a.RawMatrix()
		return View(space, name, dense.RowMajor(raw.Rows, raw.Cols, raw.Data, raw.Stride), dense.All)
	case mat.NonZeroDoer:
		var err error
		a.DoNonZero(func(i, j int, v float64) {
			if err == nil && !vec.Finite(v) {
				err = entryError(name, i, j, v)
			}
		})
		return err
	}
	rows, columns := a.Dims()
	for i := range rows {
		for j := range columns {
			if v := a.At(i, j); !vec.Finite(v) {
				return entryError(name, i, j, v)
			}
		}
	}
	return nil
}

// View checks that every entry in a part of the row-major v is finite.
func View(space *vec.Space, name string, v dense.View, part dense.Part) error {
	const shortRows = 64 // for which a call costs more than the entries outside the part
	if v.RS == v.Cols && v.Cols <= shortRows && space.AllFinite(v.Data[:v.Rows*v.Cols]) {
		return nil
	}
	for i := range v.Rows {
		lo, hi := part.Span(i, v.Cols)
		row := v.Row(i)[lo:hi]
		if !space.AllFinite(row) {
			j := slices.IndexFunc(row, func(x float64) bool { return !vec.Finite(x) })
			return entryError(name, i, lo+j, row[j])
		}
	}
	return nil
}

func entryError(name string, i, j int, v float64) error {
	return fmt.Errorf("%s[%d,%d] is %v", name, i, j, v)
}

// Length checks that x is absent, or has an entry for each of count things, such as "variables".
func Length(name string, x []float64, count int, things string) error {
	if len(x) != 0 && len(x) != count {
		return fmt.Errorf("there are %d %s but %s has length %d", count, things, name, len(x))
	}
	return nil
}

// Sides names the two fields that limit some things, as in {"Lower", "Upper", "variables"}.
type Sides struct{ Lower, Upper, Things string }

// Copy checks that each side is absent or as long as its destination, and holds no NaN. Only then does it copy
// them, with infinities for one that is absent. They may still cross: see Crossed.
func (s Sides) Copy(toLower, toUpper, lower, upper []float64) error {
	if err := checkSide(s.Lower, lower, len(toLower), s.Things); err != nil {
		return err
	}
	if err := checkSide(s.Upper, upper, len(toUpper), s.Things); err != nil {
		return err
	}
	CopyOrFill(toLower, lower, math.Inf(-1))
	CopyOrFill(toUpper, upper, math.Inf(1))
	return nil
}

func checkSide(name string, side []float64, count int, things string) error {
	if err := Length(name, side, count, things); err != nil {
		return err
	}
	for i, v := range side {
		if math.IsNaN(v) {
			return fmt.Errorf("%s[%d] is NaN", name, i)
		}
	}
	return nil
}

// CopyOrFill copies from, or fills to with one value if from is absent.
func CopyOrFill(to, from []float64, absent float64) {
	if copy(to, from) == 0 {
		vec.Fill(to, absent)
	}
}

// Crossed returns the first index at which no finite number lies between the sides, or −1.
func Crossed(lower, upper []float64) int {
	for i, least := range lower {
		if most := upper[i]; least > most || least > math.MaxFloat64 || most < -math.MaxFloat64 {
			return i
		}
	}
	return -1
}
