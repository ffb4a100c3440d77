// Package solvers finds local minimisers of functions of many variables, and fits models to data.
//
// # Where to start
//
//   - [Minimize] takes any function, with or without derivatives, and with or without constraints.
//   - [LeastSquares] takes a sum of squared residuals, and also gives the uncertainty of the fit.
//   - [MinimizeScalar] and [MinimizeInterval] take a function of one variable, which need not be smooth.
//   - [CheckDerivatives] and [CheckJacobian] find the entry of a derivative that is wrong.
//   - [GonumMethod] runs Minimize inside a program that uses gonum's optimize package.
//
// Give a [Problem] the derivatives that you have. The zero [Options] pick a method to suit them, and what is
// missing is found by differences.
//
// # Reading a result
//
// A run that finds no minimiser is not an error. Look at [Result].Status: only [Converged] claims a minimiser,
// and Result.Reason gives the test that decided it. Every method has to pass the same test, which does not
// depend on the units of the function or of its variables. It refuses saddles, plateaus and wrong gradients.
//
// An error means that the input was refused ([ErrInvalid], [ErrNotFinite], [ErrTooLarge]), or that the context,
// the callback or a failing function ended the run. In those last cases the result holds the best point so far.
//
// Quadratic programs have their own package, [github.com/ballast/ballast/solvers/qp]. The manual is
// docs/solvers.md in the repository.
package solvers
