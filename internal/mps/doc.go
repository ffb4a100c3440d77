// Package mps reads linear and quadratic programs in the MPS format and its extension QPS, with
// fields in fixed columns or separated by spaces. docs/command.md lists the conventions.
package mps
