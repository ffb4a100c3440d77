package matfile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"
)

// shape is what a caller needs. It settles whether a row or column that counts up is an index.
type shape int

const (
	anyShape shape = iota
	square
	vector
)

// matrix reads the grid as numbers, without its headers, labels and index.
func (g *grid) matrix(want shape) (*mat.Dense, error) {
	indexed := g.takeNumberedHeader() || g.headerMarksIndex()
	if want == vector && !indexed {
		var err error
		if indexed, err = g.settleCommas(); err != nil {
			return nil, err
		}
	}
	from, to := g.numberSpan()
	if from == 0 && to > 1 && (indexed || g.indexFitsShape(want, to)) {
		g.notef("column 1 is left out as an index")
		from++
	}
	if g.headerFitsShape(want, to-from) {
		g.promoteFirstRow()
	}
	g.noteTitles(0)
	if i := slices.IndexFunc(g.rows[1:], func(r record) bool { return r.afterBlank }); i >= 0 && g.width == 1 {
		g.notef("a blank line above line %d is skipped, and not read as an empty cell", g.rows[i+1].line)
	}
	if err := g.checkRows(to); err != nil {
		return nil, err
	}
	if want == square {
		if err := g.checkLabelOrder(from, to); err != nil {
			return nil, err
		}
	}
	return g.parseColumns(from, to)
}

func (g *grid) parseColumns(from, to int) (*mat.Dense, error) {
	m := mat.NewDense(len(g.rows), to-from, nil)
	for i, r := range g.rows {
		row := m.RawRowView(i)
		for j := from; j < to; j++ {
			var err error
			if row[j-from], err = g.marks.parse(r.cell(j)); err == nil {
				continue
			}
			v, ok := infinity(r.cell(j))
			if !ok || !g.infinite {
				return nil, fmt.Errorf("line %d, column %d: %w", r.line, j+1, err)
			}
			row[j-from] = v
		}
	}
	return m, nil
}

func (g *grid) promoteFirstRow() {
	g.above, g.rows = append(g.above, g.rows[0]), g.rows[1:]
}

// takeNumberedHeader moves a first row such as ",0,1,2" above the data: a corner that is no
// number, then numbers that count up or repeat the first column.
func (g *grid) takeNumberedHeader() bool {
	index := g.column(0)[1:]
	if len(index) == 0 || !meantAsNumber(index[0]) {
		return false
	}
	corner, labels := g.rows[0].cells[0], g.rows[0].cells[1:]
	if g.separator == ' ' && len(labels) == g.width-2 && corner == "0" && index[0] == "0" && countsUp(index) {
		corner, labels = "", g.rows[0].cells // spaces cannot show an empty corner
	}
	numbered := countsUp(labels) && countsUp(index) && labels[0] == "0"
	if len(labels) > 1 {
		numbered = slices.Equal(labels, index) || countsUp(labels) && (corner == "" || countsUp(index))
	}
	if !numbered || meantAsNumber(corner) {
		return false
	}
	if !countsUp(labels) { // a symmetric matrix with a bad first cell looks the same
		g.notef("line %d, column 1: %s is not a number, so that row and column are taken for labels", g.rows[0].line, quote(corner))
	}
	g.promoteFirstRow()
	return true
}

// checkLabelOrder refuses a matrix whose rows and columns have the same labels in different orders.
func (g *grid) checkLabelOrder(from, to int) error {
	header := g.header()
	if len(header) < to {
		return nil
	}
	across, down := header[from:to], g.column(to)
	if from > 0 {
		down = g.column(from - 1)
	}
	if slices.Equal(across, down) || !slices.Equal(slices.Sorted(slices.Values(across)), slices.Sorted(slices.Values(down))) {
		return nil
	}
	return fmt.Errorf("line %d: the columns have the labels of the rows, but in another order", g.above[len(g.above)-1].line)
}

