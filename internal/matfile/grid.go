package matfile

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ballast/ballast/internal/memory"
)

// grid is delimited text, parted into what stands above the data and the data's rows.
type grid struct {
	*source
	separator byte
	above     []record // titles, headers and comments
	rows      []record
	width     int // of the widest row
	marks     marks
}

func (s *source) grid() (*grid, error) {
	p := s.splitter()
	records, err := s.records(p)
	if err != nil {
		return nil, err
	}
	start := firstDataRow(records)
	if start < 0 {
		return nil, errors.New("no row of numbers: the file is not Matrix Market, .npy or a table in text")
	}
	g := &grid{source: s, separator: p.separator, above: records[:start:start]}
	g.setRows(records[start:])
	if p.wrapped > 0 {
		s.notef("line %d: a quoted cell runs on to the next line", p.wrapped)
	}
	return g, nil
}

// setRows takes the data's rows from records, which it reuses, leaving out the comments.
func (g *grid) setRows(records []record) {
	noted := false
	g.rows, g.width = records[:0], 0
	for _, r := range records {
		switch {
		case !r.comment:
			g.rows = append(g.rows, r)
			g.width = max(g.width, len(r.cells))
		case !noted && len(r.cells) == g.width && slices.ContainsFunc(r.cells, meantAsNumber):
			noted = true
			g.notef("line %d is left out as a comment, like any that starts with #, %% or //", r.line)
		}
	}
	g.marks = surveyMarks(g.rows, g.separator, g.decimal)
}

var (
	separatorLine = regexp.MustCompile(`^"?(?i:sep)=([,;|\t ])"?[,;\t]*\n`) // as Excel honours
	nistColumns   = regexp.MustCompile(`(?m)^Data:(?:[ \t]+[A-Za-z]\w*)+[ \t]*$`)
)

// splitter starts at the table: after a line that declares the separator, or after the
// description that opens one of NIST's reference data sets.
func (s *source) splitter() *splitter {
	if m := separatorLine.FindStringSubmatch(s.text); m != nil {
		return &splitter{rest: s.text[len(m[0]):], separator: m[1][0], line: 1}
	}
	if strings.HasPrefix(strings.TrimSpace(s.text), "NIST/ITL StRD") {
		if at := nistColumns.FindStringIndex(s.text); at != nil {
			line := strings.Count(s.text[:at[0]], "\n")
			return &splitter{rest: s.text[at[0]+len("Data:"):], separator: ' ', line: line}
		}
	}
	return &splitter{rest: s.text, separator: chooseSeparator(s.text)}
}

func (s *source) records(p *splitter) ([]record, error) {
	const cellBytes, recordBytes = 16, 40
	// Counting separators bounds the cells before any is stored.
	count := int64(strings.Count(p.rest, "\n") + 1)
	cells := count + countSeparators(p.rest, p.separator)
	need := cellBytes*cells + recordBytes*count
	if need > s.limit {
		return nil, s.tooLarge(fmt.Sprintf("a table of %d cells needs %s,", cells, memory.Size(float64(need))))
	}
	if err := memory.Check(fmt.Sprintf("a table of %d cells", cells), float64(cells+need/8)); err != nil {
		return nil, err
	}
	records := make([]record, 0, count)
	for r, ok := p.next(); ok; r, ok = p.next() {
		records = append(records, r)
	}
	return records, nil
}

func countSeparators(text string, separator byte) int64 {
	if separator != ' ' {
		return int64(strings.Count(text, string(separator)))
	}
	var n int64
	for i := 1; i < len(text); i++ {
		if (text[i] == ' ' || text[i] == '\t') && text[i-1] != ' ' && text[i-1] != '\t' {
			n++
		}
	}
	return n
}

// firstDataRow finds the first row with numbers wherever the body of the table has them, and goes
// back from it over rows that have some: those are data with a bad cell, to be reported and not
// passed over as titles. It returns −1 if there are no numbers.
func firstDataRow(records []record) int {
	columns := numberColumns(records)
	numbers := func(r record) (n int) {
		for _, j := range columns {
			if !r.comment && j < len(r.cells) && meantAsNumber(r.cells[j]) {
				n++
			}
		}
		return n
	}
	start := slices.IndexFunc(records, func(r record) bool { return len(columns) > 0 && numbers(r) == len(columns) })
	if start < 0 {
		return slices.IndexFunc(records, func(r record) bool {
			return !r.comment && slices.ContainsFunc(r.cells, meantAsNumber)
		})
	}
	for i := start - 1; i >= 0; i-- {
		r := records[i]
		if r.comment {
			continue
		}
		apart := records[i+1].afterBlank || len(r.cells) != len(records[start].cells)
		if numbers(r) == 0 || apart && r.cells[0] != "" && !meantAsNumber(r.cells[0]) {
			break
		}
		start = i
	}
	return start
}

// numberColumns lists the columns that hold a number in most of the last rows that hold any.
func numberColumns(records []record) []int {
	const sample = 25
	var counts, columns []int
	rows := 0
	for i := len(records) - 1; i >= 0 && rows < sample; i-- {
		r := records[i]
		if r.comment || !slices.ContainsFunc(r.cells, meantAsNumber) {
			continue
		}
		rows++
		counts = append(counts, make([]int, max(0, len(r.cells)-len(counts)))...)
		for j, cell := range r.cells {
			if meantAsNumber(cell) {
				counts[j]++
			}
		}
	}
	for j, count := range counts {
		if 2*count >= rows {
			columns = append(columns, j)
		}
	}
	return columns
}

func (g *grid) column(j int) []string {
	cells := make([]string, len(g.rows))
	for i := range g.rows {
		cells[i] = g.rows[i].cell(j)
	}
	return cells
}

func (g *grid) hasNumbers(j int) bool {
	return slices.ContainsFunc(g.rows, func(r record) bool { return meantAsNumber(r.cell(j)) })
}

// countsUp reports whether the cells are 0, 1, 2, … or 1, 2, 3, …, as an index is.
func countsUp(cells []string) bool {
	if len(cells) == 0 || cells[0] != "0" && cells[0] != "1" {
		return false
	}
	for i, cell := range cells {
		if cell != strconv.Itoa(i+int(cells[0][0]-'0')) {
			return false
		}
	}
	return true
}

// noteTitles tells of the lines above the data that are left out, comments and the header aside.
func (g *grid) noteTitles(header int) {
	var skipped []record
	for _, r := range g.above {
		if !r.comment && r.line != header {
			skipped = append(skipped, r)
		}
	}
	if n := len(skipped); n == 1 {
		g.notef("line %d (%s) is left out as a title or header", skipped[0].line, g.show(skipped[0]))
	} else if n > 1 {
		g.notef("lines %d to %d are left out as titles or headers", skipped[0].line, skipped[n-1].line)
	}
}

func (g *grid) show(r record) string { return quote(strings.Join(r.cells, string(g.separator))) }
