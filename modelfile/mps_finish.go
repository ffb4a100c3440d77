package modelfile

import (
	"fmt"
	"math"
)

// finish does what needs the whole file.
func (r *mpsReader) finish() error {
	if r.senseInComment && !r.senseGiven && r.opts.Sense == AsWritten {
		r.maximize = true
		r.note("sense", "the objective is maximised, since PuLP's comment *SENSE:Maximize says so")
	}
	r.defaultBounds()
	for k, earlier := range earlierAtSamePlace(r.linear, len(r.declared), len(r.columns)) {
		if e := r.linear[k]; earlier >= 0 {
			return fmt.Errorf("line %d: column %s has a second entry in row %s", e.line, quote(r.columns[e.j].name), quote(r.declared[e.i].name))
		}
	}
	if err := r.keepOneTriangle(); err != nil {
		return err
	}
	return r.separateObjective()
}

// earlierAtSamePlace gives for each entry the index of the last one before it in its row and column, or −1.
func earlierAtSamePlace(entries []entry, rows, columns int) []int32 {
	// Link the entries of each column in their order. Indices count from 1 here, so that 0 is none.
	first, next := make([]int32, columns), make([]int32, len(entries))
	for k := len(entries) - 1; k >= 0; k-- {
		j := entries[k].j
		next[k], first[j] = first[j], int32(k+1)
	}
	earlier, latestInRow := make([]int32, len(entries)), make([]int32, rows)
	for _, k := range first {
		for ; k > 0; k = next[k-1] {
			e, latest := entries[k-1], latestInRow[entries[k-1].i]
			earlier[k-1] = -1
			if latest > 0 && entries[latest-1].j == e.j {
				earlier[k-1] = latest - 1
			}
			latestInRow[e.i] = k
		}
	}
	return earlier
}

// keepOneTriangle checks that QUADOBJ lists each pair of columns once and QMATRIX both ways round, and
// zeroes the second of a pair.
func (r *mpsReader) keepOneTriangle() error {
	lower := make([]entry, len(r.quadratic))
	for k, e := range r.quadratic {
		lower[k] = entry{i: max(e.i, e.j), j: min(e.i, e.j)}
	}
	earlier := earlierAtSamePlace(lower, len(r.columns), len(r.columns))
	mirror := make([]float64, len(earlier))
	for k, e := range r.quadratic {
		other := earlier[k]
		switch {
		case other < 0:
			continue
		case r.quadratic[other].i == e.i || earlier[other] >= 0:
			return fmt.Errorf("line %d: %s have a second entry", e.line, r.pair(e))
		case !r.whole[k] || !r.whole[other]:
			return fmt.Errorf("line %d: %s are listed both ways round; use QMATRIX for both triangles", e.line, r.pair(e))
		}
		mirror[k], mirror[other] = r.quadratic[other].value, e.value
	}
	for k, e := range r.quadratic {
		if r.whole[k] && e.i != e.j && math.Abs(mirror[k]-e.value) > 1e-12*math.Abs(e.value) {
			return fmt.Errorf("line %d: QMATRIX is not symmetric: %s have %v, and %v the other way round; use QUADOBJ for one triangle",
				e.line, r.pair(e), e.value, mirror[k])
		}
		if earlier[k] >= 0 {
			r.quadratic[k].value = 0
		}
	}
	return nil
}

func (r *mpsReader) pair(e entry) string {
	return fmt.Sprintf("columns %s and %s", quote(r.columns[e.i].name), quote(r.columns[e.j].name))
}

// separateObjective takes the rows of type N out of the declared ones, which leaves the constraints.
func (r *mpsReader) separateObjective() error {
	objective := int32(-1)
	place := make([]int32, len(r.declared)) // among the constraints
	r.rows = make([]row, 0, len(r.declared))
	for i, d := range r.declared {
		switch {
		case d.kind != 'N':
			lower, upper := d.sides()
			if err := reachable("row", d.name, lower, upper); err != nil {
				return err
			}
			place[i] = int32(len(r.rows))
			r.rows = append(r.rows, row{d.name, lower, upper})
		case d.name == r.objective:
			objective = int32(i)
			r.setConstant(d.rhs)
		default:
			r.note("free rows", "the objective is row %s; other rows of type N are left out", quote(r.objective))
		}
	}
	if objective < 0 && r.objective != "" {
		return fmt.Errorf("OBJNAME: there is no row %s of type N", quote(r.objective))
	}
	kept := r.linear[:0]
	for _, e := range r.linear {
		if e.i == objective {
			r.columns[e.j].cost = e.value
		} else if r.declared[e.i].kind != 'N' {
			e.i = place[e.i]
			kept = append(kept, e)
		}
	}
	r.linear = kept
	return nil
}

// setConstant takes the right-hand side of the objective, on whose sign programs disagree.
func (r *mpsReader) setConstant(rhs float64) {
	if rhs == 0 {
		return
	}
	r.constant = -rhs
	r.doubt = 2 * rhs
	r.note("constant", "the right-hand side of the objective gives it the constant %v, as CPLEX, Clp and HiGHS mean it; GLPK and lp_solve mean %v", -rhs, rhs)
}

// sides applies the right-hand side and the range to a constraint.
func (r mpsRow) sides() (lower, upper float64) {
	rhs, width := orInfinite(r.rhs), math.Inf(1)
	if r.hasRange {
		width = math.Abs(orInfinite(r.span))
	}
	switch {
	case r.kind == 'E' && !r.hasRange:
		return rhs, rhs
	case math.IsInf(width, 1) && (r.kind == 'L' || r.kind == 'E' && r.span < 0):
		return math.Inf(-1), rhs
	case math.IsInf(width, 1):
		return rhs, math.Inf(1)
	case r.kind == 'L' || r.kind == 'E' && r.span < 0:
		return rhs - width, rhs
	}
	return rhs, rhs + width
}
