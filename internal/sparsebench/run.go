// Package sparsebench times the sparse Cholesky factorisation beside CHOLMOD's.
//
// CHOLMOD is never linked into this module. A small driver program is compiled against the system's
// copy when the benchmark starts, and runs as a process of its own.
package sparsebench

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/csc"
	"github.com/ballast/ballast/sparse"
)

// Report is the result of one run.
type Report struct {
	// Peer describes CHOLMOD. Without it, Note says why.
	Peer string `json:"peer,omitempty"`
	Note string `json:"note,omitempty"`
	Rows []Row  `json:"matrices"`
	// Mean has the geometric means of the rows' ratios.
	Mean *Ratios `json:"mean,omitempty"`
}

// Row is one matrix.
type Row struct {
	Name    string  `json:"name"`
	N       int     `json:"n"`
	Ours    *Result `json:"ballast"`
	CHOLMOD *Result `json:"cholmod,omitempty"`
	Ratios  *Ratios `json:"ratios,omitempty"`
}

// Result has one side's least time for each phase. A factorisation reuses the memory of the one before.
type Result struct {
	Analysis      float64 `json:"analysis_seconds"`
	Factor        float64 `json:"factor_seconds"`
	Solve         float64 `json:"solve_seconds"`
	Entries       int64   `json:"factor_entries"`
	BackwardError float64 `json:"backward_error"`
}

// Ratios has CHOLMOD's times over ours, and our entries of L over its.
type Ratios struct {
	Analysis float64 `json:"analysis"`
	Factor   float64 `json:"factor"`
	Solve    float64 `json:"solve"`
	Entries  float64 `json:"factor_entries"`
}

// Run times each phase for about the given span, on files, folders of them, and generated matrices. If
// ctx ends or an answer is wrong, it returns the rows so far with the error.
func Run(ctx context.Context, b backend.Backend, span time.Duration, names []string) (Report, error) {
	var report Report
	inputs, err := expand(names)
	if err != nil {
		return report, err
	}
	peer, err := buildCHOLMOD(ctx)
	if err != nil {
		report.Note = "CHOLMOD is left out: it needs a C compiler and libsuitesparse-dev (" + err.Error() + ")"
	} else {
		defer peer.remove()
		report.Peer = peer.description
	}
	for _, name := range inputs {
		row, err := compare(ctx, name, b, peer, span)
		if err != nil {
			return report, cmp.Or(ctx.Err(), fmt.Errorf("%s: %w", name, err))
		}
		report.Rows = append(report.Rows, row)
		if peer != nil {
			report.Mean = mean(report.Rows)
		}
	}
	return report, nil
}

// wrongAnswer is a backward error that rounding does not explain.
const wrongAnswer = 1e-12

func compare(ctx context.Context, name string, b backend.Backend, peer *cholmod, span time.Duration) (Row, error) {
	a, err := load(name)
	if err != nil {
		return Row{}, err
	}
	row := Row{Name: filepath.Base(name), N: a.SymmetricDim()}
	rhs, random := make([]float64, row.N), rand.New(rand.NewPCG(1, 0))
	for i := range rhs {
		rhs[i] = random.NormFloat64()
	}
	ours, err := measure(ctx, a, rhs, b, span)
	if err != nil {
		return row, err
	}
	if !(ours.BackwardError <= wrongAnswer) {
		return row, fmt.Errorf("the backward error is %g", ours.BackwardError)
	}
	row.Ours = ours
	if peer == nil {
		return row, nil
	}
	runtime.GC() // so that no collection runs beside the peer
	theirs, err := peer.measure(ctx, a, rhs, b.Threads(), span)
	if err != nil {
		return row, fmt.Errorf("CHOLMOD: %w", err)
	}
	if !(theirs.BackwardError <= wrongAnswer) {
		return row, fmt.Errorf("CHOLMOD's backward error is %g", theirs.BackwardError)
	}
	row.CHOLMOD = theirs
	row.Ratios = &Ratios{theirs.Analysis / ours.Analysis, theirs.Factor / ours.Factor, theirs.Solve / ours.Solve, float64(ours.Entries) / float64(theirs.Entries)}
	return row, nil
}

// measure times package sparse, as the driver does CHOLMOD.
func measure(ctx context.Context, columns *csc.Symmetric, rhs []float64, b backend.Backend, span time.Duration) (*Result, error) {
	a, err := public(&columns.Lower)
	if err != nil {
		return nil, err
	}
	var c *sparse.Cholesky
	var r Result
	r.Analysis, err = least(span, 1, func() (err error) {
		c, err = sparse.NewCholesky(ctx, a, sparse.Options{Backend: b})
		return err
	})
	if err != nil {
		return nil, err
	}
	r.Factor, err = least(span, 2, func() error { return c.Factor(ctx, a, 0) })
	if err != nil {
		return nil, err
	}
	x := make([]float64, len(rhs))
	r.Solve, err = least(span, 2, func() error { return cmp.Or(ctx.Err(), c.Solve(x, rhs)) })
	r.Entries, r.BackwardError = int64(c.NonZeros()), backwardError(columns, x, rhs)
	return &r, err
}

// public returns the same entries, stored zeros too, as a user's matrix.
func public(lower *csc.Matrix) (*sparse.Symmetric, error) {
	i, j := make([]int, len(lower.Index)), make([]int, len(lower.Index))
	for col := range lower.Cols {
		for at := lower.Start[col]; at < lower.Start[col+1]; at++ {
			i[at], j[at] = int(lower.Index[at]), col
		}
	}
	return sparse.NewSymmetric(lower.Cols, i, j, lower.Value)
}

// least returns the seconds of the shortest of the calls that start within the span, and of at least so many.
func least(span time.Duration, calls int, call func() error) (float64, error) {
	best := time.Duration(math.MaxInt64)
	for end := time.Now().Add(span); calls > 0 || time.Now().Before(end); calls-- {
		start := time.Now()
		if err := call(); err != nil {
			return 0, err
		}
		best = min(best, time.Since(start))
	}
	return max(best, 1).Seconds(), nil
}

// backwardError returns |b − A·x| / (max|A|·|x| + |b|).
func backwardError(a *csc.Symmetric, x, b []float64) float64 {
	residual := slices.Clone(b)
	a.AddMulVec(residual, -1, x)
	return floats.Norm(residual, 2) / (floats.Norm(a.Lower.Value, math.Inf(1))*floats.Norm(x, 2) + floats.Norm(b, 2))
}

func mean(rows []Row) *Ratios {
	var analysis, factor, solve, entries []float64
	for _, row := range rows {
		r := row.Ratios
		analysis, factor, solve, entries = append(analysis, r.Analysis), append(factor, r.Factor), append(solve, r.Solve), append(entries, r.Entries)
	}
	return &Ratios{stat.GeometricMean(analysis, nil), stat.GeometricMean(factor, nil), stat.GeometricMean(solve, nil), stat.GeometricMean(entries, nil)}
}
