package testenv

import (
	"runtime/debug"
	"testing"
)

// AllocationTries is how many counts to take the least of. The runtime allocates too: it builds the cache of each type
// assertion once, at a call that it picks at random. Early in a process, several counts in a row may each meet one.
const AllocationTries = 12

// Allocations counts the allocations of one call of f, which must do the same work each time, after a call that lets
// its memory grow. A mean over many calls would be rounded down, and hide the occasional one.
//
// The collector is off meanwhile, since it empties the pools of scratch.
func Allocations(f func()) int {
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	least := testing.AllocsPerRun(1, f)
	for try := 1; try < AllocationTries && least > 0; try++ {
		least = min(least, testing.AllocsPerRun(1, f))
	}
	return int(least)
}
