package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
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
	f.StringArrayVar(&s.start, "start", nil, "first values, as `NAME=VALUE,...` or 'a=1 b=pi/2'; may be repeated; if any is left out, many starts are searched")
	f.StringArrayVar(&s.bounds, "bounds", nil, "bounds, as `NAME=LOW:HIGH,...`; either end may be left out, equal ends fix a value, and a start outside is moved in")
	f.StringVar(&s.method, "method", methods[0], "`NAME` of the method: "+listed)
	f.IntVar(&s.maxIterations, "max-iterations", 0, "stop the run from each start after `N` iterations (default: a limit that suits the method)")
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

	text string
}

// newSearchReport returns nil if there was no search.
func (v variables) newSearchReport(search *solvers.MultistartResult, names []string) *searchReport {
	if search == nil {
		return nil
	}
	return &searchReport{search.Starts, search.Agreed, slices.DeleteFunc(slices.Clone(names), v.Has), search.String()}
}

// plainError takes the name of its package off an error.
func plainError(err error) error {
	if err == nil {
		return nil
	}
	return unprefixed{err}
}

type unprefixed struct{ error }

var packageName = regexp.MustCompile(`^(solvers|fit|formula): `)

func (e unprefixed) Error() string { return packageName.ReplaceAllString(e.error.Error(), "") }
func (e unprefixed) Unwrap() error { return e.error }

// reasonText says why a search ended. Only Ctrl-C cancels one.
func reasonText(status solvers.Status, reason solvers.Reason) string {
	if status == solvers.Canceled {
		return "interrupted"
	}
	return reason.String()
}

// searchOutcome gives --out the solution as one row, under the names of the variables.
func searchOutcome(found report, status solvers.Status, reason string, x byName, figure func() chart.Figure) outcome {
	o := outcome{report: found, figure: figure}
	switch status {
	case solvers.Converged:
		o.solution, o.columns = mat.NewVecDense(len(x.values), x.values).TVec(), x.names
	case solvers.Canceled:
		o.failure = errors.New("interrupted; the result is the best point so far")
	default:
		o.failure = fmt.Errorf("not converged (%v): %v; the result is the best point found", status, reason)
	}
	return o
}

// byName is a JSON object of numbers that keeps the order of its names.
type byName struct {
	names  []string
	values []float64
}

func newByName(names []string, values map[string]float64) (b byName) {
	for _, name := range names {
		b.add(name, values[name])
	}
	return b
}

func (b *byName) add(name string, value float64) {
	b.names, b.values = append(b.names, name), append(b.values, value)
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
