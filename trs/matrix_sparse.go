package trs

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/csc"
	"github.com/ballast/ballast/internal/interrupt"
	"github.com/ballast/ballast/internal/memory"
	"github.com/ballast/ballast/internal/supernodal"
	"github.com/ballast/ballast/internal/symbolic"
)

// sparseMatrix is A in compressed columns, with its Cholesky factor. The analysis and the factor's memory
// last as long as the pattern does.
type sparseMatrix struct {
	entries  csc.Symmetric // the pattern is H's, and the values are A's
	analysis *symbolic.Analysis
	fits     bool               // the memory has been checked
	factor   *supernodal.Factor // made when it is first needed, since products alone finish many solves
	pivot    float64            // at which the last factorisation failed
	rows     []rowSums          // scratch
}

// rowSums describes the entries of one row that are off the diagonal.
type rowSums struct {
	magnitudes, squares float64
	count               int
}

// mostCheapProducts is the longest Lanczos run on a sparse A.
const mostCheapProducts = 256

// sparseWorkspace bounds the floats that a method holds beside a sparse factor: two bases and a dozen vectors.
func sparseWorkspace(n int) float64 {
	return float64(n) * float64(wholeBasis(basisLimit(n)).vectors()+ringBasis(n, mostCheapProducts).vectors()+12)
}

// contextOf returns a context for the calls that need one.
func contextOf(stop interrupt.Check) context.Context {
	if stop.Context == nil {
		return context.Background()
	}
	return stop.Context
}

// analyze orders h and predicts its factor, unless it has the pattern of the last.
func (s *sparseMatrix) analyze(stop interrupt.Check, h *csc.Symmetric, b backend.Backend) error {
	if s.analysis != nil && s.entries.Lower.SamePattern(&h.Lower) {
		return nil
	}
	s.analysis, s.fits, s.factor = nil, false, nil
	analysis, err := symbolic.Analyze(contextOf(stop), h, symbolic.Options{Threads: b.Threads()})
	if err != nil {
		return fmt.Errorf("trs: %w", err)
	}
	values := s.entries.Lower.Value
	s.analysis, s.entries = analysis, *h
	s.entries.Lower.Value = values[:0]
	return nil
}

// checkMemory refuses a factor that does not fit, together with all else that a solve needs.
func (s *sparseMatrix) checkMemory(b backend.Backend) error {
	if s.fits {
		return nil
	}
	n, entries := s.entries.SymmetricDim(), len(s.entries.Lower.Index)
	what := fmt.Sprintf("trs: a solve of order %d, with %d entries in its sparse factor,", n, s.analysis.NonZeros)
	err := memory.Check(what, supernodal.Bytes(s.analysis, b.Threads())/8+float64(entries)+sparseWorkspace(n))
	s.fits = err == nil
	return err
}

// setSparse makes A from h and a metric that is not dense.
func (a *matrix) setSparse(stop interrupt.Check, h *csc.Symmetric, m *metric) error {
	s := &a.sparse
	if err := s.analyze(stop, h, a.backend); err != nil {
		return err
	}
	if err := s.checkMemory(a.backend); err != nil {
		return err
	}
	a.held, a.isSparse = s, true
	lower := &s.entries.Lower
	lower.Value = append(lower.Value[:0], h.Lower.Value...)
	a.exp = normalizeExponent(lower.Value)
	if m.kind == diagonalMetric {
		for j, rj := range m.root {
			rows, values := lower.Column(j)
			for k, i := range rows {
				values[k] /= m.root[i] * rj
			}
		}
		if !finite(maxAbs(lower.Value)) {
			return errMetricRange
		}
		a.exp += normalizeExponent(lower.Value)
	}
	a.measureSparse()
	return nil
}

// measureSparse finds the bounds on A, whose entries are at most 1, and then scales its norm to that.
// Gershgorin's discs, which say little of a dense matrix, are often close to the spectrum of a sparse one.
func (a *matrix) measureSparse() {
	s := &a.sparse
	lower := &s.entries.Lower
	n := lower.Cols
	a.diagonal = resize(a.diagonal, n)
	s.rows = append(s.rows[:0], make([]rowSums, n)...)
	for j := range n {
		a.diagonal[j] = 0
		rows, values := lower.Column(j)
		for k, v := range values {
			if i := int(rows[k]); i == j {
				a.diagonal[j] = v
			} else {
				s.rows[i].add(v)
				s.rows[j].add(v)
			}
		}
	}
	var squares, longestRow, largestSum float64
	pole, mostEntries := math.Inf(-1), 0
	a.isDiagonal = true
	for i, row := range s.rows {
		d := a.diagonal[i]
		squares += row.squares + d*d
		longestRow = max(longestRow, row.squares+d*d)
		largestSum = max(largestSum, row.magnitudes+math.Abs(d))
		pole = max(pole, row.magnitudes-d)
		mostEntries = max(mostEntries, row.count+1)
		a.isDiagonal = a.isDiagonal && row.magnitudes == 0
	}
	norm := min(largestSum, math.Sqrt(squares)) * (1 + float64(4*n)*epsilon)
	exp := exponent(norm)
	scaleByPowerOfTwo(lower.Value, -exp)
	scaleByPowerOfTwo(a.diagonal, -exp)
	a.exp += exp
	if norm == 0 {
		a.exp = zeroMatrixExp
	}
	a.normBelow, a.normAbove = math.Ldexp(math.Sqrt(longestRow), -exp), math.Ldexp(norm, -exp)
	a.poleAbove = math.Ldexp(min(pole, norm), -exp)

	entries := float64(s.analysis.NonZeros)
	a.factorEntries = s.analysis.NonZeros
	a.terms = min(n, max(mostEntries, int(math.Sqrt(2*entries))))
	// A dense factor has 2n/3 operations for each entry. The thinnest sparse one still takes as long as five solves.
	a.denseOrder = 600 + int(1.5*s.analysis.Flops/entries)
	a.cheapProducts = 0
	if n > maxWholeOrder {
		const solves, fewest = 16, 48
		perSolve := entries / float64(len(lower.Value)+2*n)
		a.cheapProducts = int(min(max(solves*perSolve, fewest), mostCheapProducts))
	}
}

func (r *rowSums) add(v float64) {
	r.magnitudes += math.Abs(v)
	r.squares += v * v
	r.count++
}

func (s *sparseMatrix) multiply(dst, x []float64) { s.entries.MulVec(dst, x) }

func (s *sparseMatrix) factorize(p *problem, shift float64) (pivot int) {
	if s.factor == nil && !p.halted() {
		s.factor, p.free.err = supernodal.New(s.analysis, p.a.backend)
	}
	if p.halted() {
		return 0
	}
	err := s.factor.Cholesky(contextOf(p.stop), s.entries.Lower.Value, shift)
	if err == nil {
		return -1
	}
	failed, ok := errors.AsType[*supernodal.PivotError](err)
	if !ok { // the context has ended
		return 0
	}
	s.pivot = failed.Value
	return failed.Row
}

func (s *sparseMatrix) solve(p *problem, dst, x []float64) {
	if p.stop.Stopped() {
		copy(dst, x)
		return
	}
	s.factor.Solve(dst, x)
}

func (s *sparseMatrix) failure(p *problem, _ int, _ float64, u []float64) (pivot float64) {
	if p.halted() {
		return math.NaN()
	}
	s.factor.NegativeCurvature(u)
	return s.pivot
}
