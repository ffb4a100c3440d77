package matfile

import (
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/csc"
)

// entryList holds the entries of a sparse matrix in any order.
type entryList struct {
	rows, cols []int32
	values     []float64
}

func newEntryList(room int) *entryList {
	return &entryList{make([]int32, 0, room), make([]int32, 0, room), make([]float64, 0, room)}
}

func (l *entryList) add(i, j int, v float64) {
	l.rows, l.cols, l.values = append(l.rows, int32(i)), append(l.cols, int32(j)), append(l.values, v)
}

// mostlyListed reports whether a coordinate file with this size line has entries for over half of its elements.
func (m *market) mostlyListed(size [3]int64) bool {
	elements := float64(size[0]) * float64(size[1])
	if m.mirror != 0 {
		elements /= 2
	}
	return float64(size[2]) > elements/2
}

// readSparse reads a coordinate file in memory that is proportional to its entries. Few files list an element
// twice, so the first pass does not look for that. If it turns out to be so, a second pass applies the rules
// of readCoordinates.
func (m *market) readSparse(s *source) (mat.Matrix, error) {
	start := m.lines
	list := newEntryList(int(m.entries))
	for found := range m.entries {
		i, j, v, err := m.nextEntry(found)
		if err != nil {
			return nil, err
		}
		list.add(i, j, v)
	}
	a, repeats, err := m.assemble(*list)
	if err == nil && !repeats {
		return a, nil
	}

	clear(list.values)
	m.pattern, err = csc.New(m.rows, m.cols, list.rows, list.cols, list.values)
	if err != nil {
		return nil, err
	}
	m.lines, m.data = start, m.pattern.Value
	if err := m.readCoordinates(s); err != nil {
		return nil, err
	}
	list = newEntryList(len(m.data))
	m.pattern.DoNonZero(list.add)
	a, _, err = m.assemble(*list)
	return a, err
}

// assemble returns the matrix that the entries stand for, and reports whether two of them fell on one element.
func (m *market) assemble(list entryList) (a mat.Matrix, repeats bool, err error) {
	if m.mirror > 0 {
		sym, err := csc.NewSymmetric(m.rows, list.rows, list.cols, list.values)
		if err != nil {
			return nil, false, err
		}
		return sym, len(sym.Lower.Value) < len(list.values), nil
	}
	if m.mirror < 0 {
		for k, v := range list.values {
			if i, j := int(list.rows[k]), int(list.cols[k]); i != j {
				list.add(j, i, -v)
			}
		}
	}
	general, err := csc.New(m.rows, m.cols, list.rows, list.cols, list.values)
	if err != nil {
		return nil, false, err
	}
	return general, len(general.Value) < len(list.values), nil
}
