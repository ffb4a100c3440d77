package dense

import (
	"math/bits"
	"sync"
	"unsafe"
)

// line is the number of float64 values in a cache line.
const line = 8

// Scratch is borrowed memory that starts on a cache line. It holds whatever its
// last user left there.
type Scratch struct {
	Data  []float64
	class int
}

// free has one pool for each size class. The collector empties a sync.Pool that
// is not in use, which is how a server gets the memory back.
var free [4 * bits.UintSize]sync.Pool

// sizeClass rounds n up to one of four sizes for each power of two.
func sizeClass(n int) (class, size int) {
	n = max(n, 512) - 1
	shift := bits.Len(uint(n)) - 3
	top := n >> shift
	return 4*shift + top - 4, (top + 1) << shift
}

// Make returns n zeros, for use as a matrix.
func Make(n int) []float64 {
	x := make([]float64, n)
	if n >= 1<<20 {
		preferHugePages(x)
	}
	return x
}

// Borrow returns scratch of n values.
func Borrow(n int) *Scratch {
	class, size := sizeClass(n)
	s, ok := free[class].Get().(*Scratch)
	if !ok {
		data := Make(size + line)
		skip := -uintptr(unsafe.Pointer(&data[0])) / 8 % line
		s = &Scratch{Data: data[skip:], class: class}
	}
	s.Data = s.Data[:n]
	return s
}

// Release gives s back, if it is not nil. Nothing may use its data afterwards.
func (s *Scratch) Release() {
	if s != nil {
		free[s.class].Put(s)
	}
}

// Stride returns a row stride for n columns that is an odd number of cache
// lines, so that the rows of a column spread over all cache sets.
func Stride(n int) int { return RoundUp(n, line) | line }

// BorrowMatrix returns an r×c row-major matrix and the scratch that holds it.
func BorrowMatrix(r, c int) (View, *Scratch) {
	s := Borrow(r * Stride(c))
	return RowMajor(r, c, s.Data, Stride(c)), s
}

// BorrowPanels returns a packed r×c matrix with panels of w columns, and the
// scratch that holds it.
func BorrowPanels(r, c, w int) (Panels, *Scratch) {
	step := Stride(r * w)
	s := Borrow(CeilDiv(c, w) * step)
	return Panels{Data: s.Data, RS: w, CS: 1, Step: step}, s
}
