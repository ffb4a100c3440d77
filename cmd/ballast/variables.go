package main

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/ballast/ballast/internal/expression"
	"github.com/ballast/ballast/internal/named"
)

// variables are --start and --bounds.
type variables struct {
	named.Given
	started []string // in the order of --start
}

func parseVariables(starts, bounds []string) (variables, error) {
	v := variables{Given: named.Given{Start: map[string]float64{}, Bounds: map[string][2]float64{}}}
	err := eachAssignment("--start", "NAME=VALUE", starts, func(name, text string) (err error) {
		v.started = append(v.started, name)
		v.Start[name], err = expression.ParseConstant(text)
		return err
	})
	if err != nil {
		return v, err
	}
	return v, eachAssignment("--bounds", "NAME=LOW:HIGH", bounds, func(name, text string) error {
		low, high, found := strings.Cut(text, ":")
		if !found {
			return errors.New("bounds are LOW:HIGH, LOW: or :HIGH")
		}
		lower, lowErr := expression.ParseConstant(cmp.Or(low, "-inf"))
		upper, highErr := expression.ParseConstant(cmp.Or(high, "inf"))
		v.Bounds[name] = [2]float64{lower, upper}
		return cmp.Or(lowErr, highErr)
	})
}

// inOrder returns a formula's variables as they are reported: in the order of --start, and then in the formula's.
func (v variables) inOrder(names []string) []string {
	return slices.Concat(v.started, slices.DeleteFunc(slices.Clone(names), func(name string) bool { return slices.Contains(v.started, name) }))
}

// placesIn returns the index in all of each of the names.
func placesIn(all, names []string) (places []int) {
	for _, name := range names {
		places = append(places, slices.Index(all, name))
	}
	return places
}

// atBounds names the variables that a bound holds at x.
func (v variables) atBounds(x byName) []string {
	names := []string{}
	for j, name := range x.names {
		if bounds, ok := v.Bounds[name]; ok && (x.values[j] <= bounds[0] || x.values[j] >= bounds[1]) {
			names = append(names, name)
		}
	}
	return names
}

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
