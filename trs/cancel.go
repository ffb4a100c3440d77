package trs

import (
	"context"
	"errors"
	"fmt"
)

// canceled returns nil while ctx lasts, and then an error that wraps both its error and its cause.
func canceled(ctx context.Context) error {
	err := ctx.Err()
	if err == nil {
		return nil
	}
	cause := context.Cause(ctx)
	if errors.Is(cause, err) {
		return fmt.Errorf("trs: %w", cause)
	}
	return fmt.Errorf("trs: %w: %w", err, cause)
}
