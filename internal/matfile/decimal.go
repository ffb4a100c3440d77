package matfile

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"golang.org/x/text/width"
)

// Decimal names the decimal mark of numbers that could be read in two ways, such as 1,234.
// It changes nothing that can be read in only one.
type Decimal string

// The decimal marks. The zero Decimal refuses an ambiguous number.
const (
	Point Decimal = "point"
	Comma Decimal = "comma"
)

var (
	eitherMark   = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}[.,]\d{3}$`)
	commaGroups  = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$`)
	pointGroups  = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$`)
	spacedGroups = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}([\x{a0}\x{202f}\x{2009}'’]\d{3})+([.,]\d*)?$`)
	groupSpaces  = strings.NewReplacer("\u00a0", "", "\u202f", "", "\u2009", "", "'", "", "’", "")
	missingValue = regexp.MustCompile(`^(?i:n/?a|null|-nan|[+−-]?∞|[+-]?1\.#\w+)$`)
)

// respell rewrites a number as people type it in the form that parseNumber takes, and returns the
// decimal mark that it shows: '.', ',' or 0 for none. If either is set, that mark could be
// grouping thousands instead.
func respell(cell string) (plain string, mark byte, either bool) {
	if strings.ContainsFunc(cell, func(r rune) bool { return r > '~' || r == '\'' }) {
		cell = strings.ReplaceAll(width.Fold.String(cell), "−", "-")
		if spacedGroups.MatchString(cell) {
			cell = groupSpaces.Replace(cell)
		}
	}
	commas, points := strings.Count(cell, ","), strings.Count(cell, ".")
	switch {
	case commas+points == 1:
		at := strings.IndexAny(cell, ".,")
		return strings.Replace(cell, ",", ".", 1), cell[at], len(cell)-at == 4 && eitherMark.MatchString(cell)
	case commas > 0 && commaGroups.MatchString(cell):
		return strings.ReplaceAll(cell, ",", ""), '.', false
	case points > 0 && pointGroups.MatchString(cell):
		return strings.Replace(strings.ReplaceAll(cell, ".", ""), ",", ".", 1), ',', false
	}
	return cell, 0, false
}

// meantAsNumber tells a value, even a missing or badly written one such as NaN or (2.5), from a
// name. Only names may be passed over as titles, headers and labels.
func meantAsNumber(cell string) bool {
	plain, _, _ := respell(strings.TrimRight(strings.Trim(cell, `[]()$€£%<>~" `), "-"))
	if _, err := parseNumber(plain); !errors.Is(err, errNotNumber) {
		return true
	}
	return missingValue.MatchString(cell) || spreadsheetError.MatchString(cell)
}

// marks is what the numbers of one file show about its decimal mark.
type marks struct {
	chosen        Decimal
	commas        bool // some number has a comma
	points        bool // some number has a point that is or may be decimal
	decimalCommas bool // a number such as 12,5 or a semicolon separator shows what commas mean
}

func surveyMarks(rows []record, separator byte, chosen Decimal) marks {
	m := marks{chosen: chosen, decimalCommas: separator == ';'}
	if !anyCell(rows, func(cell string) bool { return strings.IndexByte(cell, ',') >= 0 }) {
		return m
	}
	for _, r := range rows {
		for _, cell := range r.cells {
			plain, mark, either := respell(cell)
			if _, err := parseNumber(plain); err == nil {
				m.commas = m.commas || mark == ','
				m.points = m.points || mark == '.'
				m.decimalCommas = m.decimalCommas || mark == ',' && !either
			}
		}
	}
	return m
}

func anyCell(rows []record, is func(string) bool) bool {
	for _, r := range rows {
		for _, cell := range r.cells {
			if is(cell) {
				return true
			}
		}
	}
	return false
}

// parse reads a cell of the surveyed file.
func (m marks) parse(cell string) (float64, error) {
	if cell == "" {
		return 0, errors.New("the cell is empty")
	}
	if !m.commas {
		if v, err := parseNumber(cell); err == nil {
			return v, nil
		}
	}
	plain, mark, either := respell(cell)
	if either && m.commas && (m.points || !m.decimalCommas) {
		whole := strings.Replace(plain, ".", "", 1)
		if m.chosen == "" {
			return 0, fmt.Errorf("%s %w: it may be %s or %s", quote(cell), ErrAmbiguous, plain, whole)
		}
		if (m.chosen == Comma) != (mark == ',') {
			plain = whole
		}
	}
	v, err := parseNumber(plain)
	if errors.Is(err, errNotNumber) {
		return 0, fmt.Errorf("%s %w", quote(cell), errNotNumber)
	}
	return v, err
}
