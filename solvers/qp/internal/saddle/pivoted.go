package saddle

import (
	"cmp"
	"math"
	"slices"

	"github.com/ballast/ballast/solvers/internal/vec"
)

// pivoted factors the indefinite matrix itself, by LDLᵀ with rook pivoting. To keep its order within 3N
// it eliminates all but the 2N rows with the least s: it is those, the active ones, that swamp the rest.
type pivoted struct {
	kept       []int
	eliminated []float64 // s, with +Inf for the kept rows
	blocks     []float64
	swaps      []int
	vector     []float64
}

func (p *pivoted) factor(k *System, boost float64) bool {
	d, f := k.data, &k.factors
	p.chooseRows(k)
	order := d.N + len(p.kept)
	p.blocks, p.swaps, p.vector = vec.Resize(p.blocks, order), vec.Resize(p.swaps, order), vec.Resize(p.vector, order)
	f.Reshape(order, order)
	k.eliminateRows(p.eliminated)
	for j := range d.N {
		d.Scal(k.Balance, f.Row(j)[j:d.N])
	}
	for t, i := range p.kept {
		for j, v := range d.A.Row(i) {
			f.Data[j*f.RS+d.N+t] = v
		}
		row := f.Row(d.N + t)[d.N+t:]
		clear(row)
		row[0] = -k.S[i] / k.Balance
	}
	boostDiagonal(f, boost)
	_, _, zero := d.LAPACK.LDL(order, f.Data, f.RS, p.blocks, p.swaps)
	return zero == 0
}

func (p *pivoted) chooseRows(k *System) {
	p.kept, p.eliminated = vec.Resize(p.kept, len(k.S))[:0], append(p.eliminated[:0], k.S...)
	for i, s := range k.S {
		if s < Absent {
			p.kept = append(p.kept, i)
		}
	}
	if most := 2 * k.data.N; len(p.kept) > most {
		slices.SortFunc(p.kept, func(i, j int) int { return cmp.Compare(k.S[i], k.S[j]) })
		p.kept = p.kept[:most]
	}
	for _, i := range p.kept {
		p.eliminated[i] = math.Inf(1)
	}
}

func (p *pivoted) solve(k *System, x, y []float64) {
	d, v := k.data, p.vector
	k.foldRows(p.eliminated, x, y)
	copy(v, x)
	d.Scal(k.Balance, v[:d.N])
	for t, i := range p.kept {
		v[d.N+t] = y[i]
	}
	d.LAPACK.LDLSolve(len(v), 1, k.factors.Data, k.factors.RS, p.blocks, p.swaps, v, 1)
	copy(x, v)
	k.recoverRows(p.eliminated, x, y)
	for t, i := range p.kept {
		y[i] = v[d.N+t] / k.Balance
	}
}
