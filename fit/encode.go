package fit

import (
	"encoding/json"
	"fmt"

	"github.com/ballast/ballast/internal/jsonfloat"
	"github.com/ballast/ballast/internal/named"
	"github.com/ballast/ballast/solvers"
)

// String returns the status and the goodness of the fit, a line for each parameter, and the notes.
func (r Result) String() string {
	if r.Status == 0 {
		return r.Status.String()
	}
	var rows [][]string
	for _, name := range r.Names {
		p := r.Params[name]
		cell := p.String()
		if state := r.States[name]; state != solvers.Determined {
			cell = fmt.Sprintf("%.8g (%v)", p.Value, state)
		}
		rows = append(rows, []string{name, cell})
	}
	heading := fmt.Sprintf("%v: %v\n%s\nrss %.8g, R² %.6g", r.Status, r.Reason, r.Model, r.RSS, r.RSquared)
	if r.Rank+r.DegreesOfFreedom > 0 {
		heading += fmt.Sprintf(", %d degrees of freedom", r.DegreesOfFreedom)
	}
	return named.Table(heading, rows, r.Notes)
}

// String returns a phrase such as "2.5 ± 0.1 (95%: 2.3 to 2.7)", or the value alone if it has no standard error.
func (e Estimate) String() string {
	if named.NotFinite(e.StdErr) {
		return fmt.Sprintf("%.8g", e.Value)
	}
	return fmt.Sprintf("%.8g ± %.3g (95%%: %.8g to %.8g)", e.Value, e.StdErr, e.Low, e.High)
}

type (
	number = jsonfloat.Number
	// resultFields has the fields of a Result without its methods.
	resultFields Result
)

// resultJSON hides the fields that may not be finite behind ones that JSON can hold.
type resultJSON struct {
	resultFields
	Covariance, Correlation     jsonfloat.Symmetric
	RSS, ResidualSD, RSquared   number
	Observed, Fitted, Residuals []number
}

// MarshalJSON writes the fields under their own names. NaN becomes null, an infinity "+Inf" or "-Inf", and a matrix a
// list of rows.
func (r Result) MarshalJSON() ([]byte, error) {
	return json.Marshal(resultJSON{
		resultFields(r), jsonfloat.Symmetric{Matrix: r.Covariance}, jsonfloat.Symmetric{Matrix: r.Correlation},
		number(r.RSS), number(r.ResidualSD), number(r.RSquared),
		jsonfloat.Convert[number](r.Observed), jsonfloat.Convert[number](r.Fitted), jsonfloat.Convert[number](r.Residuals),
	})
}

// UnmarshalJSON reads what MarshalJSON writes.
func (r *Result) UnmarshalJSON(data []byte) error {
	var j resultJSON
	err := json.Unmarshal(data, &j)
	*r = Result(j.resultFields)
	r.Covariance, r.Correlation = j.Covariance.Matrix, j.Correlation.Matrix
	r.RSS, r.ResidualSD, r.RSquared = float64(j.RSS), float64(j.ResidualSD), float64(j.RSquared)
	r.Observed, r.Fitted, r.Residuals = jsonfloat.Convert[float64](j.Observed), jsonfloat.Convert[float64](j.Fitted), jsonfloat.Convert[float64](j.Residuals)
	return err
}

type estimateJSON struct{ Value, StdErr, Low, High number }

// MarshalJSON is as for a Result.
func (e Estimate) MarshalJSON() ([]byte, error) {
	return json.Marshal(estimateJSON{number(e.Value), number(e.StdErr), number(e.Low), number(e.High)})
}

// UnmarshalJSON reads what MarshalJSON writes.
func (e *Estimate) UnmarshalJSON(data []byte) error {
	var j estimateJSON
	err := json.Unmarshal(data, &j)
	*e = Estimate{float64(j.Value), float64(j.StdErr), float64(j.Low), float64(j.High)}
	return err
}
