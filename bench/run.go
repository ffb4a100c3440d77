package bench

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/ballast/ballast/kernels"
)

// Options selects what [Run] measures. The zero value takes the defaults.
type Options struct {
	// Names lists benchmarks or groups, from [Names], or model files. The default is "core".
	Names []string
	// Sides lists backends, "gonum", "peer" for OpenBLAS with no copy, and "scipy", "cvxopt",
	// "ipopt" and "trust-constr", in the interpreter that BALLAST_PYTHON names or in python3. The default is all
	// that this build has, except "auto" and those four.
	Sides []string
	// Sizes replaces each benchmark's own sizes.
	Sizes []int
	// Threads lists the thread counts. The default is 1 and GOMAXPROCS.
	Threads []int
	// Cores lists numbers of cores for which the time of "go" and "simd" is modelled as well: the work is cut as for so
	// many threads, whose tasks run one at a time and are scheduled on as many clocks. That ignores the memory that
	// real cores share, so it is a ceiling.
	Cores []int
	// Time is about how long each side runs for each row. The default is 150 ms.
	Time time.Duration
}

// Report is the result of one run.
type Report struct {
	CPU string `json:"cpu"`
	// Peak is the measured multiply-add rate of one core, in GFLOP/s.
	Peak  float64  `json:"peak_gflops"`
	Sides []Side   `json:"sides"`
	Rows  []Row    `json:"rows"`
	Notes []string `json:"notes,omitempty"`
}

// Side names one of the things compared.
type Side struct {
	Name        string `json:"name"`
	Description string `json:"description"`
}

// Row is one benchmark at one size and thread count.
type Row struct {
	Name    string `json:"name"`
	N       int    `json:"n"`
	Threads int    `json:"threads"`
	// Modelled marks a row for one of Options.Cores, whose times were not measured.
	Modelled bool `json:"modelled,omitempty"`
	// Reference is the side that the ratios refer to: "peer", else one in Python, else "gonum".
	Reference string   `json:"reference,omitempty"`
	Timings   []Timing `json:"timings"`
}

// Timing is one side's share of a row.
type Timing struct {
	Side    string  `json:"side"`
	Seconds float64 `json:"seconds"`
	// GFLOPS and Peak, its share of the peak of all the threads, are 0 for a
	// benchmark that has no agreed operation count.
	GFLOPS float64 `json:"gflops,omitempty"`
	Peak   float64 `json:"share_of_peak,omitempty"`
	// Ratio is the reference's time over this side's: above 1 is faster.
	Ratio float64 `json:"ratio,omitempty"`
}

// Run measures the benchmarks that o selects. If ctx ends or an answer is wrong,
// it returns the rows so far with the error. It refuses sizes that would not fit in memory.
func Run(ctx context.Context, o Options) (Report, error) {
	chosen, err := choose(o.Names)
	if err != nil {
		return Report{}, err
	}
	sides, err := openSides(ctx, o.Sides)
	if err != nil {
		return Report{}, err
	}
	if err := cmp.Or(o.check(), checkMemory(chosen, o.Sizes, len(sides))); err != nil {
		return Report{}, err
	}
	procs := runtime.GOMAXPROCS(0)
	defer runtime.GOMAXPROCS(procs)
	defer keepGlobals()()
	if len(o.Threads) == 0 {
		o.Threads = slices.Compact([]int{1, procs})
	}
	if o.Time == 0 {
		o.Time = 150 * time.Millisecond
	}
	report := newReport(sides)
	for _, b := range chosen {
		sizes := b.sizes
		if len(o.Sizes) > 0 && !isModelFile(b.name) {
			sizes = o.Sizes
		}
		for i, threads := range slices.Concat(o.Threads, o.Cores) {
			runtime.GOMAXPROCS(threads)
			modelled := i >= len(o.Threads)
			if i == len(o.Threads) {
				b = b.modelled()
			}
			for _, n := range sizes {
				row, err := measure(ctx, b, n, sides, o.Time, len(o.Cores) > 0)
				if err != nil {
					return report, fmt.Errorf("%s at n = %d: %w", b.name, n, err)
				}
				row.Threads, row.Modelled = threads, modelled
				if row.derive(b, report.Peak); len(row.Timings) > 0 {
					report.Rows = append(report.Rows, row)
				}
			}
		}
	}
	report.Notes = slices.Concat(report.Notes, summarizeModels(report.Rows), summarizeCores(report.Rows))
	return report, nil
}

