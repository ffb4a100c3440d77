//go:build !race

package testenv

// Race reports whether the race detector is on. It slows code down and makes sync.Pool allocate.
const Race = false
