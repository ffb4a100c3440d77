package matfile

import (
	"regexp"
	"slices"
	"strings"
)

var (
	rule        = regexp.MustCompile(`^[-=+|:]{3,}$`)
	placeholder = regexp.MustCompile(`^(?i:[-?.*–—]*|none|missing|error|n\.?[ad]\.?|.*\s[-\d.,]+)$`)

	// unitSpelling matches products and quotients of common units, such as mg/L, m s-1 and W/(m²·K).
	unitSpelling = regexp.MustCompile(`^(?:1/\(?)?` + unitFactor + `(?:[ /*·.()]+` + unitFactor + `)*\)?$`)
	// columnType matches what R prints in that place, such as <dbl>.
	columnType = regexp.MustCompile(`^<[a-z]+>$`)
	// noUnit matches what stands for the unit of a pure number.
	noUnit = regexp.MustCompile(`^(?:|[-–—]+|1)$`)
)

const unitFactor = `(?:[fpnuµμmcdhkMGT]?(?:[mgsAKNJWVCFSTHLlMΩΩ]|mol|Hz|Pa|bar|eV|Wh|Ah|[Oo]hm|rad|Bq|Gy|Sv|cal)` +
	`|[°º] ?[CFK]?|℃|deg ?[CF]?|[%‰$€£Å]|sec|min|h|hr|d|yr|(?:second|minute|hour|day|week|year|count)s?` +
	`|pp[mb]|rpm|dB|psi|atm|[Tt]orr|mmHg|ft|in|lb|a\.u\.)(?:\^?[-−]?\d|⁻?[¹²³])?`

// spellsUnits reports whether a line has a known unit above some numbers, and a unit or a sign for none above
// all the others. Above labels it may have anything.
func (g *grid) spellsUnits(r record) bool {
	found := false
	for j, cell := range g.headerCells(r) {
		if strings.HasPrefix(cell, "(") || strings.HasPrefix(cell, "[") {
			cell = strings.Trim(cell, "()[]")
		}
		switch {
		case noUnit.MatchString(cell), !g.hasNumbers(j):
		case unitSpelling.MatchString(cell), columnType.MatchString(cell):
			found = true
		default:
			return false
		}
	}
	return found
}

// promoteUnits moves a row of units out of the data, where a 1 for a pure number has put it.
func (g *grid) promoteUnits() {
	if len(g.rows) < 2 || len(g.above) == 0 {
		return
	}
	isUnit := func(cell string) bool { return unitSpelling.MatchString(strings.Trim(cell, "()[]")) }
	if first := g.rows[0]; slices.ContainsFunc(first.cells, isUnit) && g.spellsUnits(first) {
		g.promoteFirstRow()
		g.setRows(g.rows)
	}
}

// isUnits reports whether a line is a rule, spells units, or has words above numbers and none above labels.
func (g *grid) isUnits(r record) bool {
	if rule.MatchString(strings.Join(r.cells, "")) && len(r.cells[0]) > 1 {
		return true
	}
	if g.spellsUnits(r) {
		return true
	}
	units := false
	for j, cell := range g.headerCells(r) {
		switch {
		case placeholder.MatchString(cell):
		case g.hasNumbers(j):
			units = true
		case !trailingUnit.MatchString(cell):
			return false
		}
	}
	return units
}
