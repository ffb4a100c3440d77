package formula

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// maxLength is the most bytes in a formula.
const maxLength = 100_000

type kind int

const (
	numberToken kind = iota
	nameToken
	functionToken // a name that a bracket follows
	operatorToken
	openToken
	closeToken
	commaToken
	equalsToken
	endToken
)

// token is one word of a formula.
type token struct {
	kind   kind
	text   string // a name without its quotes, or a symbol in ASCII
	number float64
	at     int // in bytes
}

var (
	numeral = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)([eEdD][-+−]?\d+)?`)
	// goNumeral respells a numeral for strconv.
	goNumeral = strings.NewReplacer("d", "e", "D", "e", "−", "-")

	// symbols includes what comes with a formula that is pasted from a document.
	symbols = map[rune]token{
		'+': {kind: operatorToken, text: "+"}, '^': {kind: operatorToken, text: "^"},
		'-': {kind: operatorToken, text: "-"}, '−': {kind: operatorToken, text: "-"}, '–': {kind: operatorToken, text: "-"},
		'*': {kind: operatorToken, text: "*"}, '×': {kind: operatorToken, text: "*"},
		'·': {kind: operatorToken, text: "*"}, '⋅': {kind: operatorToken, text: "*"},
		'/': {kind: operatorToken, text: "/"}, '÷': {kind: operatorToken, text: "/"},
		'(': {kind: openToken, text: "("}, ')': {kind: closeToken, text: ")"},
		'[': {kind: openToken, text: "["}, ']': {kind: closeToken, text: "]"},
		',': {kind: commaToken, text: ","}, '=': {kind: equalsToken, text: "="},
	}
	closingQuotes = map[rune]rune{'"': '"', '`': '`', '\'': '\'', '“': '”'}
)

// source is the whole text that the user typed.
type source string

// errorAt describes a fault at a byte of the source, on one line.
func (s source) errorAt(at int, format string, args ...any) error {
	const shown = 16
	cause := fmt.Sprintf(format, args...)
	rest := []rune(string(s[at:]))
	if len(rest) == 0 {
		return fmt.Errorf("at the end: %s", cause)
	}
	if len(rest) > shown {
		rest = append(rest[:shown], '…')
	}
	return fmt.Errorf("character %d, at %q: %s", utf8.RuneCountInString(string(s[:at]))+1, string(rest), cause)
}

// scan cuts the source into tokens, the last of which is an endToken.
func (s source) scan() ([]token, error) {
	if len(s) > maxLength {
		return nil, fmt.Errorf("the formula is too long: %d bytes, and the limit is %d", len(s), maxLength)
	}
	var tokens []token
	for at := 0; at < len(s); {
		if r, size := utf8.DecodeRuneInString(string(s[at:])); unicode.IsSpace(r) {
			at += size
			continue
		}
		t, size, err := s.tokenAt(at)
		if err != nil {
			return nil, err
		}
		if last := len(tokens) - 1; t.kind == openToken && last >= 0 && tokens[last].kind == nameToken {
			tokens[last].kind = functionToken
		}
		t.at = at
		tokens = append(tokens, t)
		at += size
	}
	if len(tokens) == 0 {
		return nil, errors.New("the formula is empty")
	}
	return append(tokens, token{kind: endToken, at: len(s)}), nil
}

func (s source) tokenAt(at int) (t token, size int, err error) {
	rest := string(s[at:])
	if strings.HasPrefix(rest, "**") {
		return symbols['^'], 2, nil
	}
	r, size := utf8.DecodeRuneInString(rest)
	if t, ok := symbols[r]; ok {
		return t, size, nil
	}
	if closing, ok := closingQuotes[r]; ok {
		name, _, closed := strings.Cut(rest[size:], string(closing))
		if !closed || name == "" {
			return t, 0, s.errorAt(at, "a quoted name must have some text and a closing quote")
		}
		return token{kind: nameToken, text: name}, size + len(name) + utf8.RuneLen(closing), nil
	}
	if text := numeral.FindString(rest); text != "" {
		value, err := strconv.ParseFloat(goNumeral.Replace(text), 64)
		if err != nil {
			return t, 0, s.errorAt(at, "the number is too large")
		}
		return token{kind: numberToken, text: text, number: value}, len(text), nil
	}
	if name := leadingName(rest); name != "" {
		return token{kind: nameToken, text: name}, len(name), nil
	}
	if unicode.Is(unicode.No, r) {
		return t, 0, s.errorAt(at, "write a power with ^, as in x^2")
	}
	return t, 0, s.errorAt(at, "%q is not arithmetic: the operators are + - * / ^", r)
}

// leadingName returns the name at the start of text, if there is one.
func leadingName(text string) string {
	for i, r := range text {
		inner := unicode.IsDigit(r) || unicode.IsMark(r) || '₀' <= r && r <= '₉'
		if !unicode.IsLetter(r) && r != '_' && (i == 0 || !inner) {
			return text[:i]
		}
	}
	return text
}

// Quote spells a name as a formula must: as it is, or in quotes.
func Quote(name string) string {
	switch {
	case name != "" && leadingName(name) == name:
		return name
	case strings.Contains(name, `"`):
		return "`" + name + "`"
	}
	return `"` + name + `"`
}
