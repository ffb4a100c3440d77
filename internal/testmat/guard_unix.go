//go:build linux || darwin

package testmat

import (
	"os"
	"syscall"
	"testing"
	"unsafe"
)

// emulated is set under qemu, whose masked loads touch the lanes that a real CPU
// leaves alone.
var emulated = os.Getenv("BALLAST_TEST_EMULATED") != ""

// guarded returns n values with an unreadable page just after or just before them.
func guarded(t testing.TB, n int, atEnd bool) []float64 {
	if n == 0 || emulated {
		return make([]float64, n)
	}
	page := os.Getpagesize()
	size := (8*n + page - 1) / page * page
	mem, err := syscall.Mmap(-1, 0, size+2*page, syscall.PROT_NONE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := syscall.Munmap(mem); err != nil {
			t.Error(err)
		}
	})
	open := mem[page : page+size]
	if err := syscall.Mprotect(open, syscall.PROT_READ|syscall.PROT_WRITE); err != nil {
		t.Fatal(err)
	}
	if atEnd {
		open = open[size-8*n:]
	}
	return unsafe.Slice((*float64)(unsafe.Pointer(&open[0])), n)
}
