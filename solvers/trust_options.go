package solvers

import "github.com/ballast/ballast/trs"

// TrustRegionOptions are the settings of the method TrustRegion.
type TrustRegionOptions struct {
	// Step solves the subproblem.
	Step trs.Method
}
