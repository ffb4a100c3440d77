// Package memory refuses work that the machine cannot hold. A Go program cannot recover from a
// failed allocation, so the question has to be asked beforehand.
package memory
