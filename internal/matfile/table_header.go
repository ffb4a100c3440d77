package matfile

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// findHeader chooses the header, and checks that no row is longer. Without one, its cells are empty.
func (g *grid) findHeader(wanted []string) (record, error) {
	g.promoteUnits()
	header, err := g.chooseHeader(wanted)
	if err != nil {
		return record{}, err
	}
	if header.cells != nil {
		g.reclaimRows(header)
	} else if g.startsWithNames() {
		header = g.rows[0]
		g.promoteFirstRow()
		g.setRows(g.rows)
		g.notef("line %d (%s) is taken for the header, though some of its names are numbers", header.line, g.show(header))
	}
	g.noteAbove(header)
	g.dropSummaries()
	if header.cells == nil {
		header = record{cells: make([]string, g.width), line: g.rows[0].line}
		if g.separator == ' ' {
			header.cells = header.cells[:max(len(g.rows[0].cells), g.usualWidth())]
		}
	}
	for _, r := range g.rows {
		if isEllipsis(r) {
			return record{}, fmt.Errorf("line %d: the table was printed with rows left out; save the whole of it, as CSV for example", r.line)
		}
		if len(r.cells) > len(header.cells) {
			return record{}, g.misaligned(r, header)
		}
	}
	return header, nil
}

// wordCell matches a cell that has a letter before any digit, and so is no mistyped number.
var wordCell = regexp.MustCompile(`^\D*\pL`)

// startsWithNames reports whether the first row is a header in spite of its numbers. It has a word above a column of
// numbers, as in "time,1,2", or is the ",0,1" that pandas writes above its index.
func (g *grid) startsWithNames() bool {
	first, body := g.rows[0], g.rows[1:]
	if len(body) == 0 {
		return false
	}
	if first.cell(0) == "" && countsUp(first.cells[1:]) && countsUp(g.column(0)[1:]) {
		return true
	}
	isText := func(cell string) bool {
		return !meantAsNumber(cell) && !isMissing(cell) && !summaryLabel.MatchString(cell)
	}
	for j, cell := range first.cells {
		if !isText(cell) || !wordCell.MatchString(cell) {
			continue
		}
		if below := g.column(j)[1:]; slices.ContainsFunc(below, meantAsNumber) && !slices.ContainsFunc(below, isText) {
			return true
		}
	}
	return false
}

// isEllipsis reports whether r is the row of dots that pandas prints for the middle of a long table.
func isEllipsis(r record) bool {
	return strings.HasPrefix(r.cells[0], "..") && strings.Trim(strings.Join(r.cells, ""), ".") == ""
}

// noteAbove tells of the lines above the data that are left out, and of a column of row numbers.
func (g *grid) noteAbove(header record) {
	if n := len(g.above); n > 0 && header.cells != nil {
		last := g.above[n-1]
		if last.line > header.line && !last.comment && !rule.MatchString(strings.Join(last.cells, "")) {
			g.notef("line %d (%s) is left out as a row of units", last.line, g.show(last))
			g.above = g.above[:n-1]
		}
	}
	g.noteTitles(header.line)
	i := slices.IndexFunc(g.above, func(r record) bool { return r.line == header.line })
	if i >= 0 && header.cell(0) == "" && len(header.cells) == len(g.above[i].cells)+1 && g.hasNumbers(0) {
		g.notef("line %d has one name too few, so column 1 is taken for row numbers", header.line)
	}
}

// reclaimRows returns to the data the lines below the header that are not units or a rule. They
// have no numbers, but they are observations whose values are missing.
func (g *grid) reclaimRows(header record) {
	first := slices.IndexFunc(g.above, func(r record) bool { return r.line > header.line && !r.comment && !g.isUnits(r) })
	if first >= 0 {
		g.setRows(slices.Concat(g.above[first:], g.rows))
		g.above = g.above[:first]
	}
}

var summaryLabel = regexp.MustCompile(`^(?i:(grand |sub)?totals?|sum|summe|gesamt|mean|average|avg|median|std?\.? ?dev\.?|sd):?$`)

// dropSummaries leaves out the rows of totals and means that end a spreadsheet, which would pass for
// observations where the column of labels is not used.
func (g *grid) dropSummaries() {
	label := func(r record) string {
		return r.cell(max(0, slices.IndexFunc(r.cells, func(cell string) bool { return cell != "" })))
	}
	end := len(g.rows)
	for end > 0 && summaryLabel.MatchString(label(g.rows[end-1])) {
		end--
	}
	if end == len(g.rows) || end == 0 {
		return
	}
	if slices.ContainsFunc(g.rows[:end], func(r record) bool { return summaryLabel.MatchString(label(r)) }) {
		return // such labels are part of the data
	}
	for _, r := range g.rows[end:] {
		g.notef("line %d (%s) is left out as a summary of the rows above it", r.line, quote(label(r)))
	}
	g.rows = g.rows[:end]
}

