package matfile

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"
)

// market is a Matrix Market file being read.
type market struct {
	lines
	coordinate bool
	field      string  // "real", "integer" or "pattern"
	mirror     float64 // a[j][i] = mirror·a[i][j]: 1 if symmetric, −1 if skew, 0 if general
	rows, cols int
	entries    int64 // that the file should list
	data       []float64
	infinite   bool // as for the source
}

// market reads the text as Matrix Market, in array or coordinate form.
func (s *source) market() (*mat.Dense, error) {
	m := &market{lines: lines{rest: s.text}, infinite: s.infinite}
	if err := m.read(s); err != nil {
		return nil, atLine(m.number, err)
	}
	return mat.NewDense(m.rows, m.cols, m.data), nil
}

func (m *market) read(s *source) error {
	if err := m.readBanner(); err != nil {
		return err
	}
	if err := m.readSize(s); err != nil {
		return err
	}
	if err := m.checkLength(); err != nil {
		return err
	}
	m.data = make([]float64, m.rows*m.cols)
	var err error
	if m.coordinate {
		err = m.readCoordinates(s)
	} else {
		err = m.readArray()
	}
	if err != nil {
		return err
	}
	if _, more := m.content(); more {
		return fmt.Errorf("more entries than the %d that the header declares", m.entries)
	}
	return nil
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
		var err error
		size[i], err = strconv.ParseInt(words[i], 10, 64)
		ok = err == nil && size[i] >= 0
	}
	if !ok {
		return fmt.Errorf("the size line must be %s, not %s", form, quote(line))
	}
	if err := s.checkSize(size[0], size[1]); err != nil {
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
	listed := func(i, j int) bool { k := i*m.cols + j; return seen[k/8]>>(k%8)&1 != 0 }
	noted := false
	for found := range m.entries {
		line, ok := m.content()
		if !ok {
			return m.truncated(found)
		}
		i, j, v, err := m.entry(line)
		if err != nil {
			return err
		}
		if m.mirror != 0 && i != j && listed(j, i) {
			return fmt.Errorf("entries (%d,%d) and (%d,%d) are both listed; list one triangle, or declare the matrix general", j+1, i+1, i+1, j+1)
		}
		k := i*m.cols + j
		if listed(i, j) && m.field != "pattern" {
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

// entry parses one coordinate line, and returns its indices from 0.
func (m *market) entry(line string) (i, j int, v float64, err error) {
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

func (m *market) set(i, j int, v float64) {
	m.data[i*m.cols+j] = v
	if m.mirror != 0 && i != j {
		m.data[j*m.cols+i] = m.mirror * v
	}
}
