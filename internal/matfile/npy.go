package matfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"
)

// The header is parsed here because npyio's reader allocates whatever length a file declares,
// and panics on a damaged header.

const npyMagic = "\x93NUMPY"

var (
	npyDescr = regexp.MustCompile(`['"]descr['"]\s*:\s*['"]([<>|=]?)([a-zA-Z])(\w*)`)
	npyOrder = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	npyShape = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([^)]*)\)`)
)

// npy reads a NumPy array of up to two dimensions. One dimension makes a column.
func (s *source) npy() (*mat.Dense, error) {
	header, body, err := splitNPY(s.text)
	if err != nil {
		return nil, err
	}
	order, shape := npyOrder.FindStringSubmatch(header), npyShape.FindStringSubmatch(header)
	if order == nil || shape == nil {
		return nil, errors.New("the .npy header lacks a shape or an order")
	}
	elem, err := parseElement(header)
	if err != nil {
		return nil, err
	}
	rows, cols, err := s.parseShape(shape[1])
	if err != nil {
		return nil, err
	}
	if need := rows * cols * elem.size; len(body) < need {
		return nil, fmt.Errorf("truncated: the file ends after %d of its %d entries", len(body)/elem.size, rows*cols)
	} else if len(body) > need {
		return nil, fmt.Errorf("%d bytes follow the %d×%d array that the header declares", len(body)-need, rows, cols)
	}
	s.single = elem.kind == 'f' && elem.size == 4
	fortran := order[1] == "True"
	data := make([]float64, rows*cols)
	for k := range data {
		at := k
		if fortran {
			at = k%rows*cols + k/rows
		}
		if data[at] = elem.value(body[k*elem.size:]); !finite(data[at]) {
			return nil, fmt.Errorf("entry (%d,%d): %v is not finite", at/cols+1, at%cols+1, data[at])
		}
	}
	return mat.NewDense(rows, cols, data), nil
}

func splitNPY(text string) (header, body string, err error) {
	const longest = 12 // magic, version and header length
	errShort := errors.New("truncated: the file ends within its .npy header")
	if len(text) < longest {
		return "", "", errShort
	}
	var length int64
	switch version := text[6]; version {
	case 1:
		length, text = int64(binary.LittleEndian.Uint16([]byte(text[8:10]))), text[10:]
	case 2, 3:
		length, text = int64(binary.LittleEndian.Uint32([]byte(text[8:12]))), text[12:]
	default:
		return "", "", fmt.Errorf("version %d of the .npy format is not supported", version)
	}
	if length > int64(len(text)) {
		return "", "", errShort
	}
	return text[:length], text[length:], nil
}

func (s *source) parseShape(text string) (rows, cols int, err error) {
	axes := strings.Fields(strings.ReplaceAll(text, ",", " "))
	if len(axes) > 2 {
		return 0, 0, fmt.Errorf("the array has %d dimensions; a matrix has 2", len(axes))
	}
	size := [2]int64{1, 1}
	for i, axis := range axes {
		if size[i], err = strconv.ParseInt(strings.TrimSuffix(axis, "L"), 10, 64); err != nil {
			return 0, 0, fmt.Errorf("the .npy header has the bad shape %s", quote(text))
		}
	}
	return int(size[0]), int(size[1]), s.checkSize(size[0], size[1])
}

// element is a NumPy scalar type.
type element struct {
	kind      byte // 'f', 'i', 'u' or 'b'
	size      int
	bigEndian bool
}

func parseElement(header string) (element, error) {
	descr := npyDescr.FindStringSubmatch(header)
	if descr == nil {
		return element{}, errors.New("the array is structured, or its header is damaged; save a plain array of numbers")
	}
	switch name := descr[2] + descr[3]; name {
	case "f4", "f8", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "b1":
		return element{kind: name[0], size: int(name[1] - '0'), bigEndian: descr[1] == ">"}, nil
	case "c8", "c16", "c32":
		return element{}, errComplex
	default:
		return element{}, fmt.Errorf("the dtype %s is not supported; save the array as float64", quote(name))
	}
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
	case e.kind == 'f':
		return float64(math.Float32frombits(uint32(bits)))
	case e.kind == 'i':
		unused := 64 - 8*e.size
		return float64(int64(bits<<unused) >> unused)
	}
	return float64(bits)
}
