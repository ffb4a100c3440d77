package modelfile

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// This file has the notes on what the LP format allows, but is more likely a slip of someone who typed the file.

// noteSlips looks at the columns, once all are known.
func (r *lpReader) noteSlips() {
	for _, c := range r.columns {
		if c.upper < 0 && !c.hasLower {
			r.note("negative", "column %s has a negative upper bound, and its lower one is 0 unless the file gives another", quote(c.name))
		}
		if other := r.columnWithin(c.name); other != "" {
			r.note("joined", "%s is read as the name of one variable, which has nothing to do with %s", quote(c.name), quote(other))
		}
	}
}

// columnWithin returns the column that stands before the last operator in a name or after the first, as x does in x/2,
// x² and 3×x, or else "".
func (r *lpReader) columnWithin(name string) string {
	first := strings.IndexFunc(name, looksLikeOperator)
	if first < 0 {
		return ""
	}
	_, size := utf8.DecodeRuneInString(name[first:])
	for _, part := range []string{name[:strings.LastIndexFunc(name, looksLikeOperator)], name[first+size:]} {
		if r.isColumn(part) {
			return part
		}
	}
	return ""
}

// looksLikeOperator is true of the signs that a name may hold, and that mean something in algebra or in a list.
func looksLikeOperator(c rune) bool {
	if c <= unicode.MaxASCII {
		return c == '/' || c == ',' || c == ';'
	}
	return unicode.In(c, unicode.Sm, unicode.P, unicode.No)
}

// noteUnused tells of the variable that a bound or a declaration has just added, if there are more than were known.
func (r *lpReader) noteUnused(known int) {
	if len(r.columns) > known {
		r.note("unused", "variable %s is in neither the objective nor a row before its bound or declaration", quote(r.columns[known].name))
	}
}
