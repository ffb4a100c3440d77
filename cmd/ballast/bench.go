package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/ballast/ballast/bench"
)

func (a *app) benchCommand() *cobra.Command {
	var o bench.Options
	cmd := &cobra.Command{
		Use:   "bench [NAME...]",
		Short: "Time the routines beside gonum and OpenBLAS",
		Long: `Bench times each routine on each backend, on gonum, and on OpenBLAS called column-major with no
copy (the "peer", in a build with -tags openblas). Run it on an idle machine. The sides scipy,
cvxopt, ipopt and trust-constr run in $BALLAST_PYTHON, or else in python3. CVXOPT's cell is empty where it
misses the optimum. A size that would not fit in memory is refused before any runs.

--cores adds rows from a model: the work is cut as for so many threads, whose tasks run one at a time and are
scheduled on as many clocks. It ignores the memory that real cores share, so its speed-up is a ceiling.

NAME is a benchmark or a group, and defaults to core:
` + wrap(bench.Names()) + `

A NAME that ends in .qps, .mps or .lp, gzipped or not, times that model.

"bench programs PATH..." solves model files, or folders of them, beside HiGHS's interior point in SciPy's
linprog. It checks both sides' answers, against optima.tsv if the folder has one.

The name mgh, alone, compares the default minimiser with gonum's on the Moré-Garbow-Hillstrom problems.

"bench cholesky [MATRIX...]" times the sparse Cholesky factorisation beside CHOLMOD, if a C compiler finds that.
A MATRIX is a file, a folder of .mtx files, or grid2-N, grid3-N, mesh2-N or mesh3-N: a regular or irregular
mesh with N points on a side. The default, "generated", is six of those.

"bench cutest DIR [SET...]" runs the default methods on the CUTEst problems in DIR, and counts the problems
solved, the false claims and the calls, beside SciPy's and IPOPT's. The sets are minimize, residuals and constrained.`,
		Example: `  ballast bench dgemm dpotrf --sizes 100,1000
  ballast bench all --sides simd,peer --threads 1 --json`,
		ValidArgs: append(bench.Names(), mghName, choleskyName, cutestName, programsName),
	}
	cmd.RunE = a.runE(reportOnly, func(names []string) (outcome, error) {
		if asksForMGH(names) {
			return a.benchMGH(cmd, names)
		}
		if len(names) > 0 && strings.EqualFold(names[0], choleskyName) {
			return a.benchCholesky(cmd, names[1:], o.Time)
		}
		if len(names) > 0 && strings.EqualFold(names[0], cutestName) {
			return a.benchCUTEst(cmd, names[1:])
		}
		if len(names) > 0 && strings.EqualFold(names[0], programsName) {
			return a.benchPrograms(cmd, names[1:], o.Time)
		}
		return a.bench(names, o)
	})
	cmd.Flags().IntSliceVar(&o.Sizes, "sizes", nil, "the `LIST` of orders (default: each benchmark's own)")
	cmd.Flags().IntSliceVar(&o.Cores, "cores", nil, "also model the time on each number of cores in the `LIST`, which the machine need not have")
	cmd.Flags().StringSliceVar(&o.Sides, "sides", nil, "the `LIST` to compare: backends, gonum, peer, scipy, cvxopt, ipopt, trust-constr (default: all but auto and the last four)")
	cmd.Flags().DurationVar(&o.Time, "time", 150*time.Millisecond, "about how long to run each side of each row")
	a.addPlotFlag(cmd, "the ratios against n")
	return cmd
}

// wrap lists words in indented lines.
func wrap(words []string) string {
	var lines []string
	for line := range slices.Chunk(words, 7) {
		lines = append(lines, "  "+strings.Join(line, " "))
	}
	return strings.Join(lines, "\n")
}

type benchReport struct {
	summary
	bench.Report
}

func (a *app) bench(names []string, o bench.Options) (outcome, error) {
	o.Names = names
	if a.flags.threads > 0 {
		o.Threads = []int{a.flags.threads}
	}
	if a.flags.backend != "" && len(o.Sides) == 0 {
		o.Sides = append([]string{a.flags.backend}, bench.Peers()...)
	}
	ctx, stop := interruptible()
	defer stop()
	var r benchReport
	var err error
	r.summary = a.timed(func() string {
		if r.Report, err = bench.Run(ctx, o); err != nil {
			return "incomplete"
		}
		return "ok"
	})
	if err != nil && len(r.Sides) == 0 {
		return outcome{}, err
	}
	result := outcome{report: r, failure: plainInterrupt(err)}
	if len(r.Rows) > 0 {
		result.figure = r.figure
	}
	return result, nil
}

func (r benchReport) text(p *page) {
	p.row("cpu", fmt.Sprintf("%s, peak %.0f GFLOP/s a core", r.CPU, r.Peak))
	header := []string{"benchmark", "n", "threads"}
	for _, s := range r.Sides {
		p.row(s.Name, s.Description)
		header = append(header, s.Name)
	}
	for _, note := range r.Notes {
		p.row("note", note)
	}
	p.row()
	p.row("Each cell: time, GFLOP/s, share of peak, and speed relative to the peer, else the side in Python, else gonum.")
	p.row(header...)
	for _, row := range r.Rows {
		cells := []string{row.Name, strconv.Itoa(row.N), strconv.Itoa(row.Threads)}
		if row.Modelled {
			cells[2] += ", modelled"
		}
		for _, s := range r.Sides {
			cell := "-"
			if i := slices.IndexFunc(row.Timings, func(t bench.Timing) bool { return t.Side == s.Name }); i >= 0 {
				cell = timingCell(row.Timings[i])
			}
			cells = append(cells, cell)
		}
		p.row(cells...)
	}
}

func timingCell(t bench.Timing) string {
	value, unit := t.Seconds, "s "
	for _, smaller := range []string{"ms", "µs", "ns"} {
		if value < 1 {
			value, unit = value*1000, smaller
		}
	}
	cell := fmt.Sprintf("%6.4g %s", value, unit)
	if t.GFLOPS > 0 {
		cell += fmt.Sprintf(" %5.1f %3.0f%%", t.GFLOPS, 100*t.Peak)
	}
	if t.Ratio > 0 {
		cell += fmt.Sprintf(" %5.2f×", t.Ratio)
	}
	return cell
}

// refuseFlags returns an error if one of the flags was given, since the named benchmark would ignore it.
func refuseFlags(cmd *cobra.Command, name string, flags ...string) error {
	for _, flag := range flags {
		if cmd.Flags().Changed(flag) {
			return fmt.Errorf("--%s does not apply to %s", flag, name)
		}
	}
	return nil
}
