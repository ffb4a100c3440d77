package modelfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// mpsRow is a row as the file describes it.
type mpsRow struct {
	name             string
	rhs, span        float64
	kind             byte // N, E, L or G
	hasRHS, hasRange bool
}

func (r *mpsReader) malformed(fields []string, want string) error {
	return fmt.Errorf("a line of %s has %s, but this is %s", r.section, want, quote(strings.Join(fields, " ")))
}

func (r *mpsReader) readSense(fields []string) error {
	switch strings.ToUpper(strings.Join(fields, " ")) {
	case "MAX", "MAXIMIZE", "MAXIMISE":
		r.maximize = true
	case "MIN", "MINIMIZE", "MINIMISE":
		r.maximize = false
	default:
		return r.malformed(fields, "MIN or MAX")
	}
	r.senseGiven = true
	return nil
}

func (r *mpsReader) readObjectiveName(fields []string) error {
	if len(fields) != 1 {
		return r.malformed(fields, "the name of a row")
	}
	r.objective = fields[0]
	return nil
}

func (r *mpsReader) readRow(fields []string) error {
	kind := strings.ToUpper(fields[0])
	if len(fields) != 2 || len(kind) != 1 || !strings.Contains("NELG", kind) {
		return r.malformed(fields, "N, E, L or G, and a name")
	}
	name := fields[1]
	if r.isRow(name) {
		return fmt.Errorf("row %s is declared twice", quote(name))
	}
	if kind == "N" && r.objective == "" {
		r.objective = name
	}
	r.rowIndex[name] = len(r.declared)
	r.declared = push(r.declared, mpsRow{name: name, kind: kind[0]})
	return r.size.addName(name)
}

func (r *mpsReader) isRow(name string) bool {
	_, known := r.rowIndex[name]
	return known
}

func (r *mpsReader) row(name string) (int, error) {
	i, known := r.rowIndex[name]
	if !known {
		return 0, fmt.Errorf("row %s is not declared in ROWS", quote(name))
	}
	return i, nil
}

func (r *mpsReader) readColumn(fields []string) error {
	if isMarker, err := r.readMarker(fields); isMarker {
		return err
	}
	switch count := len(fields); {
	case count == 3 || count == 5:
		if err := r.startColumn(fields[0]); err != nil {
			return err
		}
		fields = fields[1:]
	case (count == 2 || count == 4) && r.current >= 0 && r.nameIsBlank(): // it continues the last column
	default:
		return r.malformed(fields, "a column, and one or two pairs of a row and a value")
	}
	for ; len(fields) > 0; fields = fields[2:] {
		i, err := r.row(fields[0])
		if err != nil {
			return err
		}
		v, err := parseCoefficient(fields[1])
		if err != nil {
			return err
		}
		if err := r.addEntry(&r.linear, i, r.current, v); err != nil {
			return err
		}
	}
	return nil
}

// readMarker reads a line of COLUMNS that opens or closes a run of integer columns, if this is one.
func (r *mpsReader) readMarker(fields []string) (isMarker bool, err error) {
	last := fields[len(fields)-1]
	if len(fields) < 2 || isDigit(last[len(last)-1]) {
		return false, nil
	}
	switch strings.ToUpper(strings.Trim(last, `'"`)) {
	case "INTORG":
		r.integer = true
	case "INTEND":
		r.integer = false
	case "SOSORG":
		return true, errors.New("special ordered sets are not supported")
	default:
		return false, nil
	}
	return true, nil
}

func (r *mpsReader) startColumn(name string) (err error) {
	if r.current < 0 || r.columns[r.current].name != name {
		r.current, err = r.column(name)
	}
	if err == nil && r.integer {
		err = r.declareInteger(r.current)
	}
	return err
}

// laterColumn returns the index of a name in a section after COLUMNS. Some programs leave a column out
// of that section if it has no entries.
func (r *mpsReader) laterColumn(name string) (int, error) {
	if j, known := r.columnIndex[name]; known {
		return j, nil
	}
	r.note("undeclared", "line %d: column %s is not in COLUMNS, so it is added with no entries there", r.line, quote(name))
	return r.column(name)
}

func (r *mpsReader) readRightHandSide(fields []string) error {
	return r.readRowValues(fields, func(r *mpsRow) (*float64, *bool) { return &r.rhs, &r.hasRHS })
}

func (r *mpsReader) readRange(fields []string) error {
	return r.readRowValues(fields, func(r *mpsRow) (*float64, *bool) { return &r.span, &r.hasRange })
}

// readRowValues reads a line of RHS or RANGES into the part of a row that slot selects.
func (r *mpsReader) readRowValues(fields []string, slot func(*mpsRow) (value *float64, given *bool)) error {
	if len(fields) < 2 || len(fields) > 5 {
		return r.malformed(fields, "the name of a set, and one or two pairs of a row and a value")
	}
	set := ""
	if len(fields)%2 == 1 {
		set, fields = fields[0], fields[1:]
	}
	used := r.isFirstSet(set)
	for pair := range slices.Chunk(fields, 2) {
		i, err := r.row(pair[0])
		if err != nil {
			return err
		}
		v, err := parseLimit(pair[1])
		if err != nil {
			return err
		}
		if !used {
			continue
		}
		value, given := slot(&r.declared[i])
		if *given {
			return fmt.Errorf("row %s has a second value in %s", quote(pair[0]), r.section)
		}
		*value, *given = v, true
	}
	return nil
}

// sets has the names of the first and the latest set of RHS, RANGES or BOUNDS.
type sets struct{ first, latest string }

// isFirstSet reports whether a line belongs to the first set of its section; the others are alternatives
// to it. A line with a blank name continues the set before it.
func (r *mpsReader) isFirstSet(name string) bool {
	s := r.sets[r.section]
	if name != "" {
		s.latest = name
	}
	if s.first == "" {
		s.first = name
	}
	if s.latest != s.first {
		r.note(r.section, "line %d: %s has several sets; only the first, %s, is used", r.line, r.section, quote(s.first))
	}
	return s.latest == s.first
}

func (r *mpsReader) readQuadratic(fields []string) error {
	switch count := len(fields); {
	case count == 3 || count == 5:
		j, err := r.laterColumn(fields[0])
		if err != nil {
			return err
		}
		r.current, fields = j, fields[1:]
	case (count == 2 || count == 4) && len(r.quadratic) > 0 && r.nameIsBlank(): // it continues the last column
	default:
		return r.malformed(fields, "two columns and a value")
	}
	for ; len(fields) > 0; fields = fields[2:] {
		j, err := r.laterColumn(fields[0])
		if err != nil {
			return err
		}
		v, err := parseCoefficient(fields[1])
		if err != nil {
			return err
		}
		r.whole = append(r.whole, r.section == "QMATRIX")
		if err := r.addEntry(&r.quadratic, r.current, j, v); err != nil {
			return err
		}
	}
	return nil
}
