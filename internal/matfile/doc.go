// Package matfile reads and writes matrices, vectors and data tables, for package datafile and the command. It also
// expands and decodes the text of a model.
//
// The format of an input is told from its content. Every error from reading is one line that
// names the file, the place where there is one, and the cause. Package datafile documents the rules.
package matfile
