package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ballast/ballast/bench"
)

// mghName is the name, for the bench command, of the table of Moré-Garbow-Hillstrom problems.
const mghName = "mgh"

type mghReport struct {
	summary
	bench.MGHReport
}

func asksForMGH(names []string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, mghName) })
}

func (a *app) benchMGH(cmd *cobra.Command, names []string) (outcome, error) {
	if len(names) > 1 {
		return outcome{}, errors.New("mgh has a table of its own: run it with no other name")
	}
	if err := refuseFlags(cmd, mghName, "sizes", "cores", "sides", "time", "plot"); err != nil {
		return outcome{}, err
	}
	ctx, stop := interruptible()
	defer stop()
	var r mghReport
	var err error
	r.summary = a.timed(func() string {
		if r.MGHReport, err = bench.MGH(ctx, a.backend); err != nil {
			return "incomplete"
		}
		return "ok"
	})
	return outcome{report: r, failure: plainInterrupt(err)}, nil
}

func (r mghReport) text(p *page) {
	r.summary.text(p)
	var methods []string
	for _, run := range r.Runs {
		if !slices.Contains(methods, run.Method) {
			methods = append(methods, run.Method)
		}
	}
	if len(methods) == 0 {
		return
	}
	p.row()
	p.row("Each cell: calls of f, gradient and Hessian together, and time. A differenced Hessian is 2n calls of the gradient.")
	p.row(`"missed": not at a known minimum. "failed": at one, but with an error or no claim of success.`)
	p.row(append([]string{"problem", "start"}, methods...)...)
	for runs := range slices.Chunk(r.Runs, len(methods)) {
		cells := []string{runs[0].Problem, startCell(runs[0].Start)}
		for _, run := range runs {
			cells = append(cells, runCell(run))
		}
		p.row(cells...)
	}
	p.row()
	p.row("Medians are over the runs that both the method and the trust region solve; the trust region's are in brackets.")
	p.row("start", "method", "solved", "at a minimum", "median calls", "median time")
	for _, s := range r.Summary {
		calls, seconds := "-", "-"
		if s.Evaluations > 0 {
			calls = fmt.Sprintf("%g (%g)", s.Evaluations, s.TrustRegionEvaluations)
			seconds = fmt.Sprintf("%s (%s)", timeCell(s.Seconds), timeCell(s.TrustRegionSeconds))
		}
		p.row(startCell(s.Start), s.Method, fmt.Sprintf("%d of %d", s.Solved, s.Runs), strconv.Itoa(s.Reached), calls, seconds)
	}
}

func startCell(start int) string {
	if start == 0 {
		return "all"
	}
	return strconv.Itoa(start) + "×"
}

func timeCell(seconds float64) string {
	return strings.TrimSpace(timingCell(bench.Timing{Seconds: seconds}))
}

func runCell(run bench.MGHRun) string {
	cell := fmt.Sprintf("%6d %9s", run.Evaluations, timeCell(run.Seconds))
	switch {
	case !run.Reached:
		return cell + " missed"
	case !run.Solved:
		return cell + " failed"
	}
	return cell
}
