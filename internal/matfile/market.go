package matfile

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/csc"
)

// market is a Matrix Market file being read.
type market struct {
	lines
	coordinate bool
	field      string  // "real", "integer" or "pattern"
	mirror     float64 // a[j][i] = mirror·a[i][j]: 1 if symmetric, −1 if skew, 0 if general
	rows, cols int
	entries    int64 // that the file should list
	infinite   bool  // as for the source
	sparse     bool  // the matrix is to stay sparse

	data    []float64   // by rows, or else the values of pattern
	pattern *csc.Matrix // the places that a sparse file lists
}

// market reads the text as Matrix Market, in array or coordinate form.
func (s *source) market() (content, error) {
	m := &market{lines: lines{rest: s.text}, infinite: s.infinite}
	c, err := m.read(s)
	if err != nil {
		return content{}, atLine(m.number, err)
	}
	if _, more := m.content(); more {
		return content{}, atLine(m.number, fmt.Errorf("more entries than the %d that the header declares", m.entries))
	}
	return c, nil
}

func (m *market) read(s *source) (c content, err error) {
	if err := m.readBanner(); err != nil {
		return c, err
	}
	if err := m.readSize(s); err != nil {
		return c, err
	}
	if err := m.checkLength(); err != nil {
		return c, err
	}
	if m.sparse {
		c.sparse, err = m.readSparse(s)
		return c, err
	}
	m.data = make([]float64, m.rows*m.cols)
	c.dense = mat.NewDense(m.rows, m.cols, m.data)
	if m.coordinate {
		return c, m.readCoordinates(s)
	}
	return c, m.readArray()
}

// isBanner reports whether a line opens with %%MatrixMarket, in any case and with any number of %.
func isBanner(line string) bool {
	const name = "MatrixMarket"
	line = strings.TrimSpace(line)
	rest := strings.TrimLeft(line, "% \t")
	return strings.HasPrefix(line, "%") && len(rest) >= len(name) && strings.EqualFold(rest[:len(name)], name)
}

// hasBanner reports whether a banner comes before anything but comments.
func hasBanner(text string) bool {
	for line := range strings.Lines(text) {
		if isBanner(line) {
			return true
		}
		if strings.TrimSpace(line) != "" && !isComment(line) {
			break
		}
	}
	return false
}

