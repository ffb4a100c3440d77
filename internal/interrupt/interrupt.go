// Package interrupt lets long arithmetic end soon after a context does.
//
// The arithmetic polls a [Check] between pieces of its work, and simply returns once that has stopped,
// leaving its outputs unspecified. A context that has ended stays so. The caller therefore needs no error
// from below: it asks the same Check afterwards, and discards the outputs if it has stopped.
package interrupt

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/ballast/ballast/internal/dense"
)

// Check tells whether work should end. The zero value never stops. It is safe for concurrent use.
type Check struct {
	Context context.Context
	// Piece is the work to aim at between two polls; 0 means defaultPiece.
	Piece dense.Flops
}

// defaultPiece takes two cores with SIMD kernels a fraction of a second, beside which starting a piece
// costs nothing.
const defaultPiece = 1 << 34

// Stopped reports whether the context has ended. It does not allocate.
func (c Check) Stopped() bool { return c.Context != nil && c.Context.Err() != nil }

// Err returns nil unless c has stopped, and then an error that wraps the context's error and its cause.
func (c Check) Err() error {
	if !c.Stopped() {
		return nil
	}
	err, cause := c.Context.Err(), context.Cause(c.Context)
	if errors.Is(cause, err) {
		return cause
	}
	return fmt.Errorf("%w: %w", err, cause)
}

// Pieces returns the number of pieces to cut some work into: 1 if it is short, or if c cannot stop.
func (c Check) Pieces(work dense.Flops) int {
	// Done may allocate, so it is not called for short work.
	piece := cmp.Or(c.Piece, defaultPiece)
	if work <= piece || c.Context == nil || c.Context.Done() == nil {
		return 1
	}
	return int(math.Ceil(float64(work / piece)))
}

// Split calls do on consecutive ranges that cover 0 to n-1, until c stops. The ranges start on multiples of
// unit, and work is that of all of them.
func (c Check) Split(work dense.Flops, n, unit int, do func(lo, hi int)) {
	pieces := min(c.Pieces(work), max(n/unit, 1))
	for i := 0; i < pieces && !c.Stopped(); i++ {
		do(dense.Share(i, pieces, n, unit))
	}
}

// Bind returns the backend b for work that ends with ctx. A backend whose calls may have to wait for those of
// other goroutines stops waiting then, and still gives right results. Any other is returned as it is.
func Bind[Backend any](ctx context.Context, b Backend) Backend {
	if waits, ok := any(b).(interface{ Until(context.Context) Backend }); ok && ctx != nil {
		return waits.Until(ctx)
	}
	return b
}

// Await runs a call that cannot poll, and waits until it returns or c stops. It reports false in the second
// case. The call is then still running, and all the memory that it uses must be left to it for good.
// c must have a context. A panic in the call is raised again here, unless the wait is over.
func (c Check) Await(call func()) (finished bool) {
	panicked := make(chan any, 1)
	go func() {
		defer func() { panicked <- recover() }()
		call()
	}()
	select {
	case value := <-panicked:
		if value != nil {
			panic(value)
		}
		return true
	case <-c.Context.Done():
		return false
	}
}
