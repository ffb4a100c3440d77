package solvers

import "errors"

func solveTrustRegion(*run) error { return errors.ErrUnsupported }
