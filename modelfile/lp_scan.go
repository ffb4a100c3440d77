package modelfile

import "strings"

type tokenKind int

const (
	endOfFile tokenKind = iota
	nameToken
	numberToken
	signToken     // + or −
	relationToken // its word is <=, >= or =, however the file spells it
	symbolToken   // any other character
)

type token struct {
	kind      tokenKind
	word      string
	start     int // in the file
	line      int
	opensLine bool
}

// scanner cuts the text of an LP file into tokens. A copy of it is a place to come back to.
type scanner struct {
	text string
	at   int // just after the token
	token
}

func newScanner(text string) scanner {
	s := scanner{text: text, token: token{line: 1}}
	s.next()
	s.opensLine = true
	return s
}

// peek returns the scanner as it would be after next.
func (s scanner) peek() scanner {
	s.next()
	return s
}

func (s *scanner) next() {
	s.skipBlanks()
	rest := s.text[s.at:]
	s.start = s.at
	var length int
	switch {
	case rest == "":
		s.kind = endOfFile
	case rest[0] == '<' || rest[0] == '>' || rest[0] == '=':
		s.kind = relationToken
		s.word, length = scanRelation(rest)
		s.at += length
		return
	case rest[0] == '+' || rest[0] == '-' && !strings.HasPrefix(rest, "->"):
		s.kind, length = signToken, 1
	case strings.HasPrefix(rest, typographersMinus):
		s.kind, length = signToken, len(typographersMinus)
	case isDigit(rest[0]) || rest[0] == '.' && len(rest) > 1 && isDigit(rest[1]):
		s.kind, length = numberToken, numberLength(rest)
	case endsName[rest[0]] || rest[0] == '[':
		s.kind, length = symbolToken, 1
	default:
		s.kind, length = nameToken, nameLength(rest)
	}
	s.word = rest[:length]
	s.at += length
}

// skipBlanks passes spaces, line ends and comments.
func (s *scanner) skipBlanks() {
	s.opensLine = false
	for ; s.at < len(s.text); s.at++ {
		switch c := s.text[s.at]; {
		case c == '\n':
			s.line, s.opensLine = s.line+1, true
		case c == '\\':
			comment, _, _ := strings.Cut(s.text[s.at:], "\n")
			s.at += len(comment) - 1
		case !isSpace(c):
			return
		}
	}
}

// is reports whether the token is the given symbol, or the given word in either case.
func (t *token) is(word string) bool {
	return len(t.word) == len(word) && strings.EqualFold(t.word, word)
}

// startsWith reports whether the text from the token on starts with prefix, in either case.
func (s *scanner) startsWith(prefix string) bool {
	return strings.EqualFold(s.text[s.start:min(s.start+len(prefix), len(s.text))], prefix)
}

func (s *scanner) isIndented() bool { return s.start > 0 && s.text[s.start-1] != '\n' }

// labelLength returns that of a label and its colon, if the token starts one, and else 0. A label may be
// any word, even a number or a keyword.
func (s *scanner) labelLength() int {
	rest := s.text[s.start:]
	end := 0
	for end < min(len(rest), longestWord+1) && !isSpace(rest[end]) && !strings.ContainsRune(`:\<>=`, rune(rest[end])) {
		end += groupLength(rest[end:])
	}
	colon := len(rest) - len(strings.TrimLeft(rest[end:], " \t"))
	if end == 0 || !strings.HasPrefix(rest[colon:], ":") {
		return 0
	}
	return colon + 1
}

// label reads the label at the token, if there is one.
func (s *scanner) label() string {
	length := s.labelLength()
	if length == 0 {
		return ""
	}
	label := strings.TrimRight(s.text[s.start:s.start+length-1], " \t")
	s.at = s.start + length
	s.next()
	return label
}

const typographersMinus = "−"

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// scanRelation takes < for <=, as the format does, and admits =<, => and ==.
func scanRelation(text string) (relation string, length int) {
	switch pair := text[:min(2, len(text))]; {
	case pair == "<=" || pair == "=<":
		return "<=", 2
	case pair == ">=" || pair == "=>":
		return ">=", 2
	case pair == "==":
		return "=", 2
	case text[0] == '<':
		return "<=", 1
	case text[0] == '>':
		return ">=", 1
	}
	return "=", 1
}

// numberLength takes an e for an exponent only if digits follow: 2e3 is a number, and 2ex is twice ex.
// It takes in a comma before a digit too, so that 1,5 is refused and not read as once the variable ",5".
func numberLength(text string) int {
	digitAt := func(at int) bool { return at < len(text) && isDigit(text[at]) }
	end := 0
	for digitAt(end) || end < len(text) && (text[end] == '.' || text[end] == ',' && digitAt(end+1)) {
		end++
	}
	if end == len(text) || text[end] != 'e' && text[end] != 'E' {
		return end
	}
	exponent := end + 1
	if exponent < len(text) && (text[exponent] == '+' || text[exponent] == '-') {
		exponent++
	}
	for ; digitAt(exponent); exponent++ {
		end = exponent + 1
	}
	return end
}

var endsName = func() (ends [256]bool) {
	for _, c := range []byte(" \t\n\v\f\r\\+-*^<>=:]") {
		ends[c] = true
	}
	return ends
}()

// nameLength stops once the name is too long to be accepted.
func nameLength(text string) int {
	end := 1
	for end < min(len(text), longestWord+1) && !endsName[text[end]] && !strings.HasPrefix(text[end:], typographersMinus) {
		end += groupLength(text[end:])
	}
	return end
}

// groupLength returns the length of an index such as [New-York,-1] that opens the text, or else 1. Programs
// write indices into names as they are, whatever they hold.
func groupLength(text string) int {
	const longest = 255 // of a name, in the programs that write them
	if text[0] != '[' && text[0] != '(' {
		return 1
	}
	depth := 0
	for at := 0; at < min(len(text), longest) && !isSpace(text[at]); at++ {
		switch text[at] {
		case '[', '(':
			depth++
		case ']', ')':
			depth--
		}
		if depth == 0 {
			return at + 1
		}
	}
	return 1
}
