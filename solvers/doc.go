// Package solvers minimises functions of many variables, with or without derivatives, subject to bounds
// or to Ax = b, and solves nonlinear least-squares problems.
//
// Minimize picks a method from what the Problem supplies, and differences what is missing. The zero
// Options need no tuning. An error means bad input or a cancelled context; any other outcome is in
// Result.Status, and Result.Reason gives the test that decided it.
//
// docs/solvers.md says which method to pick when.
package solvers
