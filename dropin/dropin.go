// Package dropin installs ballast's default backend in gonum when it is imported:
//
//	import _ "github.com/ballast/ballast/dropin"
//
// Package mat, and everything else that calls blas64, lapack64, blas32, cblas128 or
// cblas64, then runs on it. BALLAST_BACKEND chooses the backend; see package
// backend.
package dropin

import "github.com/ballast/ballast/backend"

func init() { backend.Use(backend.Default()) }
