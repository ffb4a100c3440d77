package numberlist

import (
	"math"
	"slices"
	"strings"
	"testing"
)

func TestParse(t *testing.T) {
	for text, want := range map[string][]float64{
		"10, 0.1,1,1":                {10, 0.1, 1, 1},
		"0.1:10:3":                   {0.1, 1, 10},
		"-8:-1:4,0,3:3:3":            {-8, -4, -2, -1, 0, 3, 3, 3},
		"2:5:1":                      {2},
		"1e-300:1e300:5":             {1e-300, 1e-150, 1, 1e150, 1e300},
		"1:1.0000000000000002:3e0":   {1, 1, 1 + 0x1p-52},
		"1.7976931348623157e308:1:2": {math.MaxFloat64, 1},
	} {
		if got, err := Parse(text); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %v, %v; want %v", text, got, err, want)
		}
	}
}

func TestBadLists(t *testing.T) {
	for want, texts := range map[string][]string{
		"missing":             {"", "1,", "1,,2", ":2:3"},
		"not a finite number": {"x", "nan", "1e999", "1:inf:3", "1 2"},
		"FROM:TO:COUNT":       {"1:2", "1:2:3:4"},
		"one sign":            {"0:1:5", "-1:1:5", "1:0:5"},
		"whole number":        {"1:2:0", "1:2:-3", "1:2:2.5", "1:2:"},
		"limit":               {"1:2:1000001", "1:2:99999999999999999999999", "1,1:2:1000000"},
	} {
		for _, text := range texts {
			if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%q: got %v; want %q", text, err, want)
			}
		}
	}
}
