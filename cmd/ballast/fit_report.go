package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/ballast/ballast/fit"
	"github.com/ballast/ballast/internal/named"
	"github.com/ballast/ballast/solvers"
)

type fitReport struct {
	summary
	Method        string     `json:"method"`
	Reason        string     `json:"reason"`
	Params        byName     `json:"params"`
	StdErr        byName     `json:"stderr"`
	Low           byName     `json:"ci95_low"`
	High          byName     `json:"ci95_high"`
	AbsoluteSigma bool       `json:"absolute_sigma"`
	Undetermined  []string   `json:"undetermined"`
	AtBound       []string   `json:"at_bound"`
	RSS           number     `json:"rss"`
	ResidualSD    number     `json:"residual_sd"`
	RSquared      number     `json:"r_squared"`
	Rows          int        `json:"rows"`
	Skipped       int        `json:"skipped"`
	Freedom       *int       `json:"dof"` // nil if the run was cut short before the rank was found
	Iterations    int        `json:"iterations"`
	Covariance    [][]number `json:"covariance"`
	Correlation   [][]number `json:"correlation"`

	Strong []correlatedPair `json:"strong_correlations"`

	Search *searchReport `json:"search,omitempty"`
	Rival  *otherFit     `json:"other_fit,omitempty"`

	states map[string]solvers.ParameterState
}

// correlatedPair is two parameters and their correlation.
type correlatedPair struct {
	Params      [2]string `json:"params"`
	Correlation float64   `json:"correlation"`
}

// strongCorrelation is the least magnitude that is reported as strong. At it, fixing either parameter would
// more than halve the other's standard error.
const strongCorrelation = 0.9

// otherFit is a local minimum besides the one that is reported.
type otherFit struct {
	Params byName `json:"params"`
	RSS    number `json:"rss"`
}

func newFitReport(head summary, f *fitResult) fitReport {
	names := f.variables.inOrder(f.Names)
	r := fitReport{
		summary: head, Method: f.Method.String(), Reason: reasonText(f.Status, f.Reason), Iterations: f.Iterations,
		AbsoluteSigma: f.AbsoluteSigma, Undetermined: []string{}, states: f.States, Strong: []correlatedPair{},
		RSS: number(f.RSS), ResidualSD: number(f.ResidualSD), RSquared: number(f.RSquared), Rows: f.rows, Skipped: f.skipped,
		Search: f.variables.newSearchReport(f.Multistart, names),
	}
	for _, name := range names {
		p := f.Params[name]
		r.Params.add(name, p.Value)
		r.StdErr.add(name, p.StdErr)
		r.Low.add(name, p.Low)
		r.High.add(name, p.High)
		if f.States[name] == solvers.Undetermined {
			r.Undetermined = append(r.Undetermined, name)
		}
	}
	r.AtBound = f.variables.atBounds(r.Params)
	if f.Rival != nil {
		r.Rival = &otherFit{newByName(names, f.Rival.Params), number(f.Rival.RSS)}
	}
	if f.Rank+f.DegreesOfFreedom > 0 {
		r.Freedom = &f.DegreesOfFreedom
	}
	if f.Covariance != nil {
		r.addMatrices(f.Result)
	}
	return r
}

// addMatrices puts them in the report's order, and lists the strong correlations from the strongest down.
func (r *fitReport) addMatrices(f fit.Result) {
	names := r.Params.names
	places := placesIn(f.Names, names)
	for i, row := range places {
		var covariances, correlations []number
		for j, column := range places {
			correlation := f.Correlation.At(row, column)
			covariances, correlations = append(covariances, number(f.Covariance.At(row, column))), append(correlations, number(correlation))
			if j > i && math.Abs(correlation) >= strongCorrelation {
				r.Strong = append(r.Strong, correlatedPair{[2]string{names[i], names[j]}, correlation})
			}
		}
		r.Covariance, r.Correlation = append(r.Covariance, covariances), append(r.Correlation, correlations)
	}
	slices.SortStableFunc(r.Strong, func(a, b correlatedPair) int {
		return cmp.Compare(math.Abs(b.Correlation), math.Abs(a.Correlation))
	})
}

func (r fitReport) text(p *page) {
	r.summary.text(p)
	p.row("method", r.Method)
	p.row("reason", r.Reason)
	if r.Search != nil {
		if len(r.Search.Adopted) > 0 {
			p.row("parameters", named.List(r.Search.Adopted)+" (the names that are not columns)")
		}
		p.row("search", r.Search.text)
	}
	p.row("iterations", strconv.Itoa(r.Iterations))
	p.row("rows", strconv.Itoa(r.Rows))
	if r.Skipped > 0 {
		p.row("rows skipped", strconv.Itoa(r.Skipped))
	}
	if r.Freedom != nil {
		p.row("degrees of freedom", strconv.Itoa(*r.Freedom))
	}
	r.goodnessText(p)
	p.row()
	p.row("parameter", "value", "standard error", "95% confidence interval")
	for j, name := range r.Params.names {
		p.row(append([]string{name, number(r.Params.values[j]).String()}, r.uncertainty(j)...)...)
	}
	r.correlationText(p)
}

func (r fitReport) goodnessText(p *page) {
	p.row("rss", r.RSS.String())
	if sd := float64(r.ResidualSD); !named.NotFinite(sd) {
		p.row("residual sd", fmt.Sprintf("%.6g", sd))
		if r.AbsoluteSigma {
			p.row("reduced chi-squared", fmt.Sprintf("%.6g", sd*sd))
		}
	}
	if !named.NotFinite(float64(r.RSquared)) {
		p.row("R-squared", nearOne(float64(r.RSquared), 6))
	}
	if r.AbsoluteSigma {
		p.row("standard errors", "from sigma alone, not scaled by the scatter")
	}
}

// uncertainty returns the cells for the standard error and the interval of parameter j.
func (r fitReport) uncertainty(j int) []string {
	stderr, state := r.StdErr.values[j], r.states[r.Params.names[j]]
	switch {
	case state == solvers.Undetermined:
		return []string{"not determined by the data", ""}
	case state == solvers.AtBound:
		return []string{"none: at a bound", ""}
	case state == solvers.Fixed:
		return []string{"none: fixed", ""}
	case named.NotFinite(stderr):
		return []string{"unknown", ""}
	}
	digits := digitsToShow(r.Params.values[j], stderr, 6)
	return []string{fmt.Sprintf("%.6g", stderr), fmt.Sprintf("%.*g to %.*g", digits, r.Low.values[j], digits, r.High.values[j])}
}

func (r fitReport) correlationText(p *page) {
	const most = 10
	if len(r.Strong) == 0 {
		return
	}
	p.row()
	p.row("strongly correlated", "correlation")
	for _, pair := range r.Strong[:min(most, len(r.Strong))] {
		p.row(pair.Params[0]+" and "+pair.Params[1], nearOne(pair.Correlation, 3))
	}
	if len(r.Strong) > most {
		p.row("...", fmt.Sprintf("%d pairs in all; --json gives them", len(r.Strong)))
	}
}

// nearOne writes v with enough digits to show how far it is from ±1.
func nearOne(v float64, least int) string {
	return fmt.Sprintf("%.*g", digitsToShow(v, math.Abs(1-math.Abs(v)), least), v)
}

// digitsToShow returns how many digits of a value show two digits of a change in it: from least to 15.
func digitsToShow(value, change float64, least int) int {
	const most = 15
	if change == 0 || value == 0 {
		return least
	}
	needed := math.Floor(math.Log10(math.Abs(value))) - math.Floor(math.Log10(change)) + 2
	return int(min(max(needed, float64(least)), most))
}
