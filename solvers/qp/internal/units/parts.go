package units

import (
	"cmp"
	"math"
	"slices"

	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/program"
)

// part estimates the size of one connected part of a balanced program. Zero stands for no estimate.
type part struct {
	forced float64 // what the sides that exclude the origin ask of a variable
	// slope and curvature are typical of c and G. Without constraints, a variable would go as far as their ratio.
	slope, curvature float64
	// nearest is of the other sides, zero aside, and farthest of those that are not beyond that ratio.
	nearest, farthest float64
	// primal is the size of the variables, and dual that of the gradient.
	primal, dual float64
	variables    int
	// guessed says that primal is only the distance to a side, which may never be reached.
	guessed bool
}

// sizeParts fixes what balance leaves free: one factor for each part, which multiplies its variables
// and divides its rows. It makes a part's variables as large as its multipliers, and the objective's
// factor then makes both 1 on average.
func (u *Units) sizeParts(d *program.Data) {
	clear(u.parts)
	u.measureObjective(d)
	u.measureSides(d)
	logs, count, leastGuess := 0.0, 0, math.Inf(1) // of the values of the objective
	for root := range u.parts {
		p := &u.parts[root]
		if p.variables == 0 {
			continue
		}
		p.estimate()
		if value := math.Log(p.primal) + math.Log(p.dual); p.guessed && vec.Finite(value) {
			leastGuess = min(leastGuess, value)
		} else if vec.Finite(value) {
			logs, count = logs+float64(p.variables)*value, count+p.variables
		}
	}
	if count == 0 && vec.Finite(leastGuess) {
		logs = leastGuess
	}
	u.Objective = powerOfTwo(math.Exp(-logs / float64(max(count, 1))))
	for k, root := range u.Part {
		unit, size := u.parts[root].unit(u.Objective)
		u.Size[root] = size
		if k < d.M {
			u.Row[k] /= unit
		} else {
			u.Variable[k-d.M] *= unit
		}
	}
}

func (u *Units) measureSides(d *program.Data) {
	for k, root := range u.Part {
		p, factor := &u.parts[root], u.Factor(k)
		forced := math.Abs(d.Violation(k, 0)) * factor
		if k < d.M { // its variables can share the distance
			forced /= max(u.counts[k], 1)
		}
		p.forced = max(p.forced, forced)
		for _, side := range [2]float64{-d.Lower[k], d.Upper[k]} {
			side *= factor
			if !(side > 0 && vec.Finite(side)) {
				continue
			}
			p.nearest = min(cmp.Or(p.nearest, side), side)
			if side*p.curvature <= p.slope {
				p.farthest = max(p.farthest, side)
			}
		}
	}
}

// measureObjective takes the medians of the costs and the curvatures in each part, zeros aside.
func (u *Units) measureObjective(d *program.Data) {
	partOf := u.Part[d.M:]
	for j, root := range partOf {
		u.members[j] = j
		u.parts[root].variables++
	}
	slices.SortFunc(u.members, func(i, j int) int { return partOf[i] - partOf[j] })
	typical := func(of []float64, variables []int, squared bool) float64 {
		samples := u.samples[:0]
		for _, j := range variables {
			v := math.Abs(of[j]) * u.Variable[j]
			if squared {
				v *= u.Variable[j]
			}
			if v > 0 {
				samples = append(samples, v)
			}
		}
		return median(samples)
	}
	for rest := u.members; len(rest) > 0; {
		p := &u.parts[partOf[rest[0]]]
		p.slope, p.curvature = typical(d.C, rest[:p.variables], false), typical(d.Diagonal, rest[:p.variables], true)
		rest = rest[p.variables:]
	}
}

// estimate errs on the low side, since sides such as 1e30 and costs such as 1e9 often stand for what is never reached.
func (p *part) estimate() {
	if p.slope > 0 && p.curvature > 0 {
		p.primal = cmp.Or(p.farthest, p.slope/p.curvature)
	} else if p.forced == 0 {
		p.primal, p.guessed = p.nearest, true
	}
	p.primal = max(p.primal, p.forced)
	p.dual = p.slope + p.curvature*p.primal
}

// unit returns the part's unit for its variables, and their size in it.
func (p *part) unit(objective float64) (unit, size float64) {
	if p.primal > 0 && p.dual > 0 {
		unit = math.Sqrt(p.primal) / math.Sqrt(objective*p.dual)
		size = p.primal / unit
		if size <= 1 || !p.guessed {
			return unit, size
		}
	}
	switch {
	case p.curvature > 0:
		return 1 / math.Sqrt(objective*p.curvature), 1
	case p.dual > 0:
		return 1 / (objective * p.dual), 1
	case p.primal > 0:
		return p.primal, 1
	}
	return cmp.Or(p.forced, p.nearest, 1), 1 // a row of zeros has only its sides
}
