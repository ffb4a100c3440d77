package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ballast/ballast/internal/expression"
)

// findParameters takes the names in the model that are not columns for parameters. It leaves out one that is more
// likely a slip, for Bind to point at, and then returns the reason.
func (m *model) findParameters() (doubt string) {
	names := m.left.Minus(m.right).Names()
	unknown := slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		return slices.Contains(m.names, name) || expression.IsPi(name) || m.isColumn(name)
	})
	if len(unknown) > 0 || len(m.names) == 0 || m.incomplete() {
		// In sin(t/T), T is no other spelling of the column t.
		for _, name := range names {
			if column := m.table.Match(name); column != name && strings.EqualFold(column, name) && slices.Contains(names, column) {
				unknown = append(unknown, name)
			}
		}
	}
	for _, side := range []*expression.Formula{m.right, m.left} {
		isUnknown := func(name string) bool { return slices.Contains(unknown, name) }
		isColumn := func(name string) bool { return !slices.Contains(m.names, name) && !isUnknown(name) && m.isColumn(name) }
		if slices.ContainsFunc(side.Names(), isUnknown) && !slices.ContainsFunc(side.Names(), isColumn) {
			m.adopt(names, slices.DeleteFunc(unknown, func(name string) bool { return slices.Contains(side.Names(), name) }))
			return fmt.Sprintf("; %s has no column in it, so any parameter there needs --start or --bounds", side)
		}
	}
	for k, name := range unknown {
		if why := m.suspicion(name, names); why != "" {
			m.adopt(names, slices.Delete(unknown, k, k+1))
			return fmt.Sprintf("; %s, so if it is a parameter, give it --start or --bounds", why)
		}
	}
	m.adopt(names, unknown)
	return ""
}

// suspicion says why a name that is no column may not be meant as a parameter, or returns "".
func (m *model) suspicion(name string, used []string) string {
	if m.left.Minus(m.right).TakesForE(name) {
		return name + " looks like Euler's number"
	}
	for _, column := range m.table.Names() {
		isUsed := slices.ContainsFunc(used, func(other string) bool { return m.table.Match(other) == column })
		if m.table.Match(name) != column && resembles(name, column, isUsed) {
			return fmt.Sprintf("%s looks like the column %s", expression.Quote(name), expression.Quote(column))
		}
	}
	return ""
}

// resembles reports whether a name looks like a slip for a column. Short names are all alike, and a column's name with
// something added, as in x0 or time_half, is a common name for a parameter. So neither counts, and nor does
// another first letter, as in rate and date.
func resembles(name, column string, columnIsUsed bool) bool {
	const digits, shortest, long = "0123456789", 3, 8
	name, column = strings.ToLower(name), strings.ToLower(column)
	if bare, _, found := strings.Cut(column, " ("); found {
		column = bare
	}
	a, b := []rune(name), []rune(column)
	stem, columnStem := strings.TrimRight(name, digits), strings.TrimRight(column, digits)
	switch {
	case name == column+column:
		return true
	case stem != name && columnStem != column: // x3 beside x1 and x2, but not x0
		return stem == columnStem && name != stem+"0"
	case stem == column || min(len(a), len(b)) < shortest || max(len(a), len(b)) == shortest && columnIsUsed:
		return false
	case strings.HasPrefix(column, name) && !columnIsUsed:
		return true
	}
	return a[0] == b[0] && editDistance(a, b) <= 1+min(len(a), len(b))/long
}

// editDistance is the least number of letters to add, drop, change, or swap with a neighbour, to make b of a.
func editDistance(a, b []rune) int {
	var twoBack, oneBack []int
	for i := 0; i <= len(a); i++ {
		row := make([]int, len(b)+1)
		for j := range row {
			if i == 0 || j == 0 {
				row[j] = i + j
				continue
			}
			row[j] = 1 + min(oneBack[j], row[j-1], oneBack[j-1])
			if a[i-1] == b[j-1] {
				row[j] = min(row[j], oneBack[j-1])
			}
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], twoBack[j-2]+1)
			}
		}
		twoBack, oneBack = oneBack, row
	}
	return oneBack[len(b)]
}
