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
	SmallOrder = 160
	// Up to AffordableOrder, a dense solve takes a few seconds at most.
	// Up to quickOrder, it takes a fraction of a second.
	AffordableOrder, quickOrder = 3000, 1000
	// Beside the dense interior point, the active set takes these shares of the time: for a definite G, and from
	// a warm start.
	definiteShare, warmShare = 0.3, 0.05
)

// MayBeDense reports whether dense storage is among the choices: the program came so, or is small.
func (r *Driver) MayBeDense() bool {
	return r.denseUpTo(AffordableOrder) || r.Storage == Either && !r.givenCompressed
}

// denseUpTo reports whether the choice of storage is open, and the program has at most so many rows and variables.
func (r *Driver) denseUpTo(order int) bool {
	return r.Storage == Either && r.given.M+r.given.N <= order
}

// PrefersSparse chooses the storage, if that is still to be done, and reports whether it is sparse.
func (r *Driver) PrefersSparse(stop interrupt.Check) (bool, error) {
	r.stop = stop
	if !r.stored {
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
	open := r.MayBeDense()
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
