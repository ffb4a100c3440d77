package solvers

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/solvers/internal/vec"
)

// checkConstraints compares the Jacobian of rows with differences of its values, and then its Hessian, if it has
// one, with differences of the Jacobian. Each output is cleared before a call, as the solver does.
func (c *checker) checkConstraints(rows *Constraints) error {
	var list rowList
	if err := list.addFunctions(rows); err != nil {
		return refuse(ErrInvalid, err)
	}
	m := len(list.Lower)
	valuesOf := func(dst, x []float64) {
		clear(dst)
		rows.Func(dst, x)
	}
	values, jac := make([]float64, m), mat.NewDense(m, c.N, nil)
	valuesOf(values, c.x)
	if err := vec.CheckFinite("at x, the constraint c", values); err != nil {
		return refuse(ErrNotFinite, err)
	}
	rows.Jacobian(jac, c.x)
	c.compare("Constraints.Jacobian", m, valuesOf, func(dst []float64, j int) { mat.Col(dst, j, jac) })
	if rows.Hess == nil || !c.passing() {
		return nil
	}

	y, h := checkMultipliers(jac), mat.NewSymDense(c.N, nil)
	rows.Hess(h, c.x, y)
	weightedGradient := func(dst, x []float64) {
		jac.Zero()
		rows.Jacobian(jac, x)
		c.BLAS.Dgemv(blas.Trans, m, c.N, 1, jac.RawMatrix().Data, c.N, y, 1, 0, dst, 1)
	}
	c.compare("Constraints.Hess", c.N, weightedGradient, func(dst []float64, j int) { mat.Col(dst, j, h) })
	return nil
}

// checkMultipliers returns a multiplier for each row of jac. They give the rows about the same weight, so that a
// large one hides no fault in a small one. They differ in sign and size, so that a mistake of index shows.
func checkMultipliers(jac *mat.Dense) []float64 {
	m, _ := jac.Dims()
	y := make([]float64, m)
	for i := range y {
		_, fraction := math.Modf(float64(i+1) * math.Phi)
		y[i] = (1 + fraction) * float64(2*(i%2)-1)
		if size := vec.MaxAbs(jac.RawRowView(i)); size > vec.Underflow {
			y[i] /= size
		}
	}
	return y
}
