package testmat

import (
	"slices"
	"unsafe"

	"github.com/ballast/ballast/internal/dense"
)

// EpsOf returns the spacing of F at 1.
func EpsOf[F dense.Float]() float64 {
	if dense.SizeOf[F]() == 4 {
		return 0x1p-23
	}
	return Eps
}

// Rounded returns x itself if F is float64, and otherwise a copy in F that starts or
// ends at an unreadable page.
func Rounded[F dense.Float](s Source, x []float64) []F {
	atEnd, size := s.Flip(), dense.SizeOf[F]()
	if size == 8 {
		return unsafe.Slice((*F)(unsafe.Pointer(unsafe.SliceData(x))), len(x))
	}
	room := guarded(s.t, dense.CeilDiv(len(x)*size, 8), atEnd)
	y := unsafe.Slice((*F)(unsafe.Pointer(unsafe.SliceData(room))), len(room)*8/size)
	if atEnd {
		y = y[len(y)-len(x):]
	}
	for i, v := range x {
		y[i] = F(v)
	}
	return y[:len(x)]
}

// RoundedView is Rounded for a matrix.
func RoundedView[F dense.Float](s Source, v dense.View) dense.ViewOf[F] {
	return dense.ViewOf[F]{Data: Rounded[F](s, v.Data), Rows: v.Rows, Cols: v.Cols, RS: v.RS, CS: v.CS}
}

// Widened returns the values of the slices, one after another, in float64.
func Widened[F dense.Float](lists ...[]F) (wide []float64) {
	for _, x := range lists {
		wide = slices.Grow(wide, len(x))
		for _, v := range x {
			wide = append(wide, float64(v))
		}
	}
	return wide
}
