package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/chart"
	"github.com/ballast/ballast/internal/matfile"
	"github.com/ballast/ballast/solvers/qp"
	"github.com/ballast/ballast/trs"
)

// app is the state of one run of the program.
type app struct {
	stdout, stderr io.Writer
	flags          commonFlags
	files          matfile.Reader  // its notes are shown with the result
	backend        backend.Backend // as --backend and --threads ask; open once a job starts
	progress       progress
}

// job is the work of one command. An error means bad input, and nothing else is printed.
type job func(args []string) (outcome, error)

// outcome is what a job found.
type outcome struct {
	report     report
	solution   mat.Matrix              // for --out; nil if there is none
	columns    []string                // the names of the solution's columns, if it has any
	writeTable func(path string) error // for the flag of addTableFlag, if there is a solution
	figure     func() chart.Figure     // for --plot; nil if there is nothing to draw
	failure    error                   // why the problem has no solution: exit status 1
}

// product says what a command can give to --out.
type product int

const (
	reportOnly   product = iota // .json, or .txt for the text
	withSolution                // .json, or the solution in a matrix format
)

// runE wraps a job in what the common flags ask for: the backend, profiles and output.
func (a *app) runE(makes product, do job) func(*cobra.Command, []string) error {
	return func(_ *cobra.Command, args []string) error {
		if err := tidily(func() error { return a.checkOutputs(makes, args) }); err != nil {
			return err
		}
		if err := a.openBackend(); err != nil {
			return err
		}
		profile, err := a.startProfiles()
		if err != nil {
			return err
		}
		result, err := do(args)
		profile.stop()
		if err != nil {
			return err
		}
		for _, note := range a.files.Notes {
			a.say("note: " + note)
		}
		// Each output is tried whatever became of the others, so that one failure loses no result.
		saveErr := tidily(func() error {
			return errors.Join(a.save(makes, result), a.saveTable(result), a.savePlot(result), profile.save())
		})
		if err := errors.Join(saveErr, a.print(result.report)); err != nil {
			return err
		}
		if result.failure != nil {
			return noSolutionError{result.failure}
		}
		return nil
	}
}

func (a *app) openBackend() (err error) {
	if a.flags.threads < 0 {
		return fmt.Errorf("--threads must not be negative, but it is %d", a.flags.threads)
	}
	threads := backend.WithThreads(a.flags.threads)
	if a.flags.backend == "" {
		a.backend, err = backend.OpenDefault(threads)
	} else {
		a.backend, err = backend.Open(a.flags.backend, threads)
	}
	return err
}

// timed runs a solve, shows on a terminal that it is running, and starts its report. The solve
// returns the report's status.
func (a *app) timed(solve func() (status string)) summary {
	defer a.showProgress("solving")()
	start := time.Now()
	status := solve()
	return summary{Status: status, Backend: a.backend.Name(), Seconds: time.Since(start).Seconds(), description: a.backend.Description()}
}

// solve is timed for a solve that Ctrl-C ends, and that has a status of its own only if it succeeds.
func (a *app) solve(run func(context.Context) (status string, err error)) (head summary, err error) {
	head = a.timed(func() (status string) {
		ctx, release := interruptible()
		defer release()
		status, err = run(ctx)
		switch {
		case errors.Is(err, context.Canceled):
			return "canceled"
		case err != nil:
			return "not-converged"
		}
		return status
	})
	return head, err
}

// unsolved reports whether the error of such a solve leaves good input without an answer.
func unsolved(err error) bool {
	return errors.Is(err, trs.ErrNotConverged) || errors.Is(err, qp.ErrNotConverged) || errors.Is(err, context.Canceled)
}
