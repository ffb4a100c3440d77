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
// Give a [Problem] the derivatives that you have. The zero [Options] pick a method to suit them, as [Auto] describes,
// and what is missing is found by differences.
//
// Quadratic programs have their own package, [github.com/ballast/ballast/solvers/qp]. The manual's pages are
// docs/minimize.md, docs/fit.md and docs/statuses.md.
//
// # Reading a result
//
// A run that finds no minimiser is not an error. Look at [Result].Status: only [Converged] claims a minimiser, and
// Result.Reason gives the test that decided it.
//
// An error means that the input was refused ([ErrInvalid], [ErrNotFinite], [ErrTooLarge]), or that the context, the
// callback or a failing function ended the run. In those last cases the result holds the best point so far.
//
// # What converged means
//
// A short step or a small gradient may be so only because of the units. So every run, with or without constraints,
// must pass one test, whose thresholds are all relative:
//
//  1. The Hessian is positive semidefinite in the directions that the constraints leave open.
//  2. Newton's step, which is the distance that is left, moves no variable by more than StepTolerance of its size.
//  3. Values of f on both sides of x rise as the Hessian predicts. This catches a wrong derivative, a kink, a pole
//     and noise. Nor may f fall when variables leave their bounds.
//  4. Each direction with next to no curvature is sampled at growing distances. f may rise there, or stay level as on
//     a valley of minimisers. If it has died away, as 1 + eˣ does, the status is [Flat].
//
// If the test finds a lower point, as at a saddle, the run goes on from there. If x passes, the last Newton step is
// taken too. A method that has no Hessian gets one by differences for the test, which costs n gradients, or about n²
// values. Above 100 variables a Lanczos solve takes its place.
//
// Where rounding or noise lets no step succeed, a Newton step of 1e-5 will do, or of 1e-3 if the decrease that it
// promises is below the noise. If the Hessian is singular, the step along each single variable must be within the
// error of the gradient. The Reason says so in these cases.
//
// Under constraints the point is first made feasible, to rounding if it can be, and the test compares only values of
// f at feasible points. An f that is constant along the constraints has a minimiser anywhere on them, if it changes
// beside them or nowhere at all.
//
// The test is local and works in floating point. docs/statuses.md lists what it can miss.
package solvers
