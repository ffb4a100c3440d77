package qp

import (
	"fmt"
	"strings"
)

// String summarises r in a few lines: the status and the value, the point or the evidence, and the Note. It
// shortens long vectors.
func (r Result) String() string {
	var text strings.Builder
	fmt.Fprint(&text, r.Status)
	if r.X != nil && r.Status != Infeasible {
		fmt.Fprintf(&text, ": value %.10g, residual %.2g", r.Value, r.Residual)
	}
	if r.Method != Auto {
		fmt.Fprintf(&text, " (method %v, %v storage, %d iterations)", r.Method, r.Storage, r.Iterations)
	}
	if r.Status != Infeasible {
		printList(&text, "x", "%.6g", r.X)
	}
	printList(&text, "direction", "%.6g", r.Direction)
	printList(&text, "conflicting rows of A", "%d", r.Rows)
	printList(&text, "conflicting rows of Rows", "%d", r.ConflictingRows)
	printList(&text, "conflicting bounds", "%d", r.ConflictingBounds)
	if r.Note != "" {
		fmt.Fprint(&text, "\nnote: ", r.Note)
	}
	return text.String()
}

// printList adds a line with the start of a list, unless that is empty.
func printList[T int | float64](text *strings.Builder, name, format string, list []T) {
	const longest = 10
	if len(list) > 0 {
		fmt.Fprintf(text, "\n%s: "+format, name, list[:min(len(list), longest)])
	}
	if len(list) > longest {
		fmt.Fprintf(text, " and %d more", len(list)-longest)
	}
}
