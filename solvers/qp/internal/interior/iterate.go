package interior

import (
	"math"

	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/program"
)

// side is one finite side of an inequality: sign·(value − limit) + slack = 0, with slack·dual → 0.
type side struct {
	constraint  int
	sign, limit float64 // +1 for an upper side, and −1 for a lower
	slack, dual float64
	residual    float64
	// For the present step: slack/dual, 1/(that + δ), and the entry of the embedding's adjoint.
	ratio, weight, adjoint float64
	// active says that the last step shrank the slack by a larger factor than the dual (Tapia's
	// indicator). Unlike slack < dual, that does not depend on their units.
	active bool
}

// iterate is the present point, in equilibrated units. The multiplier of an inequality is the sum of
// sign·dual over its sides.
type iterate struct {
	program.Point
	sides      []side
	equalities []int
	// flips counts the sides that the last step has made active or inactive.
	flips int
	// aimless says that the objective is zero, so that any feasible point is optimal, with no multipliers.
	aimless bool

	// gradient is Gx + c + Aᵀy[:M] + y[M:].
	gradient []float64
	// kappa is the slack of the duality gap, and mu the mean of it and the products slack·dual.
	kappa                  float64
	mu                     float64
	primalError, dualError float64
	// primalSize and dualSize are the largest variable and the largest term of the gradient, and
	// primalUnit and dualUnit what they were at the start.
	primalSize, dualSize float64
	primalUnit, dualUnit float64
	objectiveSize        float64
}

func (it *iterate) reset(d *program.Data) {
	it.Reset(d)
	it.flips, it.aimless = math.MaxInt, isAimless(d)
	it.gradient = vec.Zeros(it.gradient, d.N)
	it.sides, it.equalities = vec.Resize(it.sides, mostSides(d))[:0], vec.Resize(it.equalities, d.M+d.N)[:0]
	for k := range d.Lower {
		if d.IsEquality(k) {
			it.equalities = append(it.equalities, k)
			continue
		}
		for _, sign := range [2]float64{-1, 1} {
			if limit := d.Side(k, sign); vec.Finite(limit) {
				it.sides = append(it.sides, side{constraint: k, sign: sign, limit: limit})
			}
		}
	}
}

// mostSides is the number to make room for. A dense program has room for all that a later solve may add.
func mostSides(d *program.Data) (count int) {
	for k, lower := range d.Lower {
		for _, limit := range [2]float64{lower, d.Upper[k]} {
			if !d.Compressed() || vec.Finite(limit) && !d.IsEquality(k) {
				count++
			}
		}
	}
	return count
}

func isAimless(d *program.Data) bool { return vec.IsZero(d.C) && vec.IsZero(d.Diagonal) }

// measure computes the residuals and the sizes.
func (it *iterate) measure(d *program.Data) {
	for t := range it.sides {
		it.Y[it.sides[t].constraint] = 0
	}
	for t := range it.sides {
		s := &it.sides[t]
		it.Y[s.constraint] += s.sign * s.dual
	}
	it.Evaluate(d)
	for j := range it.gradient {
		it.gradient[j] = it.Force[j] + d.C[j] + it.Y[d.M+j]
	}
	products, worst := it.kappa, 0.0
	for t := range it.sides {
		s := &it.sides[t]
		s.residual = s.sign*(it.Activity[s.constraint]-s.limit) + s.slack
		products += s.slack * s.dual
		if e := math.Abs(s.residual) - 0x1p-40*s.slack; e > worst { // a distant side has only rounding
			worst = e
		}
	}
	for _, k := range it.equalities {
		worst = max(worst, math.Abs(it.Activity[k]-d.Lower[k]))
	}
	it.mu, it.primalError, it.dualError = products/float64(len(it.sides)+1), worst, vec.MaxAbs(it.gradient)
	it.primalSize = max(vec.MaxAbs(it.X), vanished*it.primalUnit)
	it.dualSize = max(vec.MaxAbs(it.Y[:d.M]), vec.MaxAbs(it.GX), vanished*it.dualUnit)
	for j, g := range d.Diagonal {
		if term := math.Abs(g * it.X[j]); term > it.dualSize {
			it.dualSize = term
		}
	}
	it.objectiveSize = math.Abs(d.Dot(it.X, it.GX)) + math.Abs(d.Dot(it.X, d.C))
}

// vanished is the share of its size at the start below which x or y counts as converging to zero.
const vanished = 1e-4

// products returns the sum of κ and the products slack·dual.
func (it *iterate) products() float64 { return it.mu * float64(len(it.sides)+1) }

func (it *iterate) relativeGap() float64 {
	return it.mu * float64(len(it.sides)) / max(it.objectiveSize, vanished*it.primalSize*it.dualSize)
}

// relativeError is the largest of the relative residuals and the relative duality gap.
func (it *iterate) relativeError() float64 {
	if it.aimless {
		return it.primalError / it.primalSize
	}
	return max(it.primalError/it.primalSize, it.dualError/it.dualSize, it.relativeGap())
}
