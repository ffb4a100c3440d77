package modelfile

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// otherSpellings maps Fortran's exponent letter and the typographer's minus to the plain forms.
var otherSpellings = strings.NewReplacer("D", "e", "d", "e", "−", "-")

// parseLimit reads a number that may be infinite.
func parseLimit(field string) (float64, error) {
	if len(field) > longestWord {
		return 0, fmt.Errorf("%s is too long for a number", quote(field))
	}
	v, err := strconv.ParseFloat(field, 64)
	if errors.Is(err, strconv.ErrSyntax) {
		v, err = strconv.ParseFloat(otherSpellings.Replace(field), 64)
	}
	if errors.Is(err, strconv.ErrSyntax) || math.IsNaN(v) || strings.IndexByte(field, '_') >= 0 { // Go would take 1_2 for 12
		return 0, fmt.Errorf("%s is not a number", quote(field))
	}
	return v, nil
}

func isNumber(field string) bool {
	_, err := parseLimit(field)
	return err == nil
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

// negatedIf returns v or −v, and never −0.
func negatedIf(negate bool, v float64) float64 {
	if negate {
		return 0 - v
	}
	return v + 0
}
