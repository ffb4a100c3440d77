package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/ballast/ballast/internal/expression"
)

// variables are what fit and minimize adjust, in the order of --start and then of the formula.
type variables struct {
	names        []string
	start        []float64 // NaN where none is given
	lower, upper []float64 // infinite where open
	adopted      []string  // the names that are variables only because they are nothing else
}

func parseVariables(starts, bounds []string) (variables, error) {
	var v variables
	err := eachAssignment("--start", "NAME=VALUE", starts, func(name, text string) error {
		value, err := parseConstant(text)
		if err == nil && math.IsInf(value, 0) {
			err = errors.New("the start must be finite")
		}
		v.add(name, value)
		return err
	})
	if err != nil {
		return v, err
	}
	return v, eachAssignment("--bounds", "NAME=LOW:HIGH", bounds, v.setBounds)
}

// add appends a variable with no bounds.
func (v *variables) add(name string, start float64) {
	v.names, v.start = append(v.names, name), append(v.start, start)
	v.lower, v.upper = append(v.lower, math.Inf(-1)), append(v.upper, math.Inf(1))
}

// adopt adds variables that have no start, and puts all such in the order that they have in the formula's names.
func (v *variables) adopt(order, names []string) {
	for _, name := range order {
		if slices.Contains(names, name) && !slices.Contains(v.names, name) {
			v.add(name, math.NaN())
			v.adopted = append(v.adopted, name)
		}
	}
	places := make([]int, len(v.names))
	for j := range places {
		places[j] = j
	}
	rank := func(j int) int {
		if !math.IsNaN(v.start[j]) {
			return -1
		}
		return slices.Index(order, v.names[j])
	}
	slices.SortStableFunc(places, func(i, j int) int { return rank(i) - rank(j) })
	v.names, v.start, v.lower, v.upper = pick(v.names, places), pick(v.start, places), pick(v.lower, places), pick(v.upper, places)
}

// pick returns the given entries of values, or nil if that is nil.
func pick[T string | float64](values []T, places []int) (picked []T) {
	for k := 0; values != nil && k < len(places); k++ {
		picked = append(picked, values[places[k]])
	}
	return picked
}

// given lists the variables that have a start.
func (v *variables) given() (names []string) {
	for j, start := range v.start {
		if !math.IsNaN(start) {
			names = append(names, v.names[j])
		}
	}
	return names
}

// incomplete reports whether some variable has no start.
func (v *variables) incomplete() bool { return slices.ContainsFunc(v.start, math.IsNaN) }

// eachAssignment visits the items of lists such as "a=1,b=2". A name may come only once.
func eachAssignment(flag, form string, lists []string, visit func(name, text string) error) error {
	seen := map[string]bool{}
	for _, item := range splitItems(strings.Join(lists, ",")) {
		if strings.TrimSpace(item) == "" {
			continue
		}
		name, text, found := strings.Cut(item, "=")
		name = strings.Trim(strings.TrimSpace(name), "\"`'")
		switch {
		case !found || name == "":
			return fmt.Errorf("%s: %q is not %s; commas part the items, and the decimal mark is a point", flag, item, form)
		case seen[name]:
			return fmt.Errorf("%s gives %s twice", flag, expression.Quote(name))
		}
		seen[name] = true
		if err := visit(name, strings.TrimSpace(text)); err != nil {
			return fmt.Errorf("%s %q: %w", flag, item, err)
		}
	}
	return nil
}

// nextAssignment matches the spaces between two items, as in "a=1 b=2".
var nextAssignment = regexp.MustCompile(`^\s+[\pL_][\pL\pN\pM_]*\s*=`)

