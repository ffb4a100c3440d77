package backend

import (
	"cmp"
	"fmt"
	"os"
	"runtime"
	"strings"
	"sync"

	"github.com/ballast/ballast/blas"
	"github.com/ballast/ballast/kernels"
	"github.com/ballast/ballast/lapack"
)

// Option adjusts [Open].
type Option func(*settings)

type settings struct{ threads int }

// WithThreads limits each call to n threads. A backend never uses more than
// GOMAXPROCS, and 0 sets no further limit.
func WithThreads(n int) Option { return func(s *settings) { s.threads = n } }

// Names lists the names that [Open] knows, whether or not this build and this
// CPU can open them.
func Names() []string { return []string{"go", "simd", "openblas", "auto"} }

// Open returns the named backend, or an error that says why it is unavailable.
func Open(name string, opts ...Option) (Backend, error) {
	var s settings
	for _, opt := range opts {
		opt(&s)
	}
	if s.threads < 0 {
		return nil, fmt.Errorf("the thread limit is %d; it must be positive, or 0 for no limit", s.threads)
	}
	b, err := open(name, s.threads)
	if err != nil {
		return nil, fmt.Errorf("backend %q: %w", name, err)
	}
	return b, nil
}

func open(name string, threads int) (*instance, error) {
	switch name {
	case "go":
		return native(name, portable(), threads), nil
	case "openblas":
		return openOpenBLAS(threads)
	case "simd", "auto":
		set, err := kernels.Default()
		if err != nil {
			return nil, err
		}
		if name == "auto" {
			return mixWithOpenBLAS(native(name, set, threads), set), nil
		}
		if len(kernels.Available()) == 1 {
			return nil, fmt.Errorf("this %s build has no SIMD kernels for this CPU (they need AVX2 with FMA, or arm64, not turned off by GODEBUG or the purego tag); use \"go\" or \"auto\"", runtime.GOARCH)
		}
		return native(name, set, threads), nil
	}
	return nil, fmt.Errorf("no such backend; the names are %s", strings.Join(Names(), ", "))
}

func portable() *kernels.Set {
	sets := kernels.Available()
	return sets[len(sets)-1]
}

// native returns ballast's own routines on one kernel set.
func native(name string, set *kernels.Set, threads int) *instance {
	e := blas.NewEngine(set, threads)
	b := &instance{name: name, description: set.Name() + " kernels", limit: threads, blas: blas.New(e), lapack: lapack.New(e), set: set}
	if threads != 1 && set != portable() {
		b.small = native(name, set, 1)
	}
	return b
}

// OpenDefault opens the backend that BALLAST_BACKEND names, or else "auto".
func OpenDefault(opts ...Option) (Backend, error) {
	name := os.Getenv("BALLAST_BACKEND")
	b, err := Open(cmp.Or(name, "auto"), opts...)
	if err != nil && name != "" {
		return nil, fmt.Errorf("BALLAST_BACKEND: %w", err)
	}
	return b, err
}

// shared is the default backend, and the environment that it was opened for.
var shared struct {
	sync.Mutex
	env     [2]string
	backend Backend
}

// Default is [OpenDefault] for callers that cannot take an error. If the
// environment asks for something unavailable, it says so once on standard error
// and returns "auto" on the best kernels.
func Default() Backend {
	env := [2]string{os.Getenv("BALLAST_BACKEND"), os.Getenv("BALLAST_KERNELS")}
	shared.Lock()
	defer shared.Unlock()
	if shared.backend == nil || shared.env != env {
		b, err := OpenDefault()
		if err != nil {
			set := kernels.Available()[0]
			b = mixWithOpenBLAS(native("auto", set, 0), set)
			fmt.Fprintf(os.Stderr, "ballast: %v; using %v\n", err, b)
		}
		shared.env, shared.backend = env, b
	}
	return shared.backend
}
