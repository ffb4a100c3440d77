package modelfile

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// mostWords is more than any line of data has. What follows them is a comment or a fault, and is not split.
const mostWords = 8

// appendWords splits a line at spaces. It cuts a word short once it is too long to be accepted.
func appendWords(words []string, line string) []string {
	for at := 0; len(words) < mostWords; {
		for at < len(line) && isSpace(line[at]) {
			at++
		}
		if at == len(line) {
			break
		}
		start := at
		for at < len(line) && !isSpace(line[at]) {
			at++
		}
		words = append(words, line[start:min(at, start+longestWord+1)])
	}
	return words
}

// fields returns those of the current line that are not blank, without its comment.
func (r *mpsReader) fields() ([]string, error) {
	if r.fixed {
		return appendFixedFields(r.words[:0], r.text)
	}
	return r.withoutComment(r.words), nil
}

// withoutComment cuts a line at the first word that starts with $, unless that word is a name.
func (r *mpsReader) withoutComment(words []string) []string {
	for k, word := range words {
		if word[0] == '$' && (word == "$" || !r.isName(words, k)) {
			return words[:k]
		}
	}
	return words
}

// isName reports whether word k is a name that has been declared, or stands where a line must have a new one.
func (r *mpsReader) isName(words []string, k int) bool {
	switch r.section {
	case "OBJNAME":
		return k == 0
	case "ROWS":
		return k == 1
	case "BOUNDS":
		return k == 1 || k == 2 && r.isColumn(words[k])
	case "QUADOBJ", "QSECTION", "QMATRIX":
		return r.isColumn(words[k])
	}
	return r.isRow(words[k]) || k == 0 && len(words) > 1 && r.isRow(words[1])
}

// nameIsBlank reports whether the line has only spaces where the fixed format puts a column or a set.
func (r *mpsReader) nameIsBlank() bool {
	const blank = "        "
	return len(r.text) > 12 && r.text[4:12] == blank
}

// fixedColumns has the first and last column of each field, from 1. A number may run on into the
// blank columns after its own.
var fixedColumns = [][2]int{{2, 3}, {5, 12}, {15, 22}, {25, 39}, {40, 47}, {50, 72}}

// appendFixedFields splits a line by columns. A $ that opens the third or fifth field starts a comment.
func appendFixedFields(fields []string, line string) ([]string, error) {
	done := 0
	cutTo := func(column int) string {
		end := 0
		for ; done < column && end < len(line); done++ {
			_, size := utf8.DecodeRuneInString(line[end:])
			end += size
		}
		piece := line[:end]
		line = line[end:]
		return strings.TrimSpace(piece)
	}
	for k, columns := range fixedColumns {
		if cutTo(columns[0]-1) != "" {
			return nil, fmt.Errorf("there is text before column %d, between the fields of the fixed format", columns[0])
		}
		field := cutTo(columns[1])
		if (k == 2 || k == 4) && strings.HasPrefix(field, "$") {
			break
		}
		if field != "" {
			fields = append(fields, field)
		}
	}
	return fields, nil
}
