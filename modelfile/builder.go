package modelfile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/ballast/ballast/internal/dense"
	"github.com/ballast/ballast/internal/matfile"
	"github.com/ballast/ballast/sparse"
)

// builder gathers what a reader of either format finds, and makes the Model of it.
type builder struct {
	opts Options
	line int // the one being read, from 1
	size budget

	maximize    bool
	constant    float64
	doubt       float64 // Model.ConstantDoubt
	columns     []column
	columnIndex map[string]int
	rows        []row
	linear      []entry // of the rows
	quadratic   []entry // of G: one stands for both (i, j) and (j, i), and repeats are summed

	notes []string
	noted map[string]bool
}

type column struct {
	name               string
	cost, lower, upper float64
	hasLower, hasUpper bool // the file gives that bound
	integer, semi      bool // semi lets it be 0 as well as between its bounds
}

type row struct {
	name         string
	lower, upper float64
}

// entry is an element of a matrix, and the line that gave it.
type entry struct {
	i, j  int32
	line  int
	value float64
}

func newBuilder(opts Options) *builder {
	return &builder{
		opts: opts, size: budget{limit: cmp.Or(opts.Limit, matfile.DefaultLimit)},
		columnIndex: map[string]int{}, noted: map[string]bool{},
	}
}

// push appends, and doubles a full list. The quarter by which append grows a long one would copy it four times as often.
func push[T any](list []T, item T) []T {
	if len(list) == cap(list) {
		list = append(make([]T, 0, 2*len(list)+8), list...)
	}
	return append(list, item)
}

// note keeps the first message on each topic.
func (b *builder) note(topic, format string, args ...any) {
	if !b.noted[topic] {
		b.notes, b.noted[topic] = append(b.notes, fmt.Sprintf(format, args...)), true
	}
}

// column returns the index of a name, which it adds if it is new.
func (b *builder) column(name string) (int, error) {
	if j, known := b.columnIndex[name]; known {
		return j, nil
	}
	j := len(b.columns)
	b.columnIndex[name] = j
	b.columns = push(b.columns, column{name: name, upper: math.Inf(1)})
	return j, b.size.addName(name)
}

func (b *builder) isColumn(name string) bool {
	_, known := b.columnIndex[name]
	return known
}

func (b *builder) addEntry(to *[]entry, i, j int, value float64) error {
	*to = push(*to, entry{int32(i), int32(j), b.line, value})
	return b.size.addEntry()
}

func (c *column) setLower(v float64) { c.lower, c.hasLower = orInfinite(v), true }
func (c *column) setUpper(v float64) { c.upper, c.hasUpper = orInfinite(v), true }

// reachable refuses a side that no number meets.
func reachable(kind, name string, lower, upper float64) error {
	if !(lower < math.Inf(1) && upper > math.Inf(-1)) {
		return fmt.Errorf("%s %s cannot reach its infinite side", kind, quote(name))
	}
	return nil
}

// declareInteger and declareSemi refuse the model unless it is to be relaxed.
func (b *builder) declareInteger(j int) error {
	b.columns[j].integer = true
	return b.mustRelax(j, "integer")
}

func (b *builder) declareSemi(j int) error {
	b.columns[j].semi = true
	return b.mustRelax(j, "semi-continuous")
}

func (b *builder) mustRelax(j int, kind string) error {
	if b.opts.Relax {
		return nil
	}
	return fmt.Errorf("column %s is %s: %w", quote(b.columns[j].name), kind, ErrNotContinuous)
}

// relax widens each semi-continuous variable to take in 0, and says what was dropped.
func (b *builder) relax() {
	var integers, semis int
	for j := range b.columns {
		c := &b.columns[j]
		if c.integer {
			integers++
		}
		if c.semi {
			semis++
			c.lower, c.upper = min(c.lower, 0), max(c.upper, 0)
		}
	}
	if integers > 0 {
		b.note("integer", "integrality is dropped from %d of the %d variables, so this is the continuous relaxation", integers, len(b.columns))
	}
	if semis > 0 {
		b.note("semi", "semi-continuity is dropped from %d of the %d variables: each may lie anywhere from 0 to its bounds", semis, len(b.columns))
	}
}

func (b *builder) model() (*Model, error) {
	n := len(b.columns)
	if n == 0 {
		return nil, errors.New("the model has no columns")
	}
	b.relax()
	m := &Model{Maximize: b.maximize, Notes: b.notes, ConstantDoubt: b.doubt, ColumnNames: make([]string, n)}
	if b.opts.Sense != AsWritten {
		m.Maximize = b.opts.Sense == Maximize
	}
	m.Constant = negatedIf(m.Maximize, b.constant)
	p := &m.Problem
	p.C, p.Lower, p.Upper = make([]float64, n), make([]float64, n), make([]float64, n)
	for j, c := range b.columns {
		m.ColumnNames[j], p.C[j], p.Lower[j], p.Upper[j] = c.name, negatedIf(m.Maximize, c.cost), c.lower, c.upper
	}
	if math.IsInf(m.Constant, 0) || math.IsNaN(m.Constant) || !dense.Finite(p.C) {
		return nil, errors.New("the objective has a constant or a cost that is not finite")
	}
	if err := b.fillRows(m); err != nil {
		return nil, err
	}
	if i, j, values := coordinates(b.quadratic, m.Maximize); len(values) > 0 {
		g, err := sparse.NewSymmetric(n, i, j, values)
		if err != nil {
			return nil, fmt.Errorf("the quadratic objective: %w", err)
		}
		p.G = g
	}
	detach(m.ColumnNames)
	detach(m.RowNames)
	return m, nil
}

func (b *builder) fillRows(m *Model) error {
	count, p := len(b.rows), &m.Problem
	if count == 0 {
		return nil
	}
	m.RowNames, p.RowLower, p.RowUpper = make([]string, count), make([]float64, count), make([]float64, count)
	for i, r := range b.rows {
		m.RowNames[i], p.RowLower[i], p.RowUpper[i] = r.name, r.lower, r.upper
	}
	i, j, values := coordinates(b.linear, false)
	rows, err := sparse.NewMatrix(count, len(b.columns), i, j, values)
	if err != nil {
		return fmt.Errorf("the rows: %w", err)
	}
	p.Rows = rows
	return nil
}

// coordinates lists the entries that are not zero, as package sparse takes them.
func coordinates(entries []entry, negate bool) (i, j []int, values []float64) {
	i, j, values = make([]int, 0, len(entries)), make([]int, 0, len(entries)), make([]float64, 0, len(entries))
	for _, e := range entries {
		if e.value != 0 {
			i, j, values = append(i, int(e.i)), append(j, int(e.j)), append(values, negatedIf(negate, e.value))
		}
	}
	return i, j, values
}

// detach copies names out of the file's text, which they would otherwise keep in memory.
func detach(names []string) {
	rest := strings.Clone(strings.Join(names, ""))
	for k, name := range names {
		names[k], rest = rest[:len(name)], rest[len(name):]
	}
}
