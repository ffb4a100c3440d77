// Package numberlist reads a list of numbers and geometric ranges, such as 0,0.01:100:50.
package numberlist

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// maxListLength keeps a slip of the finger from filling the memory.
const maxListLength = 1_000_000

// Parse reads a LIST: items between commas, each a number or FROM:TO:COUNT.
func Parse(text string) (values []float64, err error) {
	for item := range strings.SplitSeq(text, ",") {
		from, to, count, err := parseItem(item)
		if err != nil {
			return nil, err
		}
		if count > maxListLength-len(values) {
			return nil, fmt.Errorf("the list has more than the limit of %d values", maxListLength)
		}
		values = appendGeometric(values, from, to, count)
	}
	return values, nil
}

func parseItem(item string) (from, to float64, count int, err error) {
	parts := strings.Split(item, ":")
	if len(parts) != 1 && len(parts) != 3 {
		return 0, 0, 0, fmt.Errorf("%q is neither a number nor FROM:TO:COUNT", item)
	}
	if from, err = parseFinite(parts[0]); err != nil || len(parts) == 1 {
		return from, from, 1, err
	}
	if to, err = parseFinite(parts[1]); err != nil {
		return 0, 0, 0, err
	}
	if from == 0 || to == 0 || from < 0 != (to < 0) {
		return 0, 0, 0, fmt.Errorf("%q: the spacing is geometric, so FROM and TO must have one sign and not be 0; "+
			"0 can be an item of its own, as in 0,0.01:100:50", item)
	}
	n, err := parseFinite(parts[2])
	if err != nil || n < 1 || n != math.Trunc(n) {
		return 0, 0, 0, fmt.Errorf("%q: COUNT must be a whole number, at least 1", item)
	}
	return from, to, int(min(n, maxListLength+1)), nil
}

func parseFinite(text string) (float64, error) {
	if text = strings.TrimSpace(text); text == "" {
		return 0, errors.New("a number is missing")
	}
	v, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
		return 0, fmt.Errorf("%q is not a finite number", text)
	}
	return v, nil
}

// appendGeometric keeps the ends exact. It rounds the rest to 14 digits, so that 0.1:10:3 has 1 in it.
func appendGeometric(values []float64, from, to float64, count int) []float64 {
	values = append(values, from)
	first, last := math.Abs(from), math.Abs(to)
	// Whole powers of two are kept apart, since Pow loses digits over a long range.
	firstFrac, firstExp := math.Frexp(first)
	lastFrac, lastExp := math.Frexp(last)
	for i := 1; i < count-1; i++ {
		gaps, climb := int64(count-1), int64(lastExp-firstExp)*int64(i)
		frac := firstFrac * math.Pow(lastFrac/firstFrac, float64(i)/float64(gaps)) * math.Exp2(float64(climb%gaps)/float64(gaps))
		v := math.Ldexp(frac, firstExp+int(climb/gaps))
		v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'e', 13, 64), 64) // +Inf on overflow, which the bounds undo
		values = append(values, math.Copysign(min(max(v, min(first, last)), max(first, last)), from))
	}
	if count > 1 {
		values = append(values, to)
	}
	return values
}
