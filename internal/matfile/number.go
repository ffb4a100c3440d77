package matfile

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

var errNotNumber = errors.New("is not a number")

// otherSpellings maps Fortran's exponent letter and the typographer's minus to the plain forms.
var otherSpellings = strings.NewReplacer("D", "e", "d", "e", "−", "-")

// parseNumber reads a finite decimal number whose decimal mark is a point.
func parseNumber(text string) (float64, error) {
	v, err := strconv.ParseFloat(text, 64)
	if errors.Is(err, strconv.ErrSyntax) {
		v, err = strconv.ParseFloat(otherSpellings.Replace(text), 64)
	}
	switch {
	case errors.Is(err, strconv.ErrRange):
		return 0, fmt.Errorf("%s is not finite: it overflows float64", quote(text))
	case err != nil || strings.IndexByte(text, '_') >= 0: // Go would take 1_2 for 12
		return 0, fmt.Errorf("%s %w", quote(text), errNotNumber)
	case !finite(v):
		return 0, fmt.Errorf("%s is not finite", quote(text))
	}
	return v, nil
}

// infinity reads the ways in which people and programs write an infinite side.
func infinity(text string) (v float64, ok bool) {
	text, negative := strings.CutPrefix(strings.ReplaceAll(strings.ToLower(text), "−", "-"), "-")
	if !negative {
		text = strings.TrimPrefix(text, "+")
	}
	if v = math.Inf(1); negative {
		v = -v
	}
	return v, text == "inf" || text == "infinity" || text == "∞"
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
