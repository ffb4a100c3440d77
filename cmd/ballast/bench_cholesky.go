package main

import (
	"fmt"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/ballast/ballast/bench"
	"github.com/ballast/ballast/internal/sparsebench"
)

// choleskyName is the name, for the bench command, of the table of sparse factorisations.
const choleskyName = "cholesky"

type choleskyReport struct {
	summary
	sparsebench.Report
}

func (a *app) benchCholesky(cmd *cobra.Command, names []string, span time.Duration) (outcome, error) {
	if err := refuseFlags(cmd, choleskyName, "sizes", "cores", "sides", "plot"); err != nil {
		return outcome{}, err
	}
	if span < 0 {
		return outcome{}, fmt.Errorf("the time must not be negative: got %v", span)
	}
	ctx, stop := interruptible()
	defer stop()
	var r choleskyReport
	var err error
	r.summary = a.timed(func() string {
		if r.Report, err = sparsebench.Run(ctx, a.backend, span, names); err != nil {
			return "incomplete"
		}
		return "ok"
	})
	if err != nil && len(r.Rows) == 0 && ctx.Err() == nil {
		return outcome{}, err
	}
	return outcome{report: r, failure: plainInterrupt(err)}, nil
}

func (r choleskyReport) text(p *page) {
	r.summary.text(p)
	if r.Peer != "" {
		p.row("peer", r.Peer+", on one thread or all, whichever is faster")
	} else {
		p.row("note", r.Note)
	}
	p.row()
	p.row("Each cell: our least time, and our speed relative to CHOLMOD's. The entries of L are over its entries.")
	p.row("matrix", "n", "analysis", "factorisation", "solve", "entries of L", "backward error")
	for _, row := range r.Rows {
		var ratios sparsebench.Ratios
		entries := fmt.Sprintf("%.2e", float64(row.Ours.Entries))
		if row.Ratios != nil {
			ratios = *row.Ratios
			entries += fmt.Sprintf(" %.2f", ratios.Entries)
		}
		p.row(row.Name, strconv.Itoa(row.N),
			timingCell(bench.Timing{Seconds: row.Ours.Analysis, Ratio: ratios.Analysis}),
			timingCell(bench.Timing{Seconds: row.Ours.Factor, Ratio: ratios.Factor}),
			timingCell(bench.Timing{Seconds: row.Ours.Solve, Ratio: ratios.Solve}),
			entries, fmt.Sprintf("%.0e", row.Ours.BackwardError))
	}
	if m := r.Mean; m != nil {
		speed := func(ratio float64) string { return fmt.Sprintf("%15.2f×", ratio) }
		p.row("geometric mean", "", speed(m.Analysis), speed(m.Factor), speed(m.Solve), fmt.Sprintf("%13.2f", m.Entries), "")
	}
}
