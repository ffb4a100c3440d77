// Package named turns starts and bounds that are given by name into the vectors that the solvers take. It has what
// packages fit and formula share, and the way that they word names and errors.
package named

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/ballast/ballast/internal/expression"
)

// Given is what a caller says of the variables.
type Given struct {
	Start  map[string]float64
	Bounds map[string][2]float64
}

// Has reports whether a name has a start or bounds.
func (g Given) Has(name string) bool {
	_, started := g.Start[name]
	_, bounded := g.Bounds[name]
	return started || bounded
}

// Names lists, in alphabetical order, the names that have a start or bounds.
func (g Given) Names() []string {
	names := slices.AppendSeq(slices.Collect(maps.Keys(g.Start)), maps.Keys(g.Bounds))
	slices.Sort(names)
	return slices.Compact(names)
}

// CheckUsed refuses a name that is not among those of the formula, which is most likely a slip.
func (g Given) CheckUsed(used []string) error {
	for _, name := range g.Names() {
		if slices.Contains(used, name) {
			continue
		}
		source := "the bounds give"
		if _, started := g.Start[name]; started {
			source = "the start gives"
		}
		return fmt.Errorf("%s %s, which the formula does not use; it has %s", source, expression.Quote(name), List(used))
	}
	return nil
}

// Variables holds an entry for each name.
type Variables struct {
	Names        []string
	Start        []float64 // within the bounds, or NaN where none is given
	Lower, Upper []float64 // infinite where open
	Notes        []string  // one for each start that has been moved to a bound
}

// Variables checks the start and the bounds of the names.
func (g Given) Variables(names []string) (Variables, error) {
	v := Variables{Names: names}
	for _, name := range names {
		lower, upper := math.Inf(-1), math.Inf(1)
		if bounds, ok := g.Bounds[name]; ok {
			lower, upper = bounds[0], bounds[1]
		}
		if !(lower <= upper) || math.IsInf(lower, 1) || math.IsInf(upper, -1) {
			return v, fmt.Errorf("no number lies within the bounds of %s, from %v to %v; the lower one comes first, and an open end is infinite",
				expression.Quote(name), lower, upper)
		}
		start := math.NaN()
		if given, ok := g.Start[name]; ok {
			if NotFinite(given) {
				return v, fmt.Errorf("the start of %s is %v; it must be finite, or left out", expression.Quote(name), given)
			}
			start = min(max(given, lower), upper)
			if start != given {
				v.Notes = append(v.Notes, fmt.Sprintf("%s starts at its bound %v, since %v is outside", expression.Quote(name), start, given))
			}
		}
		v.Start, v.Lower, v.Upper = append(v.Start, start), append(v.Lower, lower), append(v.Upper, upper)
	}
	return v, nil
}

// Incomplete reports whether some variable has no start.
func (v *Variables) Incomplete() bool { return slices.ContainsFunc(v.Start, math.IsNaN) }

// ByName pairs the names with the entries of x.
func ByName(names []string, x []float64) map[string]float64 {
	values := make(map[string]float64, len(names))
	for j, name := range names {
		values[name] = x[j]
	}
	return values
}

// NotFinite reports whether v is NaN or infinite.
func NotFinite(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }
