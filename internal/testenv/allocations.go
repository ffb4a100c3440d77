package testenv

import (
	"runtime/debug"
	"testing"
)

// Allocations counts the allocations of one call of f, which must do the same work each time, after a call that lets
// its memory grow. A mean over many calls would be rounded down, and hide the occasional one.
//
// The collector is off meanwhile, since it empties the pools of scratch. The runtime allocates too, now and then, so
// the count is the least of a few.
func Allocations(f func()) int {
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	least := testing.AllocsPerRun(1, f)
	for try := 0; try < 3 && least > 0; try++ {
		least = min(least, testing.AllocsPerRun(1, f))
	}
	return int(least)
}
