package ballast_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/datafile"
	_ "github.com/ballast/ballast/dropin"
	"github.com/ballast/ballast/fit"
	"github.com/ballast/ballast/formula"
	"github.com/ballast/ballast/modelfile"
	"github.com/ballast/ballast/solvers"
	"github.com/ballast/ballast/solvers/qp"
	"github.com/ballast/ballast/sparse"
	"github.com/ballast/ballast/trs"
)

// With one import, gonum's mat runs on this module's kernels. Nothing else in the program changes.
//
//	import _ "github.com/ballast/ballast/dropin"
func Example_speedUpGonum() {
	var x mat.VecDense
	if err := x.SolveVec(mat.NewDense(2, 2, []float64{3, 1, 1, 2}), mat.NewVecDense(2, []float64{9, 8})); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f\n", x.RawVector().Data)
	// Output: [2.000 3.000]
}

// Package datafile reads a table, and package fit fits a formula to its columns. Any other name is a parameter.
func Example_fitACurve() {
	const table = "hours,mass\n0,80.2\n1,48.3\n2,29.6\n3,17.7\n4,10.9\n"
	columns, err := datafile.NewReader(strings.NewReader(table)).Columns()
	if err != nil {
		log.Fatal(err)
	}
	r, err := fit.Curve(context.Background(), "mass = m0*exp(-k*hours)", columns, fit.Options{})
	if err != nil {
		log.Fatal(err)
	}
	k := r.Params["k"]
	fmt.Printf("%v: k = %.2f, from %.2f to %.2f\n", r.Status, k.Value, k.Low, k.High)
	// Output: converged: k = 0.50, from 0.49 to 0.51
}

// Package formula minimises an expression, with exact derivatives: here, it finds the point of a disc nearest to (3, 4).
func Example_minimizeAFormula() {
	opts := formula.Options{Constraints: []string{"x^2 + y^2 <= 1"}}
	r, err := formula.Minimize(context.Background(), "(x-3)^2 + (y-4)^2", opts)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v at (%.3f, %.3f)\n", r.Status, r.X["x"], r.X["y"])
	// Output: converged at (0.600, 0.800)
}

// Package solvers minimises a Go function. It estimates the derivatives that it is not given.
func Example_minimizeAFunction() {
	p := solvers.Problem{
		Func:  func(x []float64) float64 { return (x[0]-2)*(x[0]-2) + (x[1]-x[0]*x[0])*(x[1]-x[0]*x[0]) },
		Upper: []float64{1.5, 10},
	}
	r, err := solvers.Minimize(context.Background(), p, []float64{0, 0}, solvers.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v at %.3f\n", r.Status, r.X)
	// Output: converged at [1.500 2.250]
}

// Package modelfile reads a linear or quadratic program, and package qp solves it.
func Example_solveAModelFile() {
	model, err := modelfile.Read(strings.NewReader(`
Minimize
 cost: 2 oats + 3 milk
Subject To
 energy:  4 oats + milk >= 9
 protein: oats + 2 milk >= 4
End`))
	if err != nil {
		log.Fatal(err)
	}
	r, err := qp.Minimize(context.Background(), model.Problem, qp.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: %v = %.3f, at a cost of %.3f\n", r.Status, model.ColumnNames, r.X, model.Objective(r.X))
	// Output: optimal: [oats milk] = [2.000 1.000], at a cost of 7.000
}

// Package trs minimises g′s + s′Hs/2 within a radius, even where H is indefinite.
func Example_solveASubproblem() {
	h := mat.NewSymDense(2, []float64{-1, 0, 0, 2})
	r, err := trs.Solve(h, []float64{3, 16}, 5, trs.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: step %.3f, λ %.3f\n", r.Case, r.Step, r.Lambda)
	// Output: boundary: step [-3.000 -4.000], λ 2.000
}

// Package sparse factors a positive definite matrix. One analysis serves every matrix with the same pattern.
func Example_factorASparseMatrix() {
	ctx := context.Background()
	a, err := sparse.NewSymmetric(3, []int{0, 1, 2, 2}, []int{0, 1, 2, 0}, []float64{4, 2, 3, 1})
	if err != nil {
		log.Fatal(err)
	}
	c, err := sparse.NewCholesky(ctx, a, sparse.Options{})
	if err != nil {
		log.Fatal(err)
	}
	if err := c.Factor(ctx, a, 0); err != nil {
		log.Fatal(err)
	}
	x := make([]float64, 3)
	if err := c.Solve(x, []float64{7, 4, 10}); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f\n", x)
	// Output: [1.000 2.000 3.000]
}
