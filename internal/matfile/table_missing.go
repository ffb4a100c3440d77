package matfile

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// missingMark matches what people and programs write for a value that they do not have.
var missingMark = regexp.MustCompile(`^(?i:[-–—]*|[?.*]|[+-]?nan|<?n[./]?a\.?>?|n\.?d\.?|null|none|missing)$`)

// isMissing tells a cell with no value from one that is mistyped or infinite.
func isMissing(cell string) bool {
	if n := len(cell); n > 0 && '0' <= cell[n-1] && cell[n-1] <= '9' { // as nearly every cell does
		return false
	}
	return missingMark.MatchString(cell) || spreadsheetError.MatchString(cell)
}

// isShort reports whether row i lacks a cell in a file whose separator, spaces, cannot show which.
func (t *Table) isShort(i int) bool {
	return t.text != nil && t.text.separator == ' ' && len(t.text.rows[i].cells) < len(t.names)
}

func (t *Table) lacks(i, j int) bool {
	if t.text == nil {
		return math.IsNaN(t.numbers.At(i, j))
	}
	return t.isShort(i) || isMissing(t.text.rows[i].cell(j))
}

// SkipMissing leaves out the rows that have no value in one of the named columns. It passes over a name
// that no column has. It returns their count, and a note that says where they are if there are any.
func (t *Table) SkipMissing(names ...string) (count int, note string, err error) {
	const listed = 8
	var columns []int
	for _, name := range names {
		columns = append(columns, t.find(name)...)
	}
	var places []string
	total := len(t.kept)
	t.kept = slices.DeleteFunc(t.kept, func(i int) bool {
		missing := slices.ContainsFunc(columns, func(j int) bool { return t.lacks(i, j) })
		if missing && len(places) < listed {
			places = append(places, strconv.Itoa(t.position(i)))
		}
		return missing
	})
	count = total - len(t.kept)
	switch {
	case count == 0:
		return 0, "", nil
	case count == total:
		return count, "", fmt.Errorf("%s: every row has a missing value in a column that is used", t.file)
	case count == 1:
		return 1, fmt.Sprintf("%s: 1 row of %d is left out for a missing value: %s %s", t.file, total, t.positionUnit(), places[0]), nil
	case count > listed:
		places = append(places, "…")
	}
	return count, fmt.Sprintf("%s: %d rows of %d are left out for missing values: %ss %s", t.file, count, total, t.positionUnit(), strings.Join(places, ", ")), nil
}
