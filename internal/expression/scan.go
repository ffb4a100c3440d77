package expression

import (
	"errors"
	"fmt"
	"math"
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
	thenToken // the ? of c ? a : b, or the if of a if c else b
	elseToken // its : or else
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
	quoted bool
	at     int // in bytes
}

func (t token) endsOperand() bool {
	return t.kind == numberToken || t.kind == nameToken || t.kind == closeToken
}

// spelling is the token as a formula would have it.
func (t token) spelling() string {
	if t.kind == nameToken || t.kind == functionToken {
		return Quote(t.text)
	}
	return t.text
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
		',': {kind: commaToken, text: ","}, '=': {kind: equalsToken, text: "="}, '~': {kind: equalsToken, text: "~"},
		'<': {kind: operatorToken, text: "<"}, '>': {kind: operatorToken, text: ">"},
		'≤': {kind: operatorToken, text: "<="}, '≥': {kind: operatorToken, text: ">="}, '≠': {kind: operatorToken, text: "!="},
		'&': {kind: operatorToken, text: "&&"}, '|': {kind: operatorToken, text: "||"},
		'?': {kind: thenToken, text: "?"}, ':': {kind: elseToken, text: ":"},
	}
	// digraphs gives the operator for each that is typed as two characters. MATLAB's begin with a dot.
	digraphs = map[string]string{
		"**": "^", ".^": "^", ".*": "*", "./": "/",
		"<=": "<=", ">=": ">=", "==": "==", "!=": "!=", "&&": "&&", "||": "||",
	}
	// keywords are Python's. They are such only after an operand, where no name could stand.
	keywords = map[string]token{
		"if": {kind: thenToken, text: "if"}, "else": {kind: elseToken, text: "else"},
		"and": {kind: operatorToken, text: "&&"}, "or": {kind: operatorToken, text: "||"},
	}
	// library matches what Python, JavaScript and Go put before a function or a constant.
	library = regexp.MustCompile(`^(?:np|numpy|jnp|[Mm]ath|(?:scipy\.|sp\.)?special)\.`)
	// libraryConstants are by their names in lower case.
	libraryConstants = map[string]float64{"pi": math.Pi, "e": math.E}

	closingQuotes = map[rune]rune{'"': '"', '`': '`', '\'': '\'', '“': '”'}
)

// source is the whole text that the user typed.
type source string

// errorAt describes a fault at a byte of the source, on one line.
func (s source) errorAt(at int, format string, args ...any) error {
	const shown = 16
	cause := strings.ReplaceAll(fmt.Sprintf(format, args...), "\n", " ") // a quoted name may hold one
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
		if len(tokens) > 0 {
			reclassify(&tokens[len(tokens)-1], &t)
		}
		t.at = at
		tokens = append(tokens, t)
		at += size
	}
	if len(tokens) == 0 {
		return nil, errors.New("the formula is empty")
	}
	return append(withoutNamedBases(tokens), token{kind: endToken, at: len(s)}), nil
}

// withoutNamedBases rewrites log(x, base=b) as logb(x, b). No other argument has a name.
func withoutNamedBases(tokens []token) []token {
	var kept []token
	var open []int // in kept, the brackets that are not closed yet
	for _, t := range tokens {
		last := len(kept) - 1
		switch {
		case t.kind == openToken:
			open = append(open, len(kept))
		case t.kind == closeToken && len(open) > 0:
			open = open[:len(open)-1]
		case t.text == "=" && t.kind == equalsToken && len(open) > 0 && kept[last].text == "base" && kept[max(last-1, 0)].kind == commaToken:
			called := &kept[max(open[len(open)-1]-1, 0)]
			if name := plainName(called.text); called.kind == functionToken && (name == "log" || name == "logb") {
				called.text, kept = "logb", kept[:last]
				continue
			}
		}
		kept = append(kept, t)
	}
	return kept
}

// reclassify tells functions and keywords from names, by their neighbours.
func reclassify(before, t *token) {
	if t.kind == openToken && before.kind == nameToken {
		before.kind = functionToken
	}
	if keyword, ok := keywords[t.text]; ok && !t.quoted && before.endsOperand() {
		*t = keyword
	}
}

func (s source) tokenAt(at int) (t token, size int, err error) {
	rest := string(s[at:])
	if text, ok := digraphs[rest[:min(2, len(rest))]]; ok {
		return token{kind: operatorToken, text: text}, 2, nil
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
		return token{kind: nameToken, text: name, quoted: true}, size + len(name) + utf8.RuneLen(closing), nil
	}
	if text := numeral.FindString(rest); text != "" {
		value, err := strconv.ParseFloat(goNumeral.Replace(text), 64)
		if err != nil {
			return t, 0, s.errorAt(at, "the number is too large")
		}
		return token{kind: numberToken, text: text, number: value}, len(text), nil
	}
	if leadingName(rest) != "" {
		return s.nameAt(at)
	}
	if unicode.Is(unicode.No, r) {
		return t, 0, s.errorAt(at, "write a power with ^, as in x^2")
	}
	return t, 0, s.errorAt(at, "%q is not arithmetic: the operators are + - * / ^", r)
}

// nameAt reads a name without quotes. Of np.exp or math.pi, it keeps the function or the constant.
func (s source) nameAt(at int) (t token, size int, err error) {
	rest := string(s[at:])
	prefix := library.FindString(rest)
	name := leadingName(rest[len(prefix):])
	size = len(prefix) + len(name)
	if value, ok := libraryConstants[strings.ToLower(name)]; ok && prefix != "" {
		return token{kind: numberToken, text: rest[:size], number: value}, size, nil
	}
	called := strings.HasPrefix(strings.TrimSpace(rest[size:]), "(")
	if name != "" && prefix != "" && (called || name == "inf") {
		return token{kind: nameToken, text: name}, size, nil
	}
	name = leadingName(rest)
	after := rest[len(name):]
	if strings.HasPrefix(after, ".") || strings.HasPrefix(after, "$") {
		if member := leadingName(after[1:]); member != "" {
			return t, 0, s.dottedName(at, name, after[:1], member)
		}
	}
	return token{kind: nameToken, text: name}, len(name), nil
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
