package matfile

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

// element is a NumPy scalar type.
type element struct {
	kind      byte // 'f', 'i', 'u' or 'b'
	size      int
	bigEndian bool
}

// dtypeAliases lists NumPy's other spellings of each type, which is named by its kind and its
// bytes. C's long and a pointer have 8 bytes, as on 64-bit Unix: a file that meant 4 is too short.
var dtypeAliases = map[string]string{
	"b1":  "? bool bool_ bool8",
	"f2":  "e float16 half",
	"f4":  "f float32 single",
	"f8":  "d float64 double float float_",
	"i1":  "b int8 byte",
	"i2":  "h int16 short",
	"i4":  "i int32 intc",
	"i8":  "q l p n int64 longlong long intp int int_ int0",
	"u1":  "B uint8 ubyte",
	"u2":  "H uint16 ushort",
	"u4":  "I uint32 uintc",
	"u8":  "Q L P N uint64 ulonglong ulong uintp uint uint0",
	"c16": "c8 c32 F D G complex complex_ complex64 complex128 complex256 csingle cdouble clongdouble",
}

func parseElement(header string) (element, error) {
	descr := npyDescr.FindStringSubmatch(header)
	if descr == nil {
		return element{}, errors.New("the array is structured, or its header is damaged; save a plain array of numbers")
	}
	order, spelling := descr[1], descr[2]
	for name, aliases := range dtypeAliases {
		if spelling != name && !slices.Contains(strings.Fields(aliases), spelling) {
			continue
		}
		if name[0] == 'c' {
			return element{}, errComplex
		}
		return element{kind: name[0], size: int(name[1] - '0'), bigEndian: order == ">"}, nil
	}
	return element{}, fmt.Errorf("the dtype %s is not supported; save the array as float64", quote(spelling))
}

// value decodes the element at the start of b.
func (e element) value(b string) float64 {
	var bits uint64
	for i := range e.size {
		if e.bigEndian {
			bits = bits<<8 | uint64(b[i])
		} else {
			bits |= uint64(b[i]) << (8 * i)
		}
	}
	switch {
	case e.kind == 'f' && e.size == 8:
		return math.Float64frombits(bits)
	case e.kind == 'f' && e.size == 4:
		return float64(math.Float32frombits(uint32(bits)))
	case e.kind == 'f':
		return fromFloat16(uint16(bits))
	case e.kind == 'i':
		unused := 64 - 8*e.size
		return float64(int64(bits<<unused) >> unused)
	case e.kind == 'b':
		return float64(min(bits, 1)) // any byte but 0 is true
	}
	return float64(bits)
}

// fromFloat16 decodes IEEE 754's binary16: a sign, 5 bits of exponent and 10 of fraction.
func fromFloat16(bits uint16) float64 {
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>10&31), float64(bits&1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return sign * math.Inf(1)
	}
	return math.NaN()
}
