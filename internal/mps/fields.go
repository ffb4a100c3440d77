package mps

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// splitter cuts a line of data into the fields that are not blank.
type splitter func(line string) ([]string, error)

// freeFields splits at spaces. A lone $ starts a comment.
func freeFields(line string) ([]string, error) {
	fields := strings.Fields(line)
	if i := slices.Index(fields, "$"); i >= 0 {
		fields = fields[:i]
	}
	return fields, nil
}

// fixedColumns has the first and last column of each field, from 1. A number may run on into the
// blank columns after its own.
var fixedColumns = [][2]int{{2, 3}, {5, 12}, {15, 22}, {25, 39}, {40, 47}, {50, 72}}

// fixedFields splits by columns. A $ that opens the third or fifth field starts a comment.
func fixedFields(line string) (fields []string, err error) {
	text, done := []rune(line), 0
	cut := func(from, to int) string {
		return strings.TrimSpace(string(text[min(from, len(text)):min(to, len(text))]))
	}
	for k, columns := range fixedColumns {
		if cut(done, columns[0]-1) != "" {
			return nil, fmt.Errorf("there is text before column %d, between the fields of the fixed format", columns[0])
		}
		field := cut(columns[0]-1, columns[1])
		if (k == 2 || k == 4) && strings.HasPrefix(field, "$") {
			break
		}
		if field != "" {
			fields = append(fields, field)
		}
		done = columns[1]
	}
	return fields, nil
}

var fortranExponent = strings.NewReplacer("D", "e", "d", "e")

// parseLimit reads a number that may be infinite.
func parseLimit(field string) (float64, error) {
	v, err := strconv.ParseFloat(field, 64)
	if errors.Is(err, strconv.ErrSyntax) {
		v, err = strconv.ParseFloat(fortranExponent.Replace(field), 64)
	}
	if errors.Is(err, strconv.ErrSyntax) || math.IsNaN(v) || strings.Contains(field, "_") {
		return 0, fmt.Errorf("%s is not a number", quote(field))
	}
	return v, nil
}

func parseCoefficient(field string) (float64, error) {
	v, err := parseLimit(field)
	if math.IsInf(v, 0) {
		return 0, fmt.Errorf("%s is not finite", quote(field))
	}
	return v, err
}

// orInfinite reads the 1e20 or 1e30 that programs write for a missing side.
func orInfinite(v float64) float64 {
	if math.Abs(v) >= 1e20 {
		return math.Copysign(math.Inf(1), v)
	}
	return v
}

// quote shows a piece of the input in a message, on one line and cut short.
func quote(s string) string { return fmt.Sprintf("%.40q", s) }
