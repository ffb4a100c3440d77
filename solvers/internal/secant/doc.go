// Package secant holds the quasi-Newton approximations of the line-search
// methods, and in Hessian the updates that the others share. Each learns from pairs of a step s and the change y of the gradient
// over it, and turns a gradient into a step.
//
// Each starts from a multiple of the identity that the pairs set, so none
// depends on the scale of f. Only the constructors allocate.
package secant
