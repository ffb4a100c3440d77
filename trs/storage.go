package trs

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/csc"
	"github.com/ballast/ballast/internal/enum"
	"github.com/ballast/ballast/internal/memory"
)

// Storage is the way in which H and its factor are held.
type Storage int

const (
	// AutoStorage holds a sparse H in whichever way is predicted to be faster, and any other H dense. Dense storage
	// is faster up to order 128, and where L would be nearly half full. Eigen, and a metric that is not diagonal,
	// need dense storage, and are an error if that does not fit.
	//
	// A sparse H is a mat.Diagonal, or a mat.NonZeroDoer that lists one triangle or both. A square sparse type of
	// another library becomes a mat.Symmetric if it is embedded in a type with the method SymmetricDim.
	AutoStorage Storage = iota
	// DenseStorage takes n² floats.
	DenseStorage
	// SparseStorage takes the entries of H, and those of its factor under an ordering that keeps them few.
	SparseStorage
)

var storageNames = []string{AutoStorage: "auto", DenseStorage: "dense", SparseStorage: "sparse"}

// String returns "auto", "dense" or "sparse".
func (s Storage) String() string { return enum.Name("Storage", s, storageNames) }

func (s Storage) known() bool { return s >= 0 && int(s) < len(storageNames) }

// workload is what a method will do with A, as far as the choice of storage depends on it.
type workload struct {
	// The time that it takes in each storage, in units of one exact solve there. 0 means that it cannot be done.
	dense, sparse float64
	// Its dense memory, in units of n² floats.
	squares float64
}

var (
	oneSolve     = workload{dense: 1, sparse: 1, squares: 1.2}
	eigenvectors = workload{dense: 1, squares: 3.6}
	wholeSweep   = workload{dense: 6, sparse: 3, squares: 1.6}
)

// smallOrder is the n up to which a dense solve takes no longer than ordering a sparse H would.
const smallOrder = 128

// Beside its arithmetic, an exact solve moves each entry of the factor through memory some dozens of times.
// These are the times for that, in units of a floating-point operation of a dense factorisation.
const (
	denseEntryCost  = 500
	sparseEntryCost = 1500
	sparseFlopCost  = 1.5
)

// prefersDense reports whether dense storage fits, and is predicted to be faster than a sparse factor of so many
// entries and operations.
func (w workload) prefersDense(order int, entries, flops float64) bool {
	n := float64(order)
	dense, sparse := n*n*n/3+denseEntryCost*n*n/2, sparseFlopCost*flops+sparseEntryCost*entries
	return w.dense*dense < w.sparse*sparse && w.checkDense(order, "") == nil
}

// checkDense refuses dense storage that does not fit. why names the part of the problem that needs it.
func (w workload) checkDense(n int, why string) error {
	return memory.Check(fmt.Sprintf("trs: %s holds H dense, and so at order %d it", why, n), w.squares*float64(n)*float64(n))
}

// readsNonZeros reports whether h is to be compressed. Band matrices have products of their own, and small
// ones are read in place.
func (p *problem) readsNonZeros(h mat.Symmetric) bool {
	if p.storage == SparseStorage {
		return true
	}
	if _, ok := h.(mat.RawSymBander); ok {
		return !p.matrixFree && h.SymmetricDim() > smallOrder
	}
	_, diagonal := h.(mat.Diagonal)
	return diagonal || csc.IsSparse(h)
}

// compress returns the nonzeros of s, with no copy if they are compressed already.
func compress(name string, s mat.Symmetric) (*csc.Symmetric, error) {
	if d, ok := s.(mat.Diagonal); ok {
		s = diagonalEntries{d}
	}
	compressed, err := csc.SymmetricOf(s)
	if err != nil {
		return nil, fmt.Errorf("trs: %s: %w", name, err)
	}
	return compressed, nil
}

// diagonalEntries makes a diagonal matrix a mat.NonZeroDoer.
type diagonalEntries struct{ mat.Diagonal }

func (d diagonalEntries) DoNonZero(visit func(i, j int, v float64)) {
	for i := range d.Diag() {
		visit(i, i, d.At(i, i))
	}
}

// setMatrix makes A from H, in the storage that suits the options and the work.
func (p *problem) setMatrix() error {
	if h, ok := p.hessian.(*csc.Symmetric); ok {
		sparse, err := p.staysSparse(h)
		if err != nil {
			return err
		}
		if sparse {
			return p.a.setSparse(p.stop, h, &p.metric)
		}
	}
	return p.a.setDense(p.stop, p.hessian, p.hessianSize, &p.metric)
}

// staysSparse chooses the storage of a sparse h. If it reports false, dense storage fits.
func (p *problem) staysSparse(h *csc.Symmetric) (bool, error) {
	needsDense := ""
	switch {
	case p.metric.kind == denseMetric:
		needsDense = "a solve with a metric that is not diagonal"
	case p.work.sparse == 0:
		needsDense = "the method eigen"
	case p.storage == DenseStorage:
		needsDense = "the storage that was asked for"
	case p.storage == SparseStorage:
		return true, nil
	case p.n <= smallOrder:
		return false, nil
	}
	if needsDense != "" {
		if p.storage == SparseStorage {
			return false, errors.New("trs: " + needsDense + " cannot use sparse storage")
		}
		return false, p.work.checkDense(p.n, needsDense)
	}
	// The factor has at least the entries of h, which may settle the matter without an analysis.
	if least := float64(len(h.Lower.Value)); p.work.prefersDense(p.n, least, least*least/float64(p.n)) {
		return false, nil
	}
	if err := p.a.sparse.analyze(p.stop, h, p.a.backend); err != nil {
		return false, err
	}
	analysis := p.a.sparse.analysis
	return !p.work.prefersDense(p.n, float64(analysis.NonZeros), analysis.Flops), nil
}

// storageUsed returns the storage of the present H, and the entries of its factor.
func (p *problem) storageUsed() (Storage, int64) {
	_, compressed := p.hessian.(*csc.Symmetric)
	switch {
	case p.hessian == nil || p.n == 0 || !p.matrixDone:
		return AutoStorage, 0
	case p.matrixFree && compressed:
		return SparseStorage, 0
	case p.matrixFree:
		return DenseStorage, 0
	case p.a.isSparse:
		return SparseStorage, p.a.factorEntries
	}
	return DenseStorage, p.a.factorEntries
}