func (g *grid) misaligned(r, header record) error {
	return fmt.Errorf("line %d has %d cells, but line %d has %d columns", r.line, len(r.cells), header.line, len(header.cells))
}

// chooseHeader returns the line above the data with the most wanted names, and among equals the
// one that names the most columns, unless it is the units of a line above it. It returns no cells if no
// line fits the data.
func (g *grid) chooseHeader(wanted []string) (record, error) {
	var best record
	bestHits, bestNamed, bestFits := 0, 0, false
	for _, r := range g.above {
		r.cells = g.headerCells(r)
		if len(r.cells) > 1 && !slices.ContainsFunc(r.cells, func(cell string) bool { return !isMissing(cell) }) {
			continue // an observation that has no values
		}
		hits, named := 0, 0
		for _, name := range wanted {
			hits += min(1, len(matchName(r.cells, name)))
		}
		fits := g.fits(r)
		for _, cell := range r.cells {
			if cell != "" && fits && !strings.ContainsAny(cell[:1], "([") {
				named++
			}
		}
		better := hits > bestHits || hits == bestHits && named > 0 && named >= bestNamed
		if hits == bestHits && bestFits && g.spellsUnits(r) { // s and m may well be names too
			better = false
		}
		if hits > 0 && bestHits > 0 && fits != bestFits {
			better = fits // a title may well mention the names
		}
		if better && (fits || !r.comment) {
			best, bestHits, bestNamed, bestFits = r, hits, named, fits
		}
	}
	if best.cells != nil && !bestFits {
		return record{}, g.misaligned(g.rows[0], best)
	}
	return best, nil
}

// fits reports whether a line has a name for each cell of the first row, or of most rows. Delimited rows
// may be shorter, since empty cells at the end are not kept.
func (g *grid) fits(header record) bool {
	n, first := len(header.cells), len(g.rows[0].cells)
	return n == first || n > first && n == g.usualWidth() || n > first && g.separator != ' ' && (!header.comment || n == g.width)
}

// usualWidth is the median number of cells in the first rows.
func (g *grid) usualWidth() int {
	const sample = 25
	var widths []int
	for _, r := range g.rows[:min(sample, len(g.rows))] {
		widths = append(widths, len(r.cells))
	}
	slices.Sort(widths)
	return widths[len(widths)/2]
}

// headerCells lines up a possible header with the data. Its names may be parted by spaces where
// the data has tabs, and R and pandas give the row names no name.
func (g *grid) headerCells(r record) []string {
	cells := r.cells
	if words := strings.Fields(cells[0]); len(cells) == 1 && len(words) == g.width && (r.comment || g.separator == '\t') {
		return words
	}
	if !r.comment && (len(cells) == g.width-1 || len(cells) == g.usualWidth()-1) && g.hasRowNames(r) {
		return append([]string{""}, cells...)
	}
	return cells
}

// hasRowNames reports whether the first column names the rows, given a header that is one name short. The
// name that is missing could also be the last, so there must be a sign of it.
func (g *grid) hasRowNames(header record) bool {
	first := g.line(g.rows[0].line)
	labels := g.column(0)
	for i, label := range labels {
		labels[i] = strings.Trim(label, "[],:") // R prints a matrix's rows as [1,] and a data.table's as 1:
	}
	if g.separator != ' ' && g.separator != '\t' { // R quotes its row names, and not its numbers
		return strings.HasPrefix(first, `"`) && !strings.HasSuffix(first, `"`) && distinctWholeNumbers(labels)
	}
	if countsUp(labels) || !g.hasNumbers(0) && g.hasNumbers(len(header.cells)) {
		return true
	}
	// The rows of a table that was filtered or sorted keep their numbers. Printing it leaves the header blank
	// above them, and writing it from R puts them in quotes.
	indent := func(line string) int { return len(line) - len(strings.TrimLeft(line, " ")) }
	blankAbove := indent(g.line(header.line)) >= indent(first)+len(g.rows[0].cells[0])
	return (blankAbove || strings.HasPrefix(first, `"`)) && distinctWholeNumbers(labels)
}

// distinctWholeNumbers passes over pandas's ellipsis, which has an error of its own.
func distinctWholeNumbers(cells []string) bool {
	numbers := make([]uint64, 0, len(cells))
	for _, cell := range cells {
		if strings.HasPrefix(cell, "..") {
			break
		}
		n, err := strconv.ParseUint(cell, 10, 64)
		if err != nil {
			return false
		}
		numbers = append(numbers, n)
	}
	slices.Sort(numbers)
	return len(slices.Compact(numbers)) == len(numbers)
}

// line returns the text of a line, by its number from 1.
func (g *grid) line(number int) (text string) {
	all := lines{rest: g.text}
	for range number {
		text, _ = all.next()
	}
	return text
}
