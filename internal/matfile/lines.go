package matfile

import (
	"fmt"
	"strconv"
	"strings"
)

// lines walks through text whose lines end in "\n", and counts them.
type lines struct {
	rest   string
	number int // of the line last returned, from 1
}

func (l *lines) next() (string, bool) {
	if l.rest == "" {
		return "", false
	}
	line := l.rest
	if i := strings.IndexByte(line, '\n'); i >= 0 {
		line, l.rest = line[:i], line[i+1:]
	} else {
		l.rest = ""
	}
	l.number++
	return line, true
}

// content returns the next line that is neither blank nor a comment, trimmed.
func (l *lines) content() (string, bool) {
	for {
		line, ok := l.next()
		if !ok {
			return "", false
		}
		if line = strings.TrimSpace(line); line != "" && !isComment(line) {
			return line, true
		}
	}
}

// word splits off the first run of characters that are not ASCII space.
func word(s string) (first, rest string) {
	i := 0
	for i < len(s) && s[i] <= ' ' {
		i++
	}
	j := i
	for j < len(s) && s[j] > ' ' {
		j++
	}
	return s[i:j], s[j:]
}

func atLine(number int, err error) error {
	return fmt.Errorf("line %d: %w", number, err)
}

// quote shows a piece of the input in a message, on one line and cut short.
func quote(s string) string {
	const most = 40
	if len(s) > most {
		s = strings.ToValidUTF8(s[:most], "") + "…"
	}
	return strconv.Quote(s)
}
