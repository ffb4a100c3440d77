//go:build openblas && cgo

package backend

// FillGate keeps every call out of OpenBLAS until release is called, as a long call does.
func FillGate() (release func()) {
	calls := 0
	for library.admit(1) {
		calls++
	}
	return func() {
		for range calls {
			library.leave()
		}
	}
}

// GateIsAwaited reports whether a call is waiting at the gate.
func GateIsAwaited() bool { return len(library.queue) > 0 }