func (m *market) readBanner() error {
	line, ok := m.next()
	for ok && !isBanner(line) {
		line, ok = m.next()
	}
	words := strings.Fields(strings.ToLower(strings.TrimLeft(line, "% \t")))
	if len(words) != 5 || words[1] != "matrix" {
		return errors.New(`the banner must be like "%%MatrixMarket matrix coordinate real general"`)
	}
	switch words[2] {
	case "coordinate":
		m.coordinate = true
	case "array":
	default:
		return fmt.Errorf("the format %s is neither coordinate nor array", quote(words[2]))
	}
	switch m.field = words[3]; {
	case m.field == "complex":
		return errComplex
	case m.field == "double":
		m.field = "real"
	case m.field == "unsigned-integer":
		m.field = "integer"
	case m.field == "pattern" && !m.coordinate:
		return errors.New("a pattern needs the coordinate format")
	case m.field != "real" && m.field != "integer" && m.field != "pattern":
		return fmt.Errorf("the field %s is not real, integer or pattern", quote(m.field))
	}
	m.mirror, ok = map[string]float64{"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}[words[4]]
	if !ok {
		return fmt.Errorf("the symmetry %s is not general, symmetric or skew-symmetric", quote(words[4]))
	}
	return nil
}

var errComplex = errors.New("the entries are complex; only real matrices are supported")

func (m *market) readSize(s *source) error {
	line, ok := m.content()
	if !ok {
		return errors.New("truncated: the file ends before its size line")
	}
	want, form := 2, "ROWS COLUMNS"
	if m.coordinate {
		want, form = 3, "ROWS COLUMNS ENTRIES"
	}
	var size [3]int64
	words := strings.Fields(line)
	ok = len(words) == want
	for i := 0; ok && i < want; i++ {
		count, err := strconv.ParseInt(words[i], 10, 64)
		size[i], ok = count, err == nil && count >= 0
	}
	if !ok {
		return fmt.Errorf("the size line must be %s, not %s", form, quote(line))
	}
	m.sparse = s.asStored && m.coordinate && !m.mostlyListed(size)
	var err error
	if m.sparse {
		err = s.checkSparseSize(size[0], size[1], size[2])
	} else {
		err = s.checkSize(size[0], size[1])
	}
	if err != nil {
		return err
	}
	m.rows, m.cols = int(size[0]), int(size[1])
	switch {
	case m.mirror != 0 && m.rows != m.cols:
		return fmt.Errorf("a symmetric or skew-symmetric matrix must be square, not %d×%d", m.rows, m.cols)
	case m.coordinate:
		m.entries = size[2]
	case m.mirror == 0:
		m.entries = size[0] * size[1]
	default: // a triangle, with its diagonal unless skew
		m.entries = size[0] * (size[0] + int64(m.mirror)) / 2
	}
	return nil
}

// checkLength refuses a file far too short for its header, before the matrix is allocated.
func (m *market) checkLength() error {
	if m.entries <= int64(len(m.rest)) {
		return nil
	}
	var found int64
	for _, ok := m.content(); ok; _, ok = m.content() {
		found++
	}
	return m.truncated(found)
}

func (m *market) truncated(found int64) error {
	return fmt.Errorf("truncated: the file ends after %d of its %d entries", found, m.entries)
}

// readArray reads values column by column: only the lower triangle if the matrix is mirrored.
func (m *market) readArray() error {
	var found int64
	for j := range m.cols {
		first := 0
		if m.mirror != 0 {
			first = j
		}
		if m.mirror < 0 {
			first++
		}
		for i := first; i < m.rows; i++ {
			line, ok := m.content()
			if !ok {
				return m.truncated(found)
			}
			v, err := m.value(line)
			if err != nil {
				return fmt.Errorf("entry (%d,%d): %w", i+1, j+1, err)
			}
			m.set(i, j, v)
			found++
		}
	}
	return nil
}

// readCoordinates reads "i j value" lines. Repeats are summed, as in the assembly of a sparse
// matrix. An entry listed in both triangles of a mirrored matrix may be meant once or twice,
// and is refused.
func (m *market) readCoordinates(s *source) error {
	seen := make([]byte, len(m.data)/8+1)
	listed := func(k int) bool { return k >= 0 && seen[k/8]>>(k%8)&1 != 0 }
	noted := false
	for found := range m.entries {
		i, j, v, err := m.nextEntry(found)
		if err != nil {
			return err
		}
		if m.mirror != 0 && i != j && listed(m.place(j, i)) {
			return fmt.Errorf("entries (%d,%d) and (%d,%d) are both listed; list one triangle, or declare the matrix general", j+1, i+1, i+1, j+1)
		}
		k := m.place(i, j)
		if listed(k) && m.field != "pattern" {
			if v += m.data[k]; !finite(v) {
				return fmt.Errorf("entry (%d,%d): the sum of its repeats is not finite", i+1, j+1)
			}
			if !noted {
				noted = true
				s.notef("line %d: entry (%d,%d) is repeated; repeats are summed", m.number, i+1, j+1)
			}
		}
		seen[k/8] |= 1 << (k % 8)
		m.set(i, j, v)
	}
	return nil
}

// nextEntry parses the coordinate line that follows so many others, and returns its indices from 0.
func (m *market) nextEntry(found int64) (i, j int, v float64, err error) {
	line, ok := m.content()
	if !ok {
		return 0, 0, 0, m.truncated(found)
	}
	row, rest := word(line)
	col, rest := word(rest)
	if col == "" {
		return 0, 0, 0, fmt.Errorf("truncated entry %s: a row and a column are needed", quote(line))
	}
	if i, err = parseIndex("row", row, m.rows); err != nil {
		return 0, 0, 0, err
	}
	if j, err = parseIndex("column", col, m.cols); err != nil {
		return 0, 0, 0, err
	}
	v, err = m.value(strings.TrimSpace(rest))
	if err == nil && m.mirror < 0 && i == j && v != 0 {
		err = errors.New("the diagonal of a skew-symmetric matrix must be zero")
	}
	if err != nil {
		return 0, 0, 0, fmt.Errorf("entry (%d,%d): %w", i, j, err)
	}
	return i - 1, j - 1, v, nil
}

func parseIndex(axis, text string, size int) (int, error) {
	i, err := strconv.Atoi(text)
	if err != nil || i < 1 || i > size {
		return 0, fmt.Errorf("the %s index %s is not a whole number from 1 to %d", axis, quote(text), size)
	}
	return i, nil
}

// value parses what is left of a line after its indices, trimmed.
func (m *market) value(text string) (float64, error) {
	if m.field == "pattern" {
		if text != "" {
			return 0, fmt.Errorf("a pattern has no values, but here is %s", quote(text))
		}
		return 1, nil
	}
	v, err := parseNumber(text)
	if err != nil {
		if v, ok := infinity(text); ok && m.infinite {
			return v, nil
		}
		first, rest := word(text)
		switch rest = strings.TrimSpace(rest); {
		case first == "":
			return 0, errors.New("truncated: the value is missing")
		case rest == "":
			return 0, err
		case rest[0] != '%' && rest[0] != '#':
			return 0, fmt.Errorf("a line must hold one value, not %s", quote(text))
		}
		if v, err = parseNumber(first); err != nil {
			return 0, err
		}
	}
	if m.field == "integer" && v != math.Trunc(v) {
		return 0, fmt.Errorf("%s is not an integer, as the banner declares", quote(text))
	}
	return v, nil
}

// place returns the index in data of an element, or −1 if a sparse file does not list it.
func (m *market) place(i, j int) int {
	if m.pattern == nil {
		return i*m.cols + j
	}
	rows, _ := m.pattern.Column(j)
	at, found := slices.BinarySearch(rows, int32(i))
	if !found {
		return -1
	}
	return m.pattern.Start[j] + at
}

func (m *market) set(i, j int, v float64) {
	m.data[m.place(i, j)] = v
	if m.mirror != 0 && i != j && !m.sparse {
		m.data[j*m.cols+i] = m.mirror * v
	}
}
