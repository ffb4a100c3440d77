// Package printable makes text from a file safe to show.
package printable

import (
	"strconv"
	"strings"
	"unicode"
)

// Escape spells as Go would each character that could command a terminal, or that XML forbids. Tabs and line
// ends stay.
func Escape(text string) string {
	if !strings.ContainsFunc(text, needsEscape) {
		return text
	}
	var b strings.Builder
	for _, r := range text {
		if needsEscape(r) {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// needsEscape counts in the mark that stands for a byte which is not UTF-8, and the two code points after it.
func needsEscape(r rune) bool {
	return unicode.IsControl(r) && r != '\t' && r != '\n' || unicode.ReplacementChar <= r && r <= 0xffff
}
