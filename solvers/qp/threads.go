package qp

import "github.com/ballast/ballast/backend"

// These are the numbers of entries, in G and the constraints together, from which a second thread makes a solve faster.
const threadedEqualities, threadedInequalities = 400_000, 250_000

// backendFor returns the backend for a problem with so many entries, where threads pay from the given number.
func backendFor(b backend.Backend, rows, columns, threaded int) backend.Backend {
	if own, ok := b.(interface{ ForSmallProblems() backend.Backend }); ok && float64(rows)*float64(columns) < float64(threaded) {
		return own.ForSmallProblems()
	}
	return b
}