// header returns the line just above the data, unless it is a comment.
func (g *grid) header() []string {
	if n := len(g.above); n > 0 && !g.above[n-1].comment {
		return g.above[n-1].cells
	}
	return nil
}

// headerMarksIndex reports whether the header names every column but the first, as pandas and R
// write it, or calls the first an index.
func (g *grid) headerMarksIndex() bool {
	header := g.header()
	return len(header) == g.width && !slices.Contains(header[1:], "") &&
		slices.Contains([]string{"", "index", "unnamed: 0"}, strings.ToLower(header[0]))
}

// indexFitsShape reports whether the first column counts up and is one too many.
func (g *grid) indexFitsShape(want shape, columns int) bool {
	n := len(g.rows)
	switch {
	case n < 2 || !countsUp(g.column(0)):
		return false
	case want == square:
		return columns == n+1
	case n == 2 && g.header() == nil: // "1 2 / 2 1" is more likely a matrix given by mistake
		return false
	case want == vector:
		return columns == 2
	default:
		return columns == g.wantCols+1
	}
}

// headerFitsShape reports whether the first row counts up from 0 and is one too many.
func (g *grid) headerFitsShape(want shape, columns int) bool {
	rows := g.wantRows
	if want == square {
		rows = columns
	}
	return rows > 0 && columns > 1 && len(g.rows) == rows+1 && g.rows[0].cell(0) == "0" && countsUp(g.rows[0].cells)
}

// numberSpan returns the columns that remain when text is left out on both sides.
func (g *grid) numberSpan() (from, to int) {
	to = g.width
	for to > 1 && !g.hasNumbers(to-1) {
		to--
	}
	for from < to-1 && !g.hasNumbers(from) {
		from++
	}
	if from > 0 || to < g.width {
		g.notef("only columns %d to %d of %d hold numbers; the rest are left out", from+1, to, g.width)
	}
	return from, to
}

// checkRows refuses rows that end before column to, or too soon to tell which cell is missing.
func (g *grid) checkRows(to int) error {
	long := slices.IndexFunc(g.rows, func(r record) bool { return len(r.cells) >= to })
	for _, r := range g.rows {
		if len(r.cells) < to && long >= 0 {
			return fmt.Errorf("line %d, column %d: the cell is empty or the row is truncated (line %d has %d columns)",
				r.line, len(r.cells)+1, g.rows[long].line, len(g.rows[long].cells))
		}
	}
	return nil
}

var (
	commaNumber = regexp.MustCompile(`^[+\-−]?\d+(,\d+([eEdD][+-]?\d+)?)?$`)
	notAPair    = regexp.MustCompile(`^[-−]0,|,0\d`)
)

// settleCommas deals with a vector whose lines are all like 1,5: one number with a decimal comma,
// or two columns. It reports whether the first column is known to be an index.
func (g *grid) settleCommas() (indexed bool, err error) {
	if g.separator != ',' || g.width != 2 || len(g.rows) < 2 || len(g.header()) == 2 {
		return false, nil
	}
	joined := slices.Clone(g.rows)
	certain := g.decimal == Comma || len(g.header()) == 1 && !countsUp(g.column(0))
	for i, r := range g.rows {
		text := strings.Join(r.cells, ",")
		if !commaNumber.MatchString(text) {
			return false, nil
		}
		certain = certain || notAPair.MatchString(text)
		joined[i].cells = []string{text}
	}
	switch {
	case g.decimal == Point:
		return countsUp(g.column(0)), nil
	case !certain:
		r := g.rows[slices.IndexFunc(g.rows, func(r record) bool { return len(r.cells) == 2 })]
		return false, fmt.Errorf("line %d: %s %w in a vector: it may be two columns, or one number with a decimal comma",
			r.line, g.show(r), ErrAmbiguous)
	}
	g.setRows(joined)
	g.notef("commas are read as decimal marks")
	return false, nil
}
