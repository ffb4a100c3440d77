package bench

import (
	"context"
	"errors"
	"runtime"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	gonumblas "gonum.org/v1/gonum/blas/gonum"
	"gonum.org/v1/gonum/lapack"
	gonumlapack "gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/ballast/ballast/backend"
)

const (
	gonumName = "gonum"
	peerName  = "peer"
)

// side is one of the things compared. Only ballast's backends have backend, only
// the peer has raw, and those in Python have nothing but an interpreter and a script.
type side struct {
	Side
	blas    blas.Float64
	lapack  lapack.Float64
	backend backend.Backend
	raw     columnMajor
	python  string
	source  string
}

// columnMajor is what the openblas backend's LAPACK offers for timing LAPACKE
// without its transposed copies. The peer's BLAS needs no such care: a row-major
// CBLAS call is a column-major one with its operands exchanged.
type columnMajor interface {
	ColumnDpotrf(ul byte, n int, a []float64, lda int) int
	ColumnDgetrf(m, n int, a []float64, lda int, ipiv []int32) int
	ColumnDgeqrf(m, n int, a []float64, lda int, tau []float64) int
	ColumnDsytrd(ul byte, n int, a []float64, lda int, d, e, tau []float64) int
	ColumnDsytrf(ul byte, n int, a []float64, lda int, ipiv []int32) int
	ColumnDsyevd(job, ul byte, n int, a []float64, lda int, w []float64) int
	ColumnDgesdd(job byte, m, n int, a []float64, lda int, s, u []float64, ldu int, vt []float64, ldvt int) int
	ColumnDgeev(jobvr byte, n int, a []float64, lda int, wr, wi, vr []float64, ldvr int) int
	ColumnDpbtrf(ul byte, n, kd int, ab []float64, ldab int) int
	ColumnDpbtrs(ul byte, n, kd, nrhs int, ab []float64, ldab int, b []float64, ldb int) int
	// FollowThreads gives OpenBLAS as many threads as GOMAXPROCS.
	FollowThreads()
	// Netlib returns gonum's own binding, as it comes.
	Netlib() (blas.Float64, lapack.Float64)
}

// Peers lists the sides in this build that are not backends.
func Peers() []string {
	if _, err := backend.Open("openblas"); err != nil {
		return []string{gonumName}
	}
	return []string{gonumName, peerName}
}

func openSides(ctx context.Context, names []string) (sides []side, err error) {
	optional := len(names) == 0
	if optional {
		names = []string{"go", "simd", "openblas", gonumName, peerName}
	}
	for i, name := range names {
		s, err := openSide(ctx, name)
		if err != nil && !optional {
			return nil, err
		}
		if err == nil && !slices.Contains(names[:i], name) {
			sides = append(sides, s)
		}
	}
	return sides, nil
}

func openSide(ctx context.Context, name string) (side, error) {
	switch name {
	case scipyName:
		return openSciPy(ctx)
	case cvxoptName:
		return openPython(ctx, cvxoptName, "CVXOPT", cvxoptScript)
	case ipoptName:
		return openPython(ctx, ipoptName, "IPOPT", constrainedScript)
	case trustConstrName:
		return openPython(ctx, trustConstrName, "trust-constr", constrainedScript)
	case gonumName:
		return side{Side: Side{name, "gonum's own BLAS and LAPACK"}, blas: gonumblas.Implementation{}, lapack: gonumlapack.Implementation{}}, nil
	case peerName:
		b, err := backend.Open("openblas")
		if err != nil {
			return side{}, err
		}
		raw, ok := b.LAPACK().(columnMajor)
		if !ok {
			return side{}, errors.New("the openblas backend has no column-major routines")
		}
		s := side{Side: Side{name, b.Description() + ", column-major with no copy; gonum's netlib under mat"}, raw: raw}
		s.blas, s.lapack = raw.Netlib()
		return s, nil
	}
	b, err := backend.Open(name)
	if err != nil {
		return side{}, err
	}
	return side{Side: Side{name, b.Description()}, blas: b.BLAS(), lapack: b.LAPACK(), backend: b}, nil
}

// install makes s the side that gonum's LAPACK and package mat call.
func (s side) install() {
	if s.blas != nil {
		blas64.Use(s.blas)
		lapack64.Use(s.lapack)
	}
}

// keepGlobals returns a function that puts back the BLAS that gonum has now.
// lapack64 cannot be asked what it has, so it gets the LAPACK that goes with that BLAS.
func keepGlobals() func() {
	before := blas64.Implementation()
	return func() {
		blas64.Use(before)
		if _, plain := before.(gonumblas.Implementation); plain {
			lapack64.Use(gonumlapack.Implementation{})
		} else {
			lapack64.Use(backend.Default().LAPACK())
		}
	}
}

// wakesOpenBLAS reports whether s may leave OpenBLAS's threads spinning. For the
// peer it also sets their number, which the openblas backend does on each call.
func (s side) wakesOpenBLAS() bool {
	if s.raw != nil {
		s.raw.FollowThreads()
	}
	return (s.raw != nil || s.Name == "openblas" || s.Name == "auto") && runtime.GOMAXPROCS(0) > 1
}
