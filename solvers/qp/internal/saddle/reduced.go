package saddle

import (
	"context"
	"slices"

	"github.com/ballast/ballast/internal/csc"
	"github.com/ballast/ballast/internal/memory"
	"github.com/ballast/ballast/internal/symbolic"
	"github.com/ballast/ballast/solvers/qp/internal/program"
)

// reduction is the pattern of a sparse system from which some variables have been eliminated. Those must have
// a diagonal G. With K for the variables that are kept, E for the others and w = −y, what is left is
//
//	[−(G + diag(h))ₖₖ  Aₖᵀ                 ] [xₖ]   [−fₖ           ]
//	[Aₖ                diag(s) + Aₑ·Hₑ⁻¹·Aₑᵀ] [w ] = [g − Aₑ·Hₑ⁻¹·fₑ].
//
// That is the normal equations if no variable is kept, and the augmented system if all are. It is quasi-definite,
// so it has an LDLᵀ factorisation in any order (Vanderbei, 1995).
type reduction struct {
	kept  []int32 // the variables, ascending
	place []int32 // of each variable among those, or −1
	// matrix has the diagonal first in each column.
	matrix   csc.Symmetric
	analysis *symbolic.Analysis
	// products counts the multiplications that form Aₑ·Hₑ⁻¹·Aₑᵀ.
	products float64
}

// newReduction eliminates the variables that G does not couple, and that are in at most longest rows.
func newReduction(d *program.Data, coupled []bool, longest int) *reduction {
	r := &reduction{place: make([]int32, d.N)}
	_, columns := d.Lists()
	for j := range r.place {
		count := columns.Start[j+1] - columns.Start[j]
		r.place[j] = -1
		if coupled[j] || count > longest {
			r.place[j], r.kept = int32(len(r.kept)), append(r.kept, int32(j))
		} else {
			r.products += float64(count) * float64(count+1) / 2
		}
	}
	return r
}

// analyse lists the pattern, and orders it.
func (r *reduction) analyse(ctx context.Context, d *program.Data) error {
	lower := &r.matrix.Lower
	lower.Rows, lower.Cols = len(r.kept)+d.M, len(r.kept)+d.M
	lower.Start = make([]int, 1, lower.Cols+1)
	r.listVariables(d)
	if err := r.listRows(d); err != nil {
		return err
	}
	var err error
	r.analysis, err = symbolic.Analyze(ctx, &r.matrix, symbolic.Options{Threads: d.Backend.Threads()})
	return err
}

// listVariables lists the columns of the kept variables.
func (r *reduction) listVariables(d *program.Data) {
	lower := &r.matrix.Lower
	_, columns := d.Lists()
	for at, j := range r.kept {
		lower.Index = append(lower.Index, int32(at))
		others, _ := d.Couplings(int(j))
		for _, other := range others {
			lower.Index = append(lower.Index, r.place[other])
		}
		rows, _ := columns.Line(int(j))
		for _, i := range rows {
			lower.Index = append(lower.Index, int32(len(r.kept))+i)
		}
		lower.Start = append(lower.Start, len(lower.Index))
	}
}

// listRows lists the columns of the rows: one pass counts them, and the next fills them in.
func (r *reduction) listRows(d *program.Data) error {
	lower, first := &r.matrix.Lower, len(r.kept)
	next := make([]int, d.M)
	r.forEachPair(d, func(_, earlier int32) { next[earlier]++ })
	total := len(lower.Index)
	for i, count := range next {
		next[i], total = total, total+count
		lower.Start = append(lower.Start, total)
	}
	if err := memory.Check("the equations of a step", 4*float64(total)); err != nil {
		return err
	}
	lower.Index = slices.Grow(lower.Index, total-len(lower.Index))[:total]
	r.forEachPair(d, func(later, earlier int32) {
		lower.Index[next[earlier]] = int32(first) + later
		next[earlier]++
	})
	return nil
}

// forEachPair visits each row with itself, and with each earlier row that it shares an eliminated variable with.
func (r *reduction) forEachPair(d *program.Data, visit func(later, earlier int32)) {
	rows, columns := d.Lists()
	met := make([]int32, d.M) // the last row that each has met
	for i := range int32(d.M) {
		visit(i, i)
		met[i] = i
		variables, _ := rows.Line(int(i))
		for _, j := range variables {
			if r.place[j] >= 0 {
				continue
			}
			for _, other := range columns.Places[columns.Start[j]:] {
				if other == i {
					break
				}
				if met[other] != i {
					met[other] = i
					visit(i, other)
				}
			}
		}
	}
}

// cost is the time of an iteration, in that of one operation of a large dense product.
func (r *reduction) cost() float64 {
	return 2*r.analysis.Flops + productCost*r.products + entryCost*float64(r.analysis.NonZeros) + pivotCost*float64(r.matrix.Lower.Cols)
}

// In those units, these are the times of a product in the normal equations, and of an entry of L and a pivot in
// all the solves.
const productCost, entryCost, pivotCost = 50, 250, 5000

// analysisCost is the cost of an iteration, for each nonzero, row and variable, above which a second analysis is worth
// its time.
const analysisCost = 3000

// chooseReduction analyses the normal equations, with the long columns kept, or the augmented system if there are
// more rows than variables. If the factors are so costly that another analysis may pay, it tries the other too. The
// normal equations are the more stable, and win unless they cost twice as much.
func chooseReduction(ctx context.Context, d *program.Data) (*reduction, error) {
	rows, _ := d.Lists()
	coupled, entries := d.Coupled(nil), len(rows.Places)
	normal, augmented := newReduction(d, coupled, min(max(40, 10*entries/d.N), 200)), newReduction(d, coupled, 2)
	first, second, handicap := normal, augmented, 2.0
	if d.M > d.N {
		first, second, handicap = augmented, normal, 0.5
	}
	err := first.analyse(ctx, d)
	if len(first.kept) == len(second.kept) {
		return first, err
	}
	if err != nil {
		return second, second.analyse(ctx, d)
	}
	cheap := first.cost() < analysisCost*float64(entries+d.N+d.M) || first.cost() < handicap*productCost*second.products
	if !cheap && second.analyse(ctx, d) == nil && handicap*second.cost() < first.cost() {
		return second, nil
	}
	return first, nil
}
