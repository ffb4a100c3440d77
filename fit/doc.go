// Package fit fits a formula to columns of data by least squares, and says how well the data settle its parameters.
//
// [Curve] takes a model such as "y = a*exp(-b*x) + c". The names that are columns are data, and the others are
// parameters. It needs no start: it solves for the linear parameters, and draws the others to suit the data, whatever
// their units. The [Result] has each parameter's standard error and 95% confidence interval, their correlations and
// R². [Result.Predict] gives the curve and its confidence band at new points.
//
// The language of a model is that of package formula, with = or ~ between two sides. Either side may be any formula, as
// in "log(y) ~ a + b*x". For a model that is a Go function, use [solvers.LeastSquares].
//
// # The search
//
// Unless every parameter has a start, the result is the best of local fits from many starts. Those in which the model is
// linear are solved for. The others are drawn so that each part of the formula is alive on the data, whatever the units
// and the origin of the columns:
//
//   - The argument of exp, tanh and the like changes by about 1 between two rows, near or far.
//   - With an offset, as m in x - m, the difference is 0 near a row, or beyond the data for a divisor or a logarithm.
//   - A frequency is a peak of the periodogram, or any that the rows can resolve. A phase is reported between −π and
//     π, or −180 and 180 degrees.
//   - A term of a sum is about as large as the other terms.
//
// Above 1,000 rows the search works on a sample of 1,000, and then fits all the rows from its best points. It can miss a
// feature that covers under about a 300th of the rows, or more than about 1,000 cycles: give a start or bounds for the
// place or the frequency. No search shows that a minimum is global.
//
// With a start for every parameter there is one local fit. If that does not converge, the search follows, and the better
// fit is reported, with a note. The search also follows a fit of up to 12 parameters that converges with some of them
// undetermined. Its result is then taken only if it is lower, and determines more of them.
//
// # What the uncertainty means
//
// It is that of the linear model at the fit, and is sound only if the fit has converged. The intervals are exact for a
// model that is linear in its parameters, with independent normal errors. Otherwise they hold while the model is nearly
// linear across them. They are symmetric, and are not cut at a bound.
package fit
