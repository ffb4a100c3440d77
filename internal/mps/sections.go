package mps

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

const onlyContinuous = "integer and semi-continuous variables are not supported"

func (f *file) malformed(fields []string, want string) error {
	return fmt.Errorf("a line of %s has %s, but this is %s", f.section, want, quote(strings.Join(fields, " ")))
}

func (f *file) readSense(fields []string) error {
	switch strings.ToUpper(strings.Join(fields, " ")) {
	case "MAX", "MAXIMIZE", "MAXIMISE":
		f.maximize = true
	case "MIN", "MINIMIZE", "MINIMISE":
		f.maximize = false
	default:
		return f.malformed(fields, "MIN or MAX")
	}
	return nil
}

func (f *file) readObjectiveName(fields []string) error {
	if len(fields) != 1 {
		return f.malformed(fields, "the name of a row")
	}
	f.objective = fields[0]
	return nil
}

func (f *file) readRow(fields []string) error {
	kind := strings.ToUpper(fields[0])
	if len(fields) != 2 || !slices.Contains([]string{"N", "E", "L", "G"}, kind) {
		return f.malformed(fields, "N, E, L or G, and a name")
	}
	name := fields[1]
	if _, known := f.rowIndex[name]; known {
		return fmt.Errorf("row %s is declared twice", quote(name))
	}
	if kind == "N" && f.objective == "" {
		f.objective = name
	}
	f.rowIndex[name] = len(f.rows)
	f.rows = append(f.rows, row{name: name, kind: kind[0]})
	return nil
}

func (f *file) readColumn(fields []string) error {
	if slices.ContainsFunc(fields[1:], func(s string) bool { return strings.EqualFold(strings.Trim(s, `'"`), "INTORG") }) {
		return errors.New("an integer marker: " + onlyContinuous)
	}
	if len(fields) != 3 && len(fields) != 5 {
		return f.malformed(fields, "a column, and one or two pairs of a row and a value")
	}
	j, known := f.columnIndex[fields[0]]
	if !known {
		j = len(f.columns)
		f.columnIndex[fields[0]] = j
		f.columns = append(f.columns, column{name: fields[0], upper: math.Inf(1)})
	}
	for pair := range slices.Chunk(fields[1:], 2) {
		i, err := lookUp(f.rowIndex, "row", pair[0])
		if err != nil {
			return err
		}
		if _, repeated := f.linear[position{i, j}]; repeated {
			return fmt.Errorf("column %s has a second entry in row %s", quote(fields[0]), quote(pair[0]))
		}
		if f.linear[position{i, j}], err = parseCoefficient(pair[1]); err != nil {
			return err
		}
	}
	return nil
}

func lookUp(index map[string]int, kind, name string) (int, error) {
	i, known := index[name]
	if !known {
		return 0, fmt.Errorf("%s %s is not declared in %sS", kind, quote(name), strings.ToUpper(kind))
	}
	return i, nil
}

func (f *file) readRightHandSide(fields []string) error {
	return f.readRowValues(fields, func(r *row) (*float64, *bool) { return &r.rhs, &r.hasRHS })
}

func (f *file) readRange(fields []string) error {
	return f.readRowValues(fields, func(r *row) (*float64, *bool) { return &r.span, &r.hasRange })
}

// readRowValues reads a line of RHS or RANGES into the part of a row that slot selects.
func (f *file) readRowValues(fields []string, slot func(*row) (value *float64, given *bool)) error {
	if len(fields) < 2 || len(fields) > 5 {
		return f.malformed(fields, "the name of a set, and one or two pairs of a row and a value")
	}
	named := len(fields) % 2
	used := named == 0 || f.isFirstSet(fields[0])
	for pair := range slices.Chunk(fields[named:], 2) {
		i, err := lookUp(f.rowIndex, "row", pair[0])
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
		value, given := slot(&f.rows[i])
		if *given {
			return fmt.Errorf("row %s has a second value in %s", quote(pair[0]), f.section)
		}
		*value, *given = v, true
	}
	return nil
}

// isFirstSet reports whether name is the first set of this section. The others are alternatives to it.
func (f *file) isFirstSet(name string) bool {
	first, known := f.sets[f.section]
	if !known {
		f.sets[f.section] = name
		return true
	}
	if name != first {
		f.note(fmt.Sprintf("line %d: %s has several sets; only the first, %s, is used", f.line, f.section, quote(first)), f.section)
	}
	return name == first
}

func (f *file) readBound(fields []string) error {
	kind, rest := strings.ToUpper(fields[0]), fields[1:]
	var value float64
	switch kind {
	case "BV", "LI", "UI", "SC", "SI":
		return fmt.Errorf("a bound of type %s: %s", kind, onlyContinuous)
	case "LO", "UP", "FX":
		if len(rest) < 2 {
			return f.malformed(fields, "a type, the name of a set, a column and a value")
		}
		v, err := parseLimit(rest[len(rest)-1])
		if err != nil {
			return err
		}
		value, rest = orInfinite(v), rest[:len(rest)-1]
	case "FR", "MI", "PL":
		if len(rest) == 3 { // a value that means nothing
			rest = rest[:2]
		}
	default:
		return fmt.Errorf("%s is not a type of bound: LO, UP, FX, FR, MI or PL", quote(fields[0]))
	}
	if len(rest) != 1 && len(rest) != 2 {
		return f.malformed(fields, "a type, the name of a set, a column and a value")
	}
	j, err := lookUp(f.columnIndex, "column", rest[len(rest)-1])
	if err != nil || len(rest) == 2 && !f.isFirstSet(rest[0]) {
		return err
	}
	return f.columns[j].bound(kind, value)
}

func (c *column) bound(kind string, value float64) error {
	switch kind {
	case "LO":
		c.lower, c.hasLower = value, true
	case "UP":
		c.upper = value
	case "FX":
		c.lower, c.upper, c.hasLower = value, value, true
	case "FR":
		c.lower, c.upper, c.hasLower = math.Inf(-1), math.Inf(1), true
	case "MI":
		c.lower, c.hasLower = math.Inf(-1), true
	case "PL":
		c.upper = math.Inf(1)
	}
	if math.IsInf(c.lower, 1) || math.IsInf(c.upper, -1) {
		return fmt.Errorf("column %s cannot reach its infinite bound", quote(c.name))
	}
	return nil
}

func (f *file) readQuadratic(fields []string) error {
	if len(fields) != 3 && len(fields) != 5 {
		return f.malformed(fields, "two columns and a value")
	}
	i, err := lookUp(f.columnIndex, "column", fields[0])
	if err != nil {
		return err
	}
	for pair := range slices.Chunk(fields[1:], 2) {
		j, err := lookUp(f.columnIndex, "column", pair[0])
		if err != nil {
			return err
		}
		v, err := parseCoefficient(pair[1])
		if err != nil {
			return err
		}
		at := position{i, j}
		if _, repeated := f.hessian[at]; repeated {
			return fmt.Errorf("columns %s and %s have a second entry", quote(fields[0]), quote(pair[0]))
		}
		f.hessian[at] = v
		f.quadratic = append(f.quadratic, quadraticEntry{at, v, f.section == "QMATRIX", f.line})
	}
	return nil
}