func (o Options) check() error {
	// Far more threads than CPUs measure nothing, and can take the runtime minutes to set up.
	mostThreads := max(64, 4*runtime.NumCPU())
	switch {
	case slices.ContainsFunc(o.Sizes, func(n int) bool { return n < 1 }):
		return fmt.Errorf("sizes must be positive: got %v", o.Sizes)
	case slices.ContainsFunc(o.Threads, func(n int) bool { return n < 1 || n > mostThreads }):
		return fmt.Errorf("thread counts must be positive, and at most %d on this machine: got %v", mostThreads, o.Threads)
	case slices.ContainsFunc(o.Cores, func(n int) bool { return n < 1 || n > mostThreads }):
		return fmt.Errorf("core counts must be positive, and at most %d on this machine: got %v", mostThreads, o.Cores)
	case o.Time < 0:
		return fmt.Errorf("the time must not be negative: got %v", o.Time)
	}
	return nil
}

func newReport(sides []side) Report {
	r := Report{CPU: kernels.Host().Name, Peak: peak()}
	for _, s := range sides {
		r.Sides = append(r.Sides, s.Side)
		if core := os.Getenv("OPENBLAS_CORETYPE"); (s.Name == peerName || s.Name == cvxoptName || s.Name == ipoptName) && core != "" {
			r.Notes = append(r.Notes, "OPENBLAS_CORETYPE holds OpenBLAS to its "+core+" kernels; unset it and OPENBLAS_L2_SIZE to compare with its best")
		}
	}
	return r
}

// derive fills in the rates and ratios.
func (r *Row) derive(b benchmark, peak float64) {
	if b.group == singleGroup {
		peak *= 2
	}
	var reference float64
	for _, name := range []string{gonumName, scipyName, cvxoptName, trustConstrName, ipoptName, peerName} {
		if i := slices.IndexFunc(r.Timings, func(t Timing) bool { return t.Side == name }); i >= 0 {
			r.Reference, reference = name, r.Timings[i].Seconds
		}
	}
	cores := min(r.Threads, runtime.NumCPU())
	if r.Modelled {
		cores = r.Threads
	}
	for i := range r.Timings {
		t := &r.Timings[i]
		t.Ratio = reference / t.Seconds
		if b.flops != nil {
			t.GFLOPS = b.flops(float64(r.N)) / t.Seconds / 1e9
			t.Peak = t.GFLOPS / peak / float64(cores)
		}
	}
}

func benchmarks() []benchmark {
	return slices.Concat(blasBenchmarks(), singleBenchmarks(), complexBenchmarks(), lapackBenchmarks(), hotPathBenchmarks(), gridBenchmarks(), solverBenchmarks(), inequalityBenchmarks(), constrainedBenchmarks(), matBenchmarks())
}

// Names lists the groups, and then the benchmarks.
func Names() []string {
	groups, names := []string{"all"}, []string(nil)
	for _, b := range benchmarks() {
		if !slices.Contains(groups, b.group) {
			groups = append(groups, b.group)
		}
		names = append(names, b.name)
	}
	return append(groups, names...)
}

func choose(names []string) (chosen []benchmark, err error) {
	if len(names) == 0 {
		names = []string{"core"}
	}
	for _, name := range names {
		if isModelFile(name) {
			b, err := modelBenchmark(name)
			if err != nil {
				return nil, err
			}
			chosen = append(chosen, b)
			continue
		}
		before := len(chosen)
		for _, b := range benchmarks() {
			if slices.Contains([]string{"all", b.group, b.name}, strings.ToLower(name)) {
				chosen = append(chosen, b)
			}
		}
		if len(chosen) == before {
			return nil, fmt.Errorf("no benchmark %q; the names are %s", name, strings.Join(Names(), ", "))
		}
	}
	return chosen, nil
}
