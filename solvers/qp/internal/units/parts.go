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
	// nearest and farthest are of the other sides, zero aside.
	nearest, farthest float64
	// primal is the size of the variables, and dual that of the gradient.
	primal, dual float64
	curvature    float64
	// guessed says that primal is only the distance to a side, which may never be reached.
	guessed bool
}

// sizeParts fixes what balance leaves free: one factor for each part, which multiplies its variables
// and divides its rows. It makes a part's variables as large as its multipliers, and the objective's
// factor then makes both 1 on average.
func (u *Units) sizeParts(d *program.Data) {
	clear(u.parts)
	u.measureSides(d)
	for j := range u.members {
		u.members[j] = j
	}
	partOf := u.Part[d.M:]
	slices.SortFunc(u.members, func(i, j int) int { return partOf[i] - partOf[j] })
	logs, count, leastGuess := 0.0, 0, math.Inf(1) // of the values of the objective
	for rest := u.members; len(rest) > 0; {
		n := 1
		for n < len(rest) && partOf[rest[n]] == partOf[rest[0]] {
			n++
		}
		p := &u.parts[partOf[rest[0]]]
		u.measureObjective(d, p, rest[:n])
		if value := math.Log(p.primal) + math.Log(p.dual); p.guessed && vec.Finite(value) {
			leastGuess = min(leastGuess, value)
		} else if vec.Finite(value) {
			logs, count = logs+float64(n)*value, count+n
		}
		rest = rest[n:]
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
			if side > 0 && vec.Finite(side) {
				p.nearest, p.farthest = min(cmp.Or(p.nearest, side), side), max(p.farthest, side)
			}
		}
	}
}

// measureObjective completes the estimates. They err on the low side, since sides such as 1e30 and
// costs such as 1e9 often stand for what is never reached.
func (u *Units) measureObjective(d *program.Data, p *part, variables []int) {
	typical := func(of []float64, squared bool) float64 {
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
	slope := typical(d.C, false)
	p.curvature = typical(d.Diagonal, true)
	if slope > 0 && p.curvature > 0 {
		p.primal = min(slope/p.curvature, cmp.Or(p.farthest, math.Inf(1)))
	} else if p.forced == 0 {
		p.primal, p.guessed = p.nearest, true
	}
	p.primal = max(p.primal, p.forced)
	p.dual = slope + p.curvature*p.primal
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
