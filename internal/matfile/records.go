package matfile

import (
	"regexp"
	"slices"
	"strings"
)

// record is one row of delimited text that is not blank.
type record struct {
	cells      []string // trimmed and unquoted, without the empty ones at the end
	line       int
	comment    bool
	afterBlank bool
}

func (r *record) cell(j int) string {
	if j < len(r.cells) {
		return r.cells[j]
	}
	return ""
}

// splitter cuts text into records. Unlike encoding/csv it takes runs of space as a separator,
// spaces around quotes, and a stray quote in a title.
type splitter struct {
	rest      string
	separator byte // ' ' stands for any run of spaces and tabs
	line      int  // lines passed
	wrapped   int  // the first line on which a quoted cell runs on to the next, or 0
	scratch   []string
}

func (p *splitter) next() (record, bool) {
	for blank := false; p.rest != ""; blank = true {
		r := record{line: p.line + 1, afterBlank: blank}
		if r.comment = isComment(p.rest); r.comment {
			line, rest, _ := strings.Cut(p.rest, "\n")
			p.rest, r.cells = rest, splitComment(line, p.separator)
			p.line++
		} else {
			r.cells = p.cells()
		}
		if len(r.cells) > 0 {
			return r, true
		}
	}
	return record{}, false
}

// spreadsheetError matches #N/A, #DIV/0! and their translations: bad values, not comments.
var spreadsheetError = regexp.MustCompile(`^#(N/?[ADV]\b|[¡¿]?[\p{Lu}/0]+[!?])`)

func isComment(text string) bool {
	for text != "" && (text[0] == ' ' || text[0] == '\t') {
		text = text[1:]
	}
	if strings.HasPrefix(text, "#") {
		return !spreadsheetError.MatchString(text)
	}
	return strings.HasPrefix(text, "%") || strings.HasPrefix(text, "//") || strings.HasPrefix(text, "```")
}

// splitComment returns the cells after the comment mark, since they may name the columns.
func splitComment(line string, separator byte) []string {
	p := splitter{rest: strings.TrimLeft(line, " #%/`"), separator: separator}
	return p.cells()
}

// cells consumes one record.
func (p *splitter) cells() []string {
	cells := p.scratch[:0]
	for more := true; more; {
		p.rest = p.skipSpace(p.rest)
		if p.separator == ' ' && strings.HasPrefix(p.rest, "# ") {
			_, p.rest, _ = strings.Cut(p.rest, "\n")
			break
		}
		cell, ok := p.quoted()
		if !ok {
			cell = p.bare()
		}
		cells = append(cells, strings.TrimSpace(cell))
		more = p.rest != "" && p.rest[0] != '\n'
		p.rest = p.rest[min(1, len(p.rest)):]
	}
	p.line++
	p.scratch = cells
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return slices.Clone(cells)
}

func (p *splitter) skipSpace(text string) string {
	for text != "" && (text[0] == ' ' || text[0] == '\t' && p.separator != '\t') {
		text = text[1:]
	}
	return text
}

func (p *splitter) endsCell(c byte) bool {
	return c == p.separator || c == '\n' || c == '\t' && p.separator == ' '
}

func (p *splitter) bare() string {
	text, i := p.rest, 0
	for i < len(text) && !p.endsCell(text[i]) {
		i++
	}
	p.rest = text[i:]
	return text[:i]
}

// quoted consumes a cell in double quotes, if a well-formed one comes next.
func (p *splitter) quoted() (string, bool) {
	if !strings.HasPrefix(p.rest, `"`) {
		return "", false
	}
	rest := p.rest[1:]
	for {
		var closed bool
		if _, rest, closed = strings.Cut(rest, `"`); !closed {
			return "", false
		}
		if !strings.HasPrefix(rest, `"`) {
			break
		}
		rest = rest[1:]
	}
	cell := p.rest[1 : len(p.rest)-len(rest)-1]
	if p.separator != ' ' {
		rest = p.skipSpace(rest)
	}
	if rest != "" && !p.endsCell(rest[0]) {
		return "", false
	}
	breaks := strings.Count(cell, "\n")
	if breaks > 0 && p.wrapped == 0 {
		p.wrapped = p.line + 1
	}
	p.rest, p.line = rest, p.line+breaks
	return strings.ReplaceAll(cell, `""`, `"`), true
}

// chooseSeparator returns the separator that puts the most digits into cells that are numbers,
// in a sample of the text. So 1,5;2,5 splits at the semicolon and 1, 5, 2 at the commas.
func chooseSeparator(text string) byte {
	const sampleBytes = 1 << 16
	text = strings.TrimLeft(text, "\n")
	for skipped := (lines{rest: text}); skipped.rest != "" && isComment(skipped.rest); text = skipped.rest {
		skipped.next()
	}
	text = text[:min(len(text), sampleBytes)]
	best, most := byte(','), 0
	for _, separator := range []byte("\t;, |") {
		if digits := digitsInNumbers(text, separator); digits > most {
			best, most = separator, digits
		}
	}
	return best
}

// digitsInNumbers counts over the rows that the separator splits.
func digitsInNumbers(text string, separator byte) int {
	digits := 0
	p := splitter{rest: text, separator: separator}
	for r, ok := p.next(); ok; r, ok = p.next() {
		if r.comment || len(p.scratch) < 2 || separator == ' ' && len(r.cells) < 2 {
			continue
		}
		for _, cell := range r.cells {
			if meantAsNumber(cell) {
				digits += countDigits(cell)
			} else if separator == '\t' {
				digits += digitsInLabel(cell)
			}
		}
	}
	return digits
}

// digitsInLabel counts what spaces would gain over tabs by cutting up a label such as "Run 12".
func digitsInLabel(cell string) int {
	digits, numbers, words := 0, 0, strings.Fields(cell)
	for _, word := range words {
		if meantAsNumber(word) {
			digits, numbers = digits+countDigits(word), numbers+1
		}
	}
	if numbers == len(words) {
		return 0
	}
	return digits
}

func countDigits(text string) int {
	n := 0
	for _, c := range text {
		if '0' <= c && c <= '9' {
			n++
		}
	}
	return n
}
