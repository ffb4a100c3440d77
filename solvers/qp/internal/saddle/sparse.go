package saddle

import (
	"context"
	"math"
	"slices"

	"github.com/ballast/ballast/internal/supernodal"
	"github.com/ballast/ballast/solvers/internal/vec"
	"github.com/ballast/ballast/solvers/qp/internal/program"
)

// sparseForm factors a reduction without pivoting.
type sparseForm struct {
	*reduction
	factors *supernodal.Factor
	pivots  supernodal.Pivots
	inverse []float64 // 1/H of each eliminated variable, and 0 of the others
	vector  []float64 // for each unknown of the reduction
	next    []int     // for each variable, the first entry of its column that no row has used
}

// Analyse orders the equations of a Compressed program, for use with any that has its pattern. It returns the
// cost of an iteration, to be compared with DenseCost.
func (k *System) Analyse(ctx context.Context, d *program.Data) (cost float64, err error) {
	r, err := chooseReduction(ctx, d)
	if err != nil {
		return 0, err
	}
	k.sparse = sparseForm{reduction: r}
	return r.cost(), nil
}

// Allocate follows Analyse. It fails if the factors do not fit in memory.
func (k *System) Allocate(d *program.Data) (err error) {
	f := &k.sparse
	f.factors, err = supernodal.New(f.analysis, d.Backend)
	if err != nil {
		return err
	}
	lower := &f.matrix.Lower
	lower.Value = make([]float64, len(lower.Index))
	f.inverse, f.vector, f.next = d.Vector(), make([]float64, lower.Cols), make([]int, d.N)
	f.pivots = supernodal.Pivots{Least: make([]float64, lower.Cols), Replacement: make([]float64, lower.Cols)}
	if len(f.kept) > 0 {
		f.pivots.Sign = slices.Repeat([]int8{1}, lower.Cols)
		vec.Fill(f.pivots.Sign[:len(f.kept)], -1)
	}
	return nil
}

// Forget lets go of the analysis and the sparse factors.
func (k *System) Forget() { k.sparse = sparseForm{} }

func (f *sparseForm) factor(k *System, boost float64) bool {
	lower := &f.matrix.Lower
	f.loadVariables(k)
	f.loadRows(k)
	f.estimateSizes(k)
	for at, size := range f.vector {
		diagonal := &lower.Value[lower.Start[at]]
		*diagonal += math.Copysign(boost*size, *diagonal)
		f.pivots.Least[at], f.pivots.Replacement[at] = boost/4*size, replacement*size
	}
	_, err := f.factors.QuasiDefinite(k.Context, lower.Value, f.pivots)
	return err == nil
}

// estimateSizes sets the vector to the size of the terms that each pivot is made of, to which its rounding error is
// in proportion: the diagonal, and what the earlier pivots of the other sign add to that.
func (f *sparseForm) estimateSizes(k *System) {
	d := k.data
	lower, sizes, first := &f.matrix.Lower, f.vector, int32(len(f.kept))
	for at := range sizes {
		sizes[at] = math.Abs(lower.Value[lower.Start[at]])
	}
	if first == 0 {
		return
	}
	// A size is negative once its turn has passed, and so takes no more terms.
	rows, columns := d.Lists()
	add := func(at int32, term float64) {
		if sizes[at] > 0 {
			sizes[at] += term
		}
	}
	for _, at := range f.analysis.Order {
		if at >= first && sizes[at] < leastEarlyPivot*k.Balance {
			f.raiseEarlyPivot(k, at)
		}
		inverse := 1 / sizes[at]
		sizes[at] = -sizes[at]
		if at < first {
			places, values := columns.Line(int(f.kept[at]))
			for t, i := range places {
				add(first+i, values[t]*values[t]*inverse)
			}
			continue
		}
		places, values := rows.Line(int(at - first))
		for t, j := range places {
			if f.place[j] >= 0 {
				add(f.place[j], values[t]*values[t]*inverse)
			}
		}
	}
	d.Scal(-1, sizes)
}

// leastEarlyPivot shares the error between a row and its variables: see raiseEarlyPivot.
const leastEarlyPivot = 1e-9

// raiseEarlyPivot is for a row that comes before its variables. Dividing by a pivot near zero would swamp their own
// curvature, so the factors are those of a softer row, and refinement makes up the difference.
func (f *sparseForm) raiseEarlyPivot(k *System, at int32) {
	lower, sizes := &f.matrix.Lower, f.vector
	later := 0.0 // what those variables would have added to the pivot
	places, values := k.data.Row(int(at) - len(f.kept))
	for t, j := range places {
		if place := f.place[j]; place >= 0 && sizes[place] > 0 {
			later -= values[t] * values[t] / lower.Value[lower.Start[place]]
		}
	}
	if raise := leastEarlyPivot*min(later, k.Balance) - sizes[at]; raise > 0 {
		sizes[at] += raise
		lower.Value[lower.Start[at]] += raise
	}
}

func (f *sparseForm) loadVariables(k *System) {
	d, lower := k.data, &f.matrix.Lower
	_, columns := d.Lists()
	for j, at := range f.place {
		h := d.Diagonal[j] + k.H[j]
		if at < 0 {
			f.inverse[j] = 1 / h
			continue
		}
		_, to := lower.Column(int(at))
		_, couplings := d.Couplings(j)
		to[0] = -h
		for t, g := range couplings {
			to[1+t] = -g
		}
		_, entries := columns.Line(j)
		copy(to[1+len(couplings):], entries)
	}
}

// loadRows forms diag(s) + Aₑ·Hₑ⁻¹·Aₑᵀ, a column at a time.
func (f *sparseForm) loadRows(k *System) {
	rows, columns := k.data.Lists()
	first := len(f.kept)
	sums := f.vector[first:]
	clear(sums)
	copy(f.next, columns.Start)
	for i, s := range k.S {
		sums[i] = s
		variables, entries := rows.Line(i)
		for t, j := range variables {
			from, end := f.next[j], columns.Start[j+1]
			f.next[j]++
			if f.inverse[j] <= 1/Absent {
				continue
			}
			factor, values := entries[t]*f.inverse[j], columns.Values[from:end]
			for at, other := range columns.Places[from:end] {
				sums[other] += factor * values[at]
			}
		}
		places, to := f.matrix.Lower.Column(first + i)
		for at, other := range places {
			to[at], f.vector[other] = f.vector[other], 0
		}
	}
}

func (f *sparseForm) solve(k *System, x, y []float64) {
	d, v, scaled := k.data, f.vector, k.work[:len(x)]
	w := v[len(f.kept):]
	for j, inverse := range f.inverse {
		scaled[j] = x[j] * inverse
	}
	d.Apply(w, scaled)
	for i, g := range y {
		w[i] = g - w[i]
	}
	for at, j := range f.kept {
		v[at] = -x[j]
	}
	f.factors.Solve(v, v)
	d.AddTransposed(x, w)
	for j, inverse := range f.inverse {
		x[j] *= inverse
	}
	for at, j := range f.kept {
		x[j] = v[at]
	}
	for i, value := range w {
		y[i] = -value
	}
}

// replacement is the share of its size that a pivot gets once rounding has cancelled it. So large a one leaves its
// unknown nearly unchanged, for refinement to mend.
const replacement = 1e-6
