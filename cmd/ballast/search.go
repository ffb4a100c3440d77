package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/chart"
	"github.com/ballast/ballast/solvers"
)

// searchFlags are the flags that fit and minimize share.
type searchFlags struct {
	start, bounds []string
	method        string
	maxIterations int
}

func (s *searchFlags) add(cmd *cobra.Command, methods []string, listed string) {
	f := cmd.Flags()
	f.StringArrayVar(&s.start, "start", nil, "first values, as `NAME=VALUE,...`; if any is left out, many starts are searched")
	f.StringArrayVar(&s.bounds, "bounds", nil, "bounds, as `NAME=LOW:HIGH,...`; either end may be left out")
	f.StringVar(&s.method, "method", methods[0], "`NAME` of the method: "+listed)
	f.IntVar(&s.maxIterations, "max-iterations", 0, "stop after `N` iterations (default: a limit that suits the method)")
	completeWith(cmd, "method", methods...)
	for _, flag := range []string{"start", "bounds", "max-iterations"} {
		completeWith(cmd, flag)
	}
}

// variables reads --start and --bounds, and checks the other flags.
func (s *searchFlags) variables(cmd *cobra.Command) (variables, error) {
	if cmd.Flags().Changed("max-iterations") && s.maxIterations < 1 {
		return variables{}, fmt.Errorf("--max-iterations must be at least 1, not %d", s.maxIterations)
	}
	return parseVariables(s.start, s.bounds)
}

// search runs a solver, whose context ends at Ctrl-C.
func (a *app) search(solve func(context.Context) (solvers.Status, error)) (summary, error) {
	ctx, release := interruptible()
	defer release()
	var status solvers.Status
	var err error
	head := a.timed(func() string {
		status, err = solve(ctx)
		return status.String()
	})
	if status == solvers.Canceled {
		err = nil
	}
	return head, plainError(err)
}

// searchReport is what a search from many starts adds to a report.
type searchReport struct {
	Starts int `json:"starts"`
	Agreed int `json:"agreed"`
	// Adopted lists the names that neither --start nor --bounds gave.
	Adopted []string `json:"inferred"`
}

// newSearchReport returns nil if there was no search.
func (v *variables) newSearchReport(r solvers.Result) *searchReport {
	if r.Multistart == nil {
		return nil
	}
	return &searchReport{r.Multistart.Starts, r.Multistart.Agreed, append([]string{}, v.adopted...)}
}

func (s *searchReport) String() string {
	if s.Starts == 1 {
		return "1 start"
	}
	if s.Agreed == 0 { // the search was cut short
		return fmt.Sprintf("%d starts", s.Starts)
	}
	return fmt.Sprintf("%d of %d starts agreed", s.Agreed, s.Starts)
}

// plainError takes the package's name off an error from solvers.
func plainError(err error) error {
	if err == nil {
		return nil
	}
	return unprefixed{err}
}

type unprefixed struct{ error }

func (e unprefixed) Error() string { return strings.TrimPrefix(e.error.Error(), "solvers: ") }
func (e unprefixed) Unwrap() error { return e.error }

// reason says why a search ended, in the user's terms.
func (v *variables) reason(r solvers.Result) string {
	if r.Status == solvers.Canceled {
		return "interrupted"
	}
	return v.spell(r.Reason.String())
}

// outcome gives --out the solution as one row, under the names of the variables.
func (v *variables) outcome(found report, r solvers.Result, figure func() chart.Figure) outcome {
	o := outcome{report: found, figure: figure}
	switch r.Status {
	case solvers.Converged:
		o.solution, o.columns = mat.NewVecDense(len(r.X), r.X).TVec(), v.names
	case solvers.Canceled:
		o.failure = errors.New("interrupted; the result is the best point so far")
	default:
		o.failure = fmt.Errorf("not converged (%v): %v; the result is the best point found", r.Status, v.reason(r))
	}
	return o
}

// byName is a JSON object of numbers that keeps the order of its names.
type byName struct {
	names  []string
	values []float64
}

func (b byName) MarshalJSON() ([]byte, error) {
	members := make([]string, len(b.names))
	for j, name := range b.names {
		key, keyErr := json.Marshal(name)
		value, valueErr := number(b.values[j]).MarshalJSON()
		if err := errors.Join(keyErr, valueErr); err != nil {
			return nil, err
		}
		members[j] = string(key) + ":" + string(value)
	}
	return []byte("{" + strings.Join(members, ",") + "}"), nil
}
