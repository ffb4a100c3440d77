package matfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"
)

// The format is read and written here because npyio's reader allocates whatever length a file
// declares, and panics on a damaged header, and its writer does not align the data.

const npyMagic = "\x93NUMPY"

var (
	npyDescr = regexp.MustCompile(`['"]descr['"]\s*:\s*[uU]?['"]([<>|=]?)([^'"]*)['"]`)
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
	s.single = elem.kind == 'f' && elem.size <= 4
	fortran := order[1] == "True"
	data := make([]float64, rows*cols)
	for k := range data {
		at := k
		if fortran {
			at = k%rows*cols + k/rows
		}
		data[at] = elem.value(body[k*elem.size:])
		if !finite(data[at]) && !s.byColumns {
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
