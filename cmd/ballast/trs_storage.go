package main

import (
	"fmt"
	"strconv"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/csc"
	"github.com/ballast/ballast/trs"
)

func addStorageFlag(cmd *cobra.Command, storage *trs.Storage) {
	addChoice(cmd, storage, "storage", "the way to hold H and its factor", trs.AutoStorage, trs.DenseStorage, trs.SparseStorage)
}

// subproblemOptions adds the backend, and shows the count of factorisations as progress.
func (a *app) subproblemOptions(opts trs.Options) trs.Options {
	count := 0
	opts.Backend = a.backend
	opts.Progress = func() {
		count++
		a.progress.setStage(fmt.Sprintf("factorisation %d", count))
	}
	return opts
}

// checkSubproblemFits is checkSolveFits for H. Package trs checks a sparse one, once it has chosen the storage.
func checkSubproblemFits(path string, h mat.Symmetric, squares, more float64) error {
	if csc.IsSparse(h) {
		squares = 0
	}
	return checkSolveFits(path, h.SymmetricDim(), squares, more)
}

// storageReport says how H was held. It is empty if the solve ended before that was chosen.
type storageReport struct {
	Storage       trs.Storage `json:"storage,omitempty"`
	FactorEntries int64       `json:"factor_entries,omitempty"`
}

func (r storageReport) text(p *page) {
	if r.Storage != trs.AutoStorage {
		p.row("storage", r.Storage.String())
	}
	if r.FactorEntries > 0 {
		p.row("entries of L", strconv.FormatInt(r.FactorEntries, 10))
	}
}
