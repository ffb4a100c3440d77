package solvers

import (
	"fmt"
	"strings"
)

// String returns a few lines: the status and its reason, the point and its value, and the work. It shortens a long vector.
func (r Result) String() string {
	if r.Status == 0 {
		return r.Status.String()
	}
	point := fmt.Sprintf("f = %.8g at x = %s", r.F, shortVector(r.X))
	if len(r.Rows)+len(r.Constraints) > 0 || r.Violation != 0 {
		point += fmt.Sprintf(", with violation %.2g", r.Violation)
	}
	return r.around(point)
}

// around puts a description of the point between the status and the work.
func (r *Result) around(point string) string {
	text := fmt.Sprintf("%v: %v\n%s\n%v: %d iterations, %d evaluations", r.Status, r.Reason, point, r.Method, r.Iterations, r.FuncEvaluations)
	if r.Multistart != nil {
		text += "; " + r.Multistart.String()
	}
	return text
}

// String is as for a Result, with the sum of squares and the standard errors.
func (r LeastSquaresResult) String() string {
	if r.Status == 0 {
		return r.Status.String()
	}
	return r.around(fmt.Sprintf("rss = %.8g at x = %s\nstandard errors %s, with %d degrees of freedom",
		r.RSS, shortVector(r.X), shortVector(r.StdErr), r.DegreesOfFreedom))
}

// String is as for a Result.
func (r ScalarResult) String() string {
	if r.Status == 0 {
		return r.Status.String()
	}
	return fmt.Sprintf("%v: %v\nf = %.8g at x = %.8g\n%d evaluations", r.Status, r.Reason, r.F, r.X, r.FuncEvaluations)
}

// String returns a phrase such as "18 of 20 starts agreed".
func (r MultistartResult) String() string {
	switch {
	case r.Starts == 1:
		return "1 start"
	case r.Agreed == 0: // the search was cut short
		return fmt.Sprintf("%d starts", r.Starts)
	}
	return fmt.Sprintf("%d of %d starts agreed", r.Agreed, r.Starts)
}

// String returns a phrase such as "f = -2 at x = [1]".
func (m LocalMinimum) String() string {
	return fmt.Sprintf("f = %.8g at x = %s", m.F, shortVector(m.X))
}

// String returns a phrase such as "4 (active, multiplier 0.5)".
func (r ConstraintResult) String() string {
	state := "inactive"
	if r.Violated {
		state = "violated"
	} else if r.Active {
		state = "active"
	}
	return fmt.Sprintf("%.8g (%s, multiplier %.8g)", r.Value, state, r.Multiplier)
}

func shortVector(v []float64) string {
	const most = 10
	if len(v) <= most {
		return fmt.Sprintf("%.8g", v)
	}
	return fmt.Sprintf("%s … %d in all]", strings.TrimSuffix(fmt.Sprintf("%.8g", v[:most]), "]"), len(v))
}
