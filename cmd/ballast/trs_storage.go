package main

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/csc"
	"github.com/ballast/ballast/trs"
)

// storageFlag is the value of --storage for trs and sweep.
type storageFlag trs.Storage

func addStorageFlag(cmd *cobra.Command) *trs.Storage {
	storage := new(trs.Storage)
	cmd.Flags().Var((*storageFlag)(storage), "storage", "`NAME` of the way to hold H and its factor: auto, dense or sparse")
	completeWith(cmd, "storage", "auto", "dense", "sparse")
	return storage
}

func (f *storageFlag) String() string { return trs.Storage(*f).String() }
func (f *storageFlag) Type() string   { return "string" }

func (f *storageFlag) Set(name string) error {
	for _, storage := range []trs.Storage{trs.AutoStorage, trs.DenseStorage, trs.SparseStorage} {
		if storage.String() == name {
			*f = storageFlag(storage)
			return nil
		}
	}
	return errors.New("it must be auto, dense or sparse")
}

// subproblemOptions returns options that show the count of factorisations as progress.
func (a *app) subproblemOptions(storage trs.Storage) trs.Options {
	count := 0
	return trs.Options{Backend: a.backend, Storage: storage, Progress: func() {
		count++
		a.progress.setStage(fmt.Sprintf("factorisation %d", count))
	}}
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
	Storage       string `json:"storage,omitempty"`
	FactorEntries int64  `json:"factor_entries,omitempty"`
}

func newStorageReport(storage trs.Storage, factorEntries int64) storageReport {
	if storage == trs.AutoStorage {
		return storageReport{}
	}
	return storageReport{storage.String(), factorEntries}
}

func (r storageReport) text(p *page) {
	if r.Storage != "" {
		p.row("storage", r.Storage)
	}
	if r.FactorEntries > 0 {
		p.row("entries of L", strconv.FormatInt(r.FactorEntries, 10))
	}
}
