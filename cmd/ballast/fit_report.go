package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/internal/inference"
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

	states []solvers.ParameterState
}

// correlatedPair is two parameters and their correlation.
type correlatedPair struct {
	Params      [2]string `json:"params"`
	Correlation float64   `json:"correlation"`
}

// strongCorrelation is the least magnitude that is reported as strong. At it, fixing either parameter would
// more than halve the other's standard error.
const strongCorrelation = 0.9

func newFitReport(head summary, f *fitResult) fitReport {
	bound := func(sign float64) byName {
		return byName{f.names, floats.AddScaledTo(make([]float64, len(f.X)), f.X, sign*f.critical, f.StdErr)}
	}
	report := fitReport{
		summary: head, Method: f.Method.String(), Reason: f.reason(f.Result), Iterations: f.Iterations,
		Params: byName{f.names, f.X}, StdErr: byName{f.names, f.StdErr}, Low: bound(-1), High: bound(1), AbsoluteSigma: f.absoluteSigma,
		Undetermined: []string{}, AtBound: f.atBounds(f.X), states: f.States,
		RSS: number(f.RSS), ResidualSD: number(math.NaN()), RSquared: number(math.NaN()), Rows: f.scope.Rows, Skipped: f.skipped,
		Strong: []correlatedPair{}, Search: f.newSearchReport(f.Result),
	}
	if rival := f.rival(); rival != nil {
		report.Rival = &otherFit{byName{f.names, rival.X}, number(f.rss(rival.X))}
	}
	if f.Rank+f.DegreesOfFreedom > 0 {
		report.Freedom = &f.DegreesOfFreedom
	}
	if f.DegreesOfFreedom > 0 {
		report.ResidualSD = number(math.Sqrt(f.RSS / float64(f.DegreesOfFreedom)))
	}
	if !f.implicit() {
		report.RSquared = number(inference.RSquared(f.observed, f.weights, f.RSS))
	}
	for j, state := range f.States {
		if state == solvers.Undetermined {
			report.Undetermined = append(report.Undetermined, f.names[j])
		}
	}
	if f.Covariance != nil {
		report.addCovariance(f.Covariance)
	}
	return report
}

// addCovariance also finds the correlations, and lists the strong ones from the strongest down.
func (r *fitReport) addCovariance(covariance *mat.SymDense) {
	names := r.Params.names
	for i := range names {
		row := make([]float64, len(names))
		for j := range row {
			row[j] = inference.Correlation(covariance, i, j)
			if j > i && math.Abs(row[j]) >= strongCorrelation {
				r.Strong = append(r.Strong, correlatedPair{[2]string{names[i], names[j]}, row[j]})
			}
		}
		r.Covariance = append(r.Covariance, numbers(mat.Row(nil, i, covariance)))
		r.Correlation = append(r.Correlation, numbers(row))
	}
	slices.SortStableFunc(r.Strong, func(a, b correlatedPair) int {
		return cmp.Compare(math.Abs(b.Correlation), math.Abs(a.Correlation))
	})
}

// notes says what a reader of the numbers alone might miss.
func (r fitReport) notes() (notes []string) {
	if len(r.Undetermined) > 0 {
		notes = append(notes, "the data do not determine "+nameList(r.Undetermined)+
			": other values fit as well, so simplify the model, or fix a parameter with --bounds")
	}
	if r.Rival != nil {
		notes = append(notes, fmt.Sprintf("a different fit is nearly as good, with rss %.6g; to see it, give --start %v", float64(r.Rival.RSS), r.Rival.Params))
	}
	if r.Freedom != nil && *r.Freedom == 0 && !r.AbsoluteSigma {
		notes = append(notes, "there are no more rows than parameters, and so no standard errors")
	}
	return notes
}

func (r fitReport) text(p *page) {
	r.summary.text(p)
	p.row("method", r.Method)
	p.row("reason", r.Reason)
	if r.Search != nil {
		if len(r.Search.Adopted) > 0 {
			p.row("parameters", nameList(r.Search.Adopted)+" (the names that are not columns)")
		}
		p.row("search", r.Search.String())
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
	if sd := float64(r.ResidualSD); !notFinite(sd) {
		p.row("residual sd", fmt.Sprintf("%.6g", sd))
		if r.AbsoluteSigma {
			p.row("reduced chi-squared", fmt.Sprintf("%.6g", sd*sd))
		}
	}
	if !notFinite(float64(r.RSquared)) {
		p.row("R-squared", nearOne(float64(r.RSquared), 6))
	}
	if r.AbsoluteSigma {
		p.row("standard errors", "from sigma alone, not scaled by the scatter")
	}
}

// uncertainty returns the cells for the standard error and the interval of parameter j.
func (r fitReport) uncertainty(j int) []string {
	stderr := r.StdErr.values[j]
	switch {
	case r.states[j] == solvers.Undetermined:
		return []string{"not determined by the data", ""}
	case r.states[j] == solvers.AtBound:
		return []string{"none: at a bound", ""}
	case r.states[j] == solvers.Fixed:
		return []string{"none: fixed", ""}
	case notFinite(stderr):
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
