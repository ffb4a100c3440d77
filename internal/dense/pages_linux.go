package dense

import (
	"syscall"
	"unsafe"
)

const hugePage = 2 << 20

// preferHugePages asks the system to back the whole huge pages inside x with such
// pages. It is only advice, so a refusal does not matter.
func preferHugePages(x []float64) {
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(&x[0])), 8*len(x))
	bytes = bytes[-uintptr(unsafe.Pointer(&x[0]))%hugePage:]
	_ = syscall.Madvise(bytes[:len(bytes)/hugePage*hugePage], syscall.MADV_HUGEPAGE)
}
