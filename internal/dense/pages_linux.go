package dense

import (
	"os"
	"strings"
	"syscall"
	"unsafe"
)

const hugePage = 2 << 20

// preferHugePages asks the system to back the whole huge pages inside bytes with such
// pages. It is only advice, so a refusal does not matter.
func preferHugePages(bytes []byte) {
	if hugePagesDisabled() {
		return
	}
	bytes = bytes[-uintptr(unsafe.Pointer(&bytes[0]))%hugePage:]
	_ = syscall.Madvise(bytes[:len(bytes)/hugePage*hugePage], syscall.MADV_HUGEPAGE)
}

// hugePagesDisabled reports whether GODEBUG tells the runtime to keep the heap off
// huge pages, which our advice would undo. As there, the last setting counts.
func hugePagesDisabled() (disabled bool) {
	for setting := range strings.SplitSeq(os.Getenv("GODEBUG"), ",") {
		if value, ok := strings.CutPrefix(setting, "disablethp="); ok {
			disabled = value != "0"
		}
	}
	return disabled
}
