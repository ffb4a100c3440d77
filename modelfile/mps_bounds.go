package modelfile

import (
	"fmt"
	"math"
	"strings"
)

const boundForm = "a type, the name of a set, a column and a value"

func (r *mpsReader) readBound(fields []string) error {
	kind, names := strings.ToUpper(fields[0]), fields[1:]
	var hasValue bool
	switch kind {
	case "LO", "UP", "FX", "LI", "UI":
		hasValue = true
	case "FR", "MI", "PL", "BV", "SC", "SI":
		hasValue = r.endsInValue(names)
	default:
		return fmt.Errorf("%s is not a type of bound: LO, UP, FX, FR, MI or PL", quote(fields[0]))
	}
	value := math.Inf(1)
	if hasValue {
		if len(names) < 2 {
			return r.malformed(fields, boundForm)
		}
		var err error
		if value, err = parseLimit(names[len(names)-1]); err != nil {
			return err
		}
		names = names[:len(names)-1]
	}
	var set, name string
	switch {
	case len(names) == 2:
		set, name = names[0], names[1]
	case len(names) == 1 && (r.isColumn(names[0]) || names[0] != r.sets[r.section].latest):
		name = names[0]
	default:
		return r.malformed(fields, boundForm)
	}
	if !r.isFirstSet(set) {
		return nil
	}
	j, err := r.laterColumn(name)
	if err != nil {
		return err
	}
	return r.bound(j, kind, value)
}

// endsInValue reports whether a bound that needs no value has one. Two fields are either a set and a
// column, or a column and a value.
func (r *mpsReader) endsInValue(fields []string) bool {
	if len(fields) != 2 {
		return len(fields) == 3
	}
	if r.isColumn(fields[1]) || fields[0] == r.sets[r.section].latest {
		return r.nameIsBlank() && isNumber(fields[1])
	}
	return isNumber(fields[1])
}

func (r *mpsReader) bound(j int, kind string, value float64) error {
	c := &r.columns[j]
	switch kind {
	case "LO", "LI":
		c.setLower(value)
	case "UP", "UI":
		c.setUpper(value)
	case "FX":
		c.setLower(value)
		c.setUpper(value)
	case "FR":
		c.setLower(math.Inf(-1))
		c.setUpper(math.Inf(1))
	case "MI":
		c.setLower(math.Inf(-1))
	case "PL":
		c.setUpper(math.Inf(1))
	case "BV":
		c.setLower(0)
		c.setUpper(1)
	case "SC", "SI":
		if value == 0 { // lp_solve's way to write no upper bound
			value = math.Inf(1)
		}
		c.setUpper(value)
	}
	if err := reachable("column", c.name, c.lower, c.upper); err != nil {
		return err
	}
	switch kind {
	case "LI", "UI", "BV":
		return r.declareInteger(j)
	case "SC", "SI":
		c.integer = c.integer || kind == "SI"
		return r.declareSemi(j)
	}
	return nil
}

// defaultBounds applies the two conventions by which a bound that is left out is not 0 or ∞.
func (r *mpsReader) defaultBounds() {
	for j := range r.columns {
		switch c := &r.columns[j]; {
		case c.upper < 0 && !c.hasLower:
			c.lower = math.Inf(-1)
			r.note("negative", "column %s has a negative upper bound and no lower one, so the lower is −∞, not 0", quote(c.name))
		case c.integer && !c.hasLower && !c.hasUpper:
			c.upper = 1
			r.note("binary", "integer column %s has no bounds, so it lies between 0 and 1", quote(c.name))
		}
	}
}
