package sparse

import (
	"os"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/ballast/ballast/internal/testenv"
)

// A random graph has no small separator, so the factor of this one would take over a gigabyte.
func TestAFactorBeyondTheAddressSpaceIsRefused(t *testing.T) {
	if testenv.Race {
		t.Skip("the race detector needs address space of its own")
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2)) // each thread takes address space
	const n, room = 40_000, 400 << 20
	a := randomGraph(n, 5*n)
	sizes, _, _ := strings.Cut(string(must(os.ReadFile("/proc/self/statm"))), " ")
	var old, now syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_AS, &old); err != nil {
		t.Fatal(err)
	}
	limit := syscall.Rlimit{Cur: must(strconv.ParseUint(sizes, 10, 64))*uint64(os.Getpagesize()) + room, Max: old.Max}
	if syscall.Setrlimit(syscall.RLIMIT_AS, &limit) != nil || syscall.Getrlimit(syscall.RLIMIT_AS, &now) != nil || now != limit {
		t.Skip("the address space cannot be limited here")
	}
	_, err := NewCholesky(t.Context(), a, Options{})
	if err := syscall.Setrlimit(syscall.RLIMIT_AS, &old); err != nil {
		t.Fatal(err)
	}
	if err == nil || !strings.Contains(err.Error(), "GiB of memory, but only") {
		t.Errorf("got %v", err)
	}
}
