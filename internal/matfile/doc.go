// Package matfile reads and writes the matrices, vectors and data tables of the command, and reads its models.
//
// The format of an input is told from its content. Every error from reading is one line that
// names the file, the place where there is one, and the cause. docs/command.md gives the rules.
package matfile
