package main

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/ballast/ballast/bench"
)

// cutestName is the name, for the bench command, of the table of CUTEst problems.
const cutestName = "cutest"

type cutestReport struct {
	summary
	Sets []bench.CUTEstSet `json:"sets"`
}

func (a *app) benchCUTEst(cmd *cobra.Command, args []string) (outcome, error) {
	if len(args) == 0 {
		return outcome{}, errors.New("cutest takes the folder that holds minimize.jsonl.gz, residuals.jsonl.gz and constrained.jsonl.gz, and then the names of any sets to run alone")
	}
	if err := refuseFlags(cmd, cutestName, "sizes", "cores", "sides", "time", "plot"); err != nil {
		return outcome{}, err
	}
	ctx, stop := interruptible()
	defer stop()
	var r cutestReport
	var err error
	r.summary = a.timed(func() string {
		if r.Sets, err = bench.CUTEst(ctx, a.backend, args[0], args[1:]...); err != nil {
			return "incomplete"
		}
		return "ok"
	})
	if err != nil && ctx.Err() == nil {
		return outcome{}, err
	}
	return outcome{report: r, failure: plainInterrupt(err)}, nil
}

func (r cutestReport) text(p *page) {
	r.summary.text(p)
	p.row()
	p.row("Calls are of f and its derivatives together: a geometric mean over the problems solved.")
	p.row("Median is of the calls of f alone. Neither counts those of the constraints.")
	p.row("Cost is our calls over the peer's, where the peer succeeds and we reach the best known value.")
	p.row("set", "derivatives", "problems", "solved", "false", "calls", "median", "peer", "peer solved", "cost")
	for _, s := range r.Sets {
		peer, cost := "-", "-"
		if s.Cost > 0 {
			peer, cost = strconv.Itoa(s.PeerSolved), fmt.Sprintf("%.2f", s.Cost)
		}
		p.row(s.Set, s.Derivatives, strconv.Itoa(len(s.Runs)), strconv.Itoa(s.Solved), strconv.Itoa(s.False), fmt.Sprintf("%.1f", s.Calls),
			strconv.Itoa(s.MedianValues), cmp.Or(s.Peer, "-"), peer, cost)
	}
	for _, s := range r.Sets {
		var missed []string
		for _, run := range s.Runs {
			if run.False {
				missed = append(missed, run.Problem+"(false)")
			} else if !run.Solved {
				missed = append(missed, run.Problem)
			}
		}
		if len(missed) > 0 {
			p.row()
			p.row(fmt.Sprintf("Not solved in %s, with %s:\n%s", s.Set, s.Derivatives, wrap(missed)))
		}
	}
}
