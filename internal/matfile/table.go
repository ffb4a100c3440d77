package matfile

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
	"gonum.org/v1/gonum/mat"
)

// Table is data in named columns. A column is parsed only when it is asked for, so the others may
// hold anything.
type Table struct {
	file    string
	names   []string
	header  bool
	text    *grid      // for delimited text, or else
	numbers *mat.Dense // for Matrix Market and .npy
}

// Table reads a data table. Columns that the file does not name are col1, col2 and so on.
// Where several lines could be the header, such as names above units, it takes the one that has
// the most of the wanted names.
func (r *Reader) Table(path string, wanted ...string) (*Table, error) {
	t := &Table{file: Name(path)}
	err := r.read(path, func(s *source) (err error) {
		if t.numbers, t.text, err = s.parse(); err != nil {
			return err
		}
		if t.numbers != nil {
			t.names = make([]string, t.numbers.RawMatrix().Cols)
			return nil
		}
		t.names, err = t.text.columnNames(wanted)
		return err
	})
	if err != nil {
		return nil, err
	}
	for j, name := range t.names {
		if name == "" {
			t.names[j] = positionName(j)
		} else {
			t.header = true
		}
	}
	return t, nil
}

func positionName(j int) string { return "col" + strconv.Itoa(j+1) }

// HasHeader reports whether the file names any column.
func (t *Table) HasHeader() bool { return t.header }

// Match returns the file's spelling of the column that answers to the name, or "" if none does.
func (t *Table) Match(name string) string {
	if found := t.find(name); len(found) > 0 {
		return t.names[found[0]]
	}
	return ""
}

// find lists the columns that answer to the name, or else the one in the position that it gives.
func (t *Table) find(name string) []int {
	if found := matchName(t.names, name); found != nil {
		return found
	}
	for j := range t.names {
		if strings.EqualFold(name, positionName(j)) {
			return []int{j}
		}
	}
	return nil
}

// Names returns the names of the columns, as the file spells them.
func (t *Table) Names() []string { return slices.Clone(t.names) }

// Place names row i, from 0, for a message: "data.csv: line 7".
func (t *Table) Place(i int) string {
	if t.text == nil {
		return fmt.Sprintf("%s: row %d", t.file, i+1)
	}
	return fmt.Sprintf("%s: line %d", t.file, t.text.rows[i].line)
}

// Column returns the finite numbers of a column. An exact name comes first, then one in another
// letter case, then one with its unit left off and _ for its spaces: flow_rate for "Flow rate (l/s)".
// Last, col2 is the second column, whatever its name.
func (t *Table) Column(name string) ([]float64, error) {
	found := t.find(name)
	switch {
	case len(found) == 0:
		return nil, fmt.Errorf("%s: no column is named %s; the columns are %q", t.file, quote(name), t.names)
	case len(found) > 1:
		return nil, fmt.Errorf("%s: the name %s is ambiguous: columns %d and %d both have it", t.file, quote(name), found[0]+1, found[1]+1)
	case t.text == nil:
		return mat.Col(nil, found[0], t.numbers), nil
	}
	values := make([]float64, len(t.text.rows))
	for i, r := range t.text.rows {
		var err error
		if values[i], err = t.text.marks.parse(r.cell(found[0])); err != nil {
			return nil, fmt.Errorf("%s, column %s: %w", t.Place(i), quote(t.names[found[0]]), err)
		}
	}
	return values, nil
}

var trailingUnit = regexp.MustCompile(`\s*(\([^()]*\)|\[[^\[\]]*\])$`)

func matchName(names []string, name string) []int {
	exact := norm.NFC.String
	folded := func(s string) string { return strings.ToLower(exact(s)) }
	bare := func(s string) string {
		parts := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }
		return strings.Join(strings.FieldsFunc(folded(trailingUnit.ReplaceAllString(s, "")), parts), "_")
	}
	var found []int
	for _, spell := range []func(string) string{exact, folded, bare} {
		key := spell(name)
		for j := range names {
			if key != "" && spell(names[j]) == key {
				found = append(found, j)
			}
		}
		if found != nil {
			break
		}
	}
	return found
}

// columnNames chooses the header, and checks that the rows line up with it.
func (g *grid) columnNames(wanted []string) ([]string, error) {
	header, err := g.chooseHeader(wanted)
	if err != nil {
		return nil, err
	}
	if header.cells != nil {
		g.reclaimRows(header)
	}
	g.noteTitles(header.line)
	g.dropSummaries()
	if header.cells == nil {
		header = record{cells: make([]string, g.width), line: g.rows[0].line}
		if g.separator == ' ' {
			header.cells = header.cells[:len(g.rows[0].cells)]
		}
	}
	for _, r := range g.rows {
		// Spaces cannot show which cell is missing.
		if n := len(header.cells); len(r.cells) > n || len(r.cells) < n && g.separator == ' ' {
			return nil, g.misaligned(r, header)
		}
	}
	return header.cells, nil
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

var (
	rule        = regexp.MustCompile(`^[-=+|:]{3,}$`)
	placeholder = regexp.MustCompile(`^(?i:[-?.*–—]*|none|missing|error|n\.?[ad]\.?|.*\s[-\d.,]+)$`)
)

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

// isUnits reports whether a line is a rule, or has words above numbers and none above labels.
func (g *grid) isUnits(r record) bool {
	if rule.MatchString(strings.Join(r.cells, "")) && len(r.cells[0]) > 1 {
		return true
	}
	units := false
	for j, cell := range r.cells {
		switch {
		case placeholder.MatchString(cell):
		case g.hasNumbers(j):
			units = true
		case !trailingUnit.MatchString(cell):
			return false
		}
	}
	return units
}

func (g *grid) misaligned(r, header record) error {
	return fmt.Errorf("line %d has %d cells, but line %d has %d columns", r.line, len(r.cells), header.line, len(header.cells))
}

// chooseHeader returns the line above the data with the most wanted names, and among equals the
// one that names the most columns. It returns no cells if no line fits the data.
func (g *grid) chooseHeader(wanted []string) (record, error) {
	var best record
	bestHits, bestNamed, bestFits := 0, 0, false
	for _, r := range g.above {
		r.cells = g.headerCells(r)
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

// fits reports whether a line has a name for each cell of the first row. Delimited rows may be
// shorter, since empty cells at the end are not kept.
func (g *grid) fits(header record) bool {
	n, first := len(header.cells), len(g.rows[0].cells)
	return n == first || n > first && g.separator != ' ' && (!header.comment || n == g.width)
}

// headerCells lines up a possible header with the data. Its names may be parted by spaces where
// the data has tabs, and R leaves out the name of an index column.
func (g *grid) headerCells(r record) []string {
	cells := r.cells
	if words := strings.Fields(cells[0]); len(cells) == 1 && len(words) == g.width && (r.comment || g.separator == '\t') {
		return words
	}
	if len(cells) == g.width-1 && (g.separator == ' ' || g.separator == '\t') && !r.comment {
		quoted := strings.Contains(g.text, "\n\"1\"") && countsUp(g.column(0))
		if quoted || !g.hasNumbers(0) && g.hasNumbers(g.width-1) {
			return append([]string{""}, cells...)
		}
	}
	return cells
}