// splitItems cuts a list at commas and semicolons outside brackets, and at spaces before the next NAME=.
func splitItems(list string) (items []string) {
	start, depth, assigned := 0, 0, false
	for i, r := range list {
		switch {
		case r == '(':
			depth++
		case r == ')':
			depth--
		case r == '=':
			assigned = true
		case depth > 0:
		case r == ',' || r == ';' || assigned && nextAssignment.MatchString(list[i:]):
			items = append(items, list[start:i])
			start, assigned = i+1, false
		}
	}
	return append(items, list[start:])
}

// parseConstant reads a number, an infinity, or arithmetic such as pi/2.
func parseConstant(text string) (float64, error) {
	f, err := expression.Parse(text)
	if err != nil {
		return 0, fmt.Errorf("%q is not a number", text)
	}
	names := []string{"inf", "Inf", "INF", "infinity", "Infinity"}
	if tape, err := f.Bind(expression.Scope{Variables: names, Rows: 1}); err == nil {
		if value := tape.Value(slices.Repeat([]float64{math.Inf(1)}, len(names))); !math.IsNaN(value) {
			return value, nil
		}
	}
	return 0, fmt.Errorf("%q is not a number", text)
}

func (v *variables) setBounds(name, text string) error {
	if !slices.Contains(v.names, name) {
		v.add(name, math.NaN())
	}
	j := slices.Index(v.names, name)
	low, high, found := strings.Cut(text, ":")
	if !found {
		return errors.New("bounds are LOW:HIGH, LOW: or :HIGH")
	}
	lower, lowErr := parseConstant(cmp.Or(low, "-inf"))
	upper, highErr := parseConstant(cmp.Or(high, "inf"))
	if err := cmp.Or(lowErr, highErr); err != nil {
		return err
	}
	if lower > upper || math.IsInf(lower, 1) || math.IsInf(upper, -1) {
		return errors.New("no number lies within these bounds: the lower one comes first")
	}
	v.lower[j], v.upper[j] = lower, upper
	return nil
}

// moveInside moves the start to the nearest point within the bounds, and returns a note for each change.
func (v *variables) moveInside() (notes []string) {
	for j, given := range v.start {
		v.start[j] = min(max(given, v.lower[j]), v.upper[j])
		if v.start[j] != given && !math.IsNaN(given) {
			notes = append(notes, fmt.Sprintf("%s starts at its bound %v, since %v is outside", expression.Quote(v.names[j]), v.start[j], given))
		}
	}
	return notes
}

// checkUsed refuses a variable that the formula lacks, which is most likely a slip.
func (v *variables) checkUsed(f *expression.Formula) error { return v.checkAmong(f.Names()) }

// checkAmong is checkUsed for the given names.
func (v *variables) checkAmong(used []string) error {
	for j, name := range v.names {
		if slices.Contains(used, name) {
			continue
		}
		flag := "--start"
		if math.IsNaN(v.start[j]) {
			flag = "--bounds"
		}
		return fmt.Errorf("%s gives %s, which the formula does not use; it has %s", flag, expression.Quote(name), nameList(used))
	}
	return nil
}

// atBounds names the variables that a bound holds at x.
func (v *variables) atBounds(x []float64) []string {
	names := []string{}
	for j, value := range x {
		if value <= v.lower[j] || value >= v.upper[j] {
			names = append(names, v.names[j])
		}
	}
	return names
}

// spell replaces the x[0], x[1], … of a solver's message by the names.
func (v *variables) spell(message string) string {
	var pairs []string
	for j, name := range v.names {
		pairs = append(pairs, fmt.Sprintf("x[%d]", j), expression.Quote(name))
	}
	return strings.NewReplacer(pairs...).Replace(message)
}

// nameList spells names for a message, as a formula would have them.
func nameList(names []string) string {
	const most = 40
	var spelt []string
	for _, name := range names[:min(most, len(names))] {
		spelt = append(spelt, expression.Quote(name))
	}
	if len(names) > most {
		spelt = append(spelt, fmt.Sprintf("and %d more", len(names)-most))
	}
	return cmp.Or(strings.Join(spelt, ", "), "no name")
}
