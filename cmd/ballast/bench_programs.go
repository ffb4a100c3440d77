package main

import (
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/ballast/ballast/bench"
)

// programsName is the name, for the bench command, of the comparison on model files.
const programsName = "programs"

type programsReport struct {
	summary
	bench.ProgramReport
}

func (a *app) benchPrograms(cmd *cobra.Command, paths []string, span time.Duration) (outcome, error) {
	if len(paths) == 0 {
		return outcome{}, errors.New("programs takes model files, or folders of them")
	}
	if err := refuseFlags(cmd, programsName, "sizes", "cores", "sides", "plot"); err != nil {
		return outcome{}, err
	}
	ctx, stop := interruptible()
	defer stop()
	var r programsReport
	var err error
	r.summary = a.timed(func() string {
		r.ProgramReport, err = bench.Programs(ctx, a.backend, span, paths...)
		if missed := r.missed(); err == nil && missed != nil {
			err = fmt.Errorf("wrong or unsolved: %s", firstFew(missed))
		}
		if err != nil {
			return "incomplete"
		}
		return "ok"
	})
	if err != nil && len(r.Runs) == 0 && ctx.Err() == nil {
		return outcome{}, err
	}
	return outcome{report: r, failure: plainInterrupt(err)}, nil
}

func (r programsReport) missed() (files []string) {
	for _, run := range r.Runs {
		if run.Fault != "" {
			files = append(files, run.File)
		}
	}
	return files
}

func (r programsReport) text(p *page) {
	r.summary.text(p)
	if r.Peer != "" {
		p.row("peer", r.Peer+", interior point with crossover")
	}
	for _, note := range r.Notes {
		p.row("note", note)
	}
	p.row()
	p.row("A peer's cell has its time, and that time over ours. PIQP's is from optima.tsv, and was not measured in this run.")
	p.row("model", "rows", "columns", "status", "iterations", "time", "linprog", "HiGHS alone", "PIQP")
	for _, run := range r.Runs {
		cells := []string{run.File, strconv.Itoa(run.Rows), strconv.Itoa(run.Columns), run.Status, strconv.Itoa(run.Iterations), timingCell(bench.Timing{Seconds: run.Seconds})}
		for _, seconds := range []float64{run.Linprog, run.HiGHS, run.PIQP} {
			cell := "-"
			if seconds > 0 {
				cell = timingCell(bench.Timing{Seconds: seconds, Ratio: seconds / run.Seconds})
			}
			cells = append(cells, cell)
		}
		p.row(cells...)
	}
	p.row()
	p.row(fmt.Sprintf("Right on %d of the %d models.", len(r.Runs)-len(r.missed()), len(r.Runs)))
	for _, run := range r.Runs {
		if run.Fault != "" {
			p.row(fmt.Sprintf("%s: %s", run.File, run.Fault))
		}
		if run.PeerFault != "" {
			p.row(fmt.Sprintf("%s, by HiGHS: %s", run.File, run.PeerFault))
		}
	}
	if len(r.Speeds) > 0 {
		p.row()
		p.row("where both are right", "models", "peer", "its time over ours (geometric mean)")
	}
	for _, mean := range r.Speeds {
		p.row(mean.Group, strconv.Itoa(mean.Models), mean.Peer, fmt.Sprintf("%.2f×", mean.Ratio))
	}
}
