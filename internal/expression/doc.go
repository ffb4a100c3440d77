// Package expression evaluates arithmetic that a user typed, with exact derivatives.
//
// Parse or ParseEquation reads the text. Bind gives each name a meaning, as a variable or a column
// of data, and compiles a Tape, which gives values, Jacobians and Hessians by automatic
// differentiation. A Guesser draws starts for a fit of a Tape, and a Program is an objective with its constraints.
// The public packages fit and formula stand on it.
package expression
