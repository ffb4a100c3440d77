// Package formula minimises a function that is written as text, with exact first and second derivatives.
//
// [Minimize] takes starts and bounds by name, and searches from many starts if it is given none. [NewProblem] gives
// the same function and constraints as a [solvers.Problem], to adjust, to solve many times or to evaluate. To fit a
// formula to data, see package fit.
//
// # The language
//
// A formula has numbers, names, brackets, + - * / and ^ (or **), the constant pi, and functions such as exp, log,
// sqrt, sin, cos, tan, atan2, tanh, erf, gamma, abs, min and max. -x^2 is -(x^2), and if(x < 0, a, b) chooses between
// two values. A name with spaces goes in double quotes. The error for an unknown function lists all that there are,
// and docs/formulas.md has the whole language.
//
// A constraint compares two formulas by =, <= or >=, as in "x + y = 1", or is a chain such as "1 <= x^2 + y^2 <= 4".
// The signs < and > are taken as <= and >=, and a side may be inf or -inf.
//
// Every other name but pi is a variable. There is no constant e: write exp(x). So that e^x does not quietly gain a variable,
// it is refused, unless e has a start or bounds in [Options].
package formula
