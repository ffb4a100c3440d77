package fit

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ballast/ballast/internal/expression"
	"github.com/ballast/ballast/internal/named"
)

// findParameters takes the names in the equation that are not columns for parameters. It refuses one that is not declared,
// and is more likely a slip.
func (e equation) findParameters(columns []string, declared func(name string) bool) ([]string, error) {
	parameters := slices.DeleteFunc(e.difference.Names(), func(name string) bool {
		return !declared(name) && (expression.IsPi(name) || slices.Contains(columns, name))
	})
	undeclared := slices.DeleteFunc(slices.Clone(parameters), declared)
	known := "the columns are " + named.List(columns)
	for _, name := range undeclared {
		if why := e.suspicion(name, columns); why != "" {
			return nil, e.difference.Unknown(name, fmt.Sprintf("%s; %s, so if it is a parameter, give it a start or bounds", known, why))
		}
	}
	for _, side := range []*expression.Formula{e.right, e.left} {
		doubtful := slices.DeleteFunc(side.Names(), func(name string) bool { return !slices.Contains(undeclared, name) })
		if len(doubtful) == 0 || usesAny(side, columns) {
			continue
		}
		advice := fmt.Sprintf("%s; %s has no column in it, so any parameter there needs a start or bounds", known, side)
		if len(doubtful) == 1 {
			return nil, side.Unknown(doubtful[0], advice)
		}
		return nil, fmt.Errorf("unknown names %s; %s", named.List(doubtful), advice)
	}
	return parameters, nil
}

// suspicion says why a name that is no column may not be meant as a parameter, or returns "".
func (e equation) suspicion(name string, columns []string) string {
	if e.difference.TakesForE(name) {
		return name + " looks like Euler's number"
	}
	used := e.difference.Names()
	for _, column := range columns {
		if resembles(name, column, slices.Contains(used, column)) {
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
	case name == column: // but for its case or its unit; in sin(t/T), T is no other spelling of t
		return !columnIsUsed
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
