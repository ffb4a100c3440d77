package dense

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"
	"unsafe"
)

// advised reports whether the mapping that holds p has been advised to use huge pages.
func advised(t *testing.T, p *float64) bool {
	maps, err := os.ReadFile("/proc/self/smaps")
	if err != nil {
		t.Skip(err)
	}
	at, inside := uintptr(unsafe.Pointer(p)), false
	for line := range strings.Lines(string(maps)) {
		var start, end uintptr
		if _, err := fmt.Sscanf(line, "%x-%x", &start, &end); err == nil {
			inside = start <= at && at < end
		} else if inside && strings.HasPrefix(line, "VmFlags:") {
			return slices.Contains(strings.Fields(line), "hg")
		}
	}
	return false
}

func TestGODEBUGTurnsHugePagesOff(t *testing.T) {
	asksForThem := func(setting string) bool {
		t.Setenv("GODEBUG", setting)
		fresh, err := syscall.Mmap(-1, 0, 4*hugePage, syscall.PROT_READ, syscall.MAP_PRIVATE|syscall.MAP_ANON)
		if err != nil {
			t.Fatal(err)
		}
		defer func() { _ = syscall.Munmap(fresh) }()
		x := unsafe.Slice((*float64)(unsafe.Pointer(&fresh[0])), len(fresh)/8)
		preferHugePages(fresh)
		return advised(t, &x[len(x)/2])
	}
	if !asksForThem("") {
		t.Skip("this system takes no advice on huge pages")
	}
	for setting, want := range map[string]bool{"disablethp=1": false, "x=1,disablethp=1,y=0": false, "disablethp=1,disablethp=0": true} {
		if got := asksForThem(setting); got != want {
			t.Errorf("GODEBUG=%s: huge pages asked for: %v", setting, got)
		}
	}
}
