// Package modelfile reads linear and quadratic programs from MPS, QPS and CPLEX LP files, gzipped or
// not. A model is sparse from the first line on. docs/command.md lists the conventions.
package modelfile
