package driver

import (
	"slices"

	"github.com/ballast/ballast/internal/interrupt"
	"github.com/ballast/ballast/solvers/qp/internal/saddle"
)

// Storage is how the methods hold the matrices, or the choice between the two ways.
type Storage int

// The ways.
const (
	Either Storage = iota
	Dense
	Sparse
)

const (
	// Up to SmallOrder rows and variables together, a dense solve takes less time than a sparse analysis.
	SmallOrder = 100
	// Up to affordableOrder, a dense solve takes a few seconds at most.
	affordableOrder = 3000
	// Beside the dense interior point, the active set takes these shares of the time: for a definite G, and from
	// a warm start.
	definiteShare, warmShare = 0.3, 0.05
)

// DenseWillDo reports whether the choice of storage is open, and a dense solve would be affordable.
func (r *Driver) DenseWillDo() bool {
	return r.Storage == Either && r.given.M+r.given.N <= affordableOrder
}

// PrefersSparse chooses the storage, if that is still to be done, and reports whether it is sparse.
func (r *Driver) PrefersSparse(stop interrupt.Check) (bool, error) {
	if r.stop = stop; !r.stored {
		if err := r.chooseStorage(); err != nil {
			return false, err
		}
		r.stored = true
	}
	return r.given.Compressed(), nil
}

// UseDense turns to dense storage for good.
func (r *Driver) UseDense() error {
	if !r.given.Compressed() {
		return nil
	}
	r.interior.System.Forget()
	r.analysed, r.stored, r.Storage = false, false, Dense
	return r.given.Expand()
}

// chooseStorage compares the predicted costs, unless the answer is plain without an analysis.
func (r *Driver) chooseStorage() error {
	d := r.given
	open := r.DenseWillDo() || r.Storage == Either && !r.givenCompressed
	if r.Storage == Dense || r.Method == ActiveSet || open && (d.M+d.N <= SmallOrder || !d.MostlyZero()) {
		return d.Expand()
	}
	d.Compress()
	cost, err := r.interior.System.Analyse(r.stop.Context, d)
	if err == nil && open && r.denseCost() < cost {
		r.interior.System.Forget()
		return d.Expand()
	}
	if err != nil {
		return err
	}
	return r.interior.System.Allocate(d)
}

func (r *Driver) denseCost() float64 {
	cost := saddle.DenseCost(r.given)
	switch {
	case r.Method == InteriorPoint:
		return cost
	case r.Repeated:
		return warmShare * cost
	case slices.Min(r.given.Diagonal) > 0:
		return definiteShare * cost
	}
	return cost
}
