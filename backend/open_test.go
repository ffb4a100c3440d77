package backend_test

import (
	"runtime"
	"strings"
	"testing"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/testenv"
	"github.com/ballast/ballast/kernels"
)

func refused(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got error %v, want one with %q", err, words)
	}
}

func TestOpenSaysWhyNot(t *testing.T) {
	_, err := backend.Open("mkl")
	refused(t, err, "go, simd, openblas, auto")
	_, err = backend.Open("go", backend.WithThreads(-1))
	refused(t, err, "thread limit is -1")
	if _, err = backend.Open("openblas"); err != nil {
		refused(t, err, "go build -tags openblas")
	}
	if len(kernels.Available()) == 1 {
		_, err = backend.Open("simd")
		refused(t, err, "no SIMD kernels")
	}
	t.Setenv("BALLAST_KERNELS", "sse")
	_, err = backend.Open("auto")
	refused(t, err, `BALLAST_KERNELS: no kernel set "sse"`)
}

func TestTheEnvironmentChoosesTheDefault(t *testing.T) {
	for env, want := range map[string]string{"": "auto", "go": "go", "no such": "auto"} {
		t.Setenv("BALLAST_BACKEND", env)
		if got := backend.Default().Name(); got != want {
			t.Errorf("BALLAST_BACKEND=%q gives %s, want %s", env, got, want)
		}
	}
	t.Setenv("BALLAST_BACKEND", "no such")
	_, err := backend.OpenDefault()
	refused(t, err, "BALLAST_BACKEND")

	t.Setenv("BALLAST_BACKEND", "")
	for _, set := range kernels.Available() {
		t.Setenv("BALLAST_KERNELS", set.Name())
		if got := backend.Default().Description(); !strings.HasPrefix(got, set.Name()+" kernels") {
			t.Errorf("BALLAST_KERNELS=%s gives %s", set.Name(), got)
		}
	}
}

func TestThreadsFollowGOMAXPROCS(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	free, limited := testenv.Backends(t)[0], testenv.Backends(t, backend.WithThreads(3))[0]
	for _, procs := range []int{1, 5, 2} {
		runtime.GOMAXPROCS(procs)
		if free.Threads() != procs || limited.Threads() != min(procs, 3) {
			t.Errorf("GOMAXPROCS=%d: %d threads, and %d with a limit of 3", procs, free.Threads(), limited.Threads())
		}
	}
}

// watched is a backend with another LAPACK.
type watched struct {
	backend.Backend
	lapack *normCounter
}

func (w watched) LAPACK() backend.LAPACK { return w.lapack }

type normCounter struct {
	backend.LAPACK
	calls int
}

func (c *normCounter) Dlange(norm lapack.MatrixNorm, m, n int, a []float64, lda int, work []float64) float64 {
	c.calls++
	return c.LAPACK.Dlange(norm, m, n, a, lda, work)
}

func TestUseSetsBothOfGonumsGlobals(t *testing.T) {
	defer backend.Use(nil)
	b := testenv.Backends(t)[0]
	w := watched{b, &normCounter{LAPACK: b.LAPACK()}}
	backend.Use(w)
	if blas64.Implementation() != b.BLAS() {
		t.Error("blas64 has another implementation")
	}
	if norm := lapack64.Lange(lapack.Frobenius, mat.NewDense(1, 2, []float64{3, 4}).RawMatrix(), nil); norm != 5 || w.lapack.calls != 1 {
		t.Errorf("lapack64 gives %g after %d calls, want 5 after 1", norm, w.lapack.calls)
	}
}
