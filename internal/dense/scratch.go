package dense

import (
	"math/bits"
	"strings"
	"sync"
	"unsafe"
)

// cacheLine is the length of a cache line in bytes.
const cacheLine = 64

// SizeOf returns the length of an element in bytes.
func SizeOf[F Float]() int { return int(unsafe.Sizeof(F(0))) }

// ScratchOf is borrowed memory that starts on a cache line. It holds whatever its
// last user left there.
type ScratchOf[F Float] struct {
	Data []F
	home *sync.Pool
}

// free has one pool for each precision and size class. The collector empties a
// sync.Pool that is not in use, which is how a server gets the memory back.
var free [2][4 * bits.UintSize]sync.Pool

// sizeClass rounds n up to one of four sizes for each power of two.
func sizeClass(n int) (class, size int) {
	n = max(n, 512) - 1
	shift := bits.Len(uint(n)) - 3
	top := n >> shift
	return 4*shift + top - 4, (top + 1) << shift
}

// Make returns n zeros, for use as a matrix.
func Make(n int) []float64 { return allocate[float64](n) }

// Reserve is Make for a caller that writes each value before it reads it. A large make clears its memory on one
// thread, and so maps it in small pages before there is a chance to ask for huge ones.
func Reserve(n int) []float64 {
	const short = 4096 // values that are cleared in a microsecond
	if n < short {
		return make([]float64, n)
	}
	// A Builder is the one way to memory that the collector owns and does not clear.
	var b strings.Builder
	b.Grow(8 * n)
	b.WriteByte(0)
	start := unsafe.StringData(b.String())
	if 8*n >= hugeFrom {
		preferHugePages(unsafe.Slice(start, 8*n))
	}
	return unsafe.Slice((*float64)(unsafe.Pointer(start)), n)
}

// hugeFrom is the size in bytes from which memory is put on huge pages.
const hugeFrom = 8 << 20

func allocate[F Float](n int) []F {
	x := make([]F, n)
	if bytes := n * SizeOf[F](); bytes >= hugeFrom {
		preferHugePages(unsafe.Slice((*byte)(unsafe.Pointer(&x[0])), bytes))
	}
	return x
}

// BorrowOf returns scratch of n values.
func BorrowOf[F Float](n int) *ScratchOf[F] {
	class, size := sizeClass(n)
	home := &free[SizeOf[F]()/8][class]
	s, ok := home.Get().(*ScratchOf[F])
	if !ok {
		data := allocate[F](size + cacheLine/SizeOf[F]())
		skip := int(-uintptr(unsafe.Pointer(&data[0]))%cacheLine) / SizeOf[F]()
		s = &ScratchOf[F]{Data: data[skip:], home: home}
	}
	s.Data = s.Data[:n]
	return s
}

// Release gives s back, if it is not nil. Nothing may use its data afterwards.
func (s *ScratchOf[F]) Release() {
	if s != nil {
		s.home.Put(s)
	}
}

// strideOf returns a row stride for n columns that is an odd number of cache
// lines, so that the rows of a column spread over all cache sets.
func strideOf[F Float](n int) int {
	line := cacheLine / SizeOf[F]()
	return (n+line-1)&-line | line
}

// BorrowMatrixOf returns an r×c row-major matrix and the scratch that holds it.
func BorrowMatrixOf[F Float](r, c int) (ViewOf[F], *ScratchOf[F]) {
	stride := strideOf[F](c)
	s := BorrowOf[F](r * stride)
	return RowMajor(r, c, s.Data, stride), s
}

// BorrowPanelsOf returns a packed r×c matrix with panels of w columns, and the
// scratch that holds it.
func BorrowPanelsOf[F Float](r, c, w int) (PanelsOf[F], *ScratchOf[F]) {
	step := strideOf[F](r * w)
	s := BorrowOf[F](CeilDiv(c, w) * step)
	return PanelsOf[F]{Data: s.Data, RS: w, CS: 1, Step: step}, s
}

// Stride returns the row stride that BorrowMatrix gives to n columns.
func Stride(n int) int { return strideOf[float64](n) }

// Borrow is BorrowOf for float64.
func Borrow(n int) *Scratch { return BorrowOf[float64](n) }

// BorrowMatrix is BorrowMatrixOf for float64.
func BorrowMatrix(r, c int) (View, *Scratch) { return BorrowMatrixOf[float64](r, c) }

// BorrowPanels is BorrowPanelsOf for float64.
func BorrowPanels(r, c, w int) (Panels, *Scratch) { return BorrowPanelsOf[float64](r, c, w) }
