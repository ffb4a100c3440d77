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

	headerRow record // of text
	kept      []int  // the rows that SkipMissing has not left out
}

// Table reads a data table. Columns that the file does not name are col1, col2 and so on.
// Where several lines could be the header, such as names above units, it takes the one that has
// the most of the wanted names.
func (r *Reader) Table(path string, wanted ...string) (*Table, error) {
	t := &Table{file: r.name(path)}
	err := r.read(path, func(s *source) (err error) {
		s.byColumns = true
		c, err := s.parse()
		t.numbers, t.text = c.dense, c.text
		if err != nil {
			return err
		}
		if t.numbers != nil {
			rows, columns := t.numbers.Dims()
			t.names, t.kept = make([]string, columns), make([]int, rows)
			return nil
		}
		t.headerRow, err = t.text.findHeader(wanted)
		t.names, t.kept = t.headerRow.cells, make([]int, len(t.text.rows))
		return err
	})
	if err != nil {
		return nil, err
	}
	for i := range t.kept {
		t.kept[i] = i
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

// HasNumbers reports whether any cell of column j, from 0, is meant as a number, and is no mark of a missing one.
func (t *Table) HasNumbers(j int) bool {
	if t.text == nil {
		return slices.ContainsFunc(t.kept, func(i int) bool { return !t.lacks(i, j) })
	}
	return slices.ContainsFunc(t.text.rows, func(r record) bool { return meantAsNumber(r.cell(j)) && !isMissing(r.cell(j)) })
}

// Place names entry k of a column, from 0, for a message: "data.csv: line 7".
func (t *Table) Place(k int) string {
	return fmt.Sprintf("%s: %s %d", t.file, t.positionUnit(), t.position(t.kept[k]))
}

// Row returns the number, from 1, that entry k of a column has among the file's rows of data.
func (t *Table) Row(k int) int { return t.kept[k] + 1 }

// position is the line of row i in text, and otherwise its number.
func (t *Table) position(i int) int {
	if t.text == nil {
		return i + 1
	}
	return t.text.rows[i].line
}

func (t *Table) positionUnit() string {
	if t.text == nil {
		return "row"
	}
	return "line"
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
	}
	values := make([]float64, len(t.kept))
	for k, i := range t.kept {
		v, err := t.value(i, found[0])
		if err != nil && t.lacks(i, found[0]) {
			err = fmt.Errorf("%w, so %w", err, ErrMissing)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", t.file, err)
		}
		values[k] = v
	}
	return values, nil
}

// value returns the number in row i of the file's data and column j.
func (t *Table) value(i, j int) (v float64, err error) {
	if t.isShort(i) {
		return 0, t.text.misaligned(t.text.rows[i], t.headerRow)
	}
	if t.text != nil {
		v, err = t.text.marks.parse(t.text.rows[i].cell(j))
	} else {
		v = t.numbers.At(i, j)
	}
	if err == nil && !finite(v) {
		err = fmt.Errorf("%v is not finite", v)
	}
	if err != nil {
		return 0, fmt.Errorf("%s %d, column %s: %w", t.positionUnit(), t.position(i), quote(t.names[j]), err)
	}
	return v, nil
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
