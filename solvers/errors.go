package solvers

import (
	"errors"

	"github.com/ballast/ballast/solvers/internal/model"
)

// The errors of a call that cannot start, to test for with [errors.Is]. Their messages name the cause.
var (
	// ErrInvalid is a problem, start or option that is malformed, or that the method cannot honour.
	ErrInvalid = errors.New("solvers: invalid input")
	// ErrNotFinite is a function or a derivative that is NaN or infinite at the start.
	ErrNotFinite = errors.New("solvers: not finite at the start")
	// ErrTooLarge is a matrix that the method needs, and that would not fit in memory.
	ErrTooLarge = errors.New("solvers: too large")
)

// refusal is an error of one of those kinds, with a message of its own.
type refusal struct{ kind, cause error }

func (r refusal) Error() string   { return "solvers: " + r.cause.Error() }
func (r refusal) Unwrap() []error { return []error{r.kind, r.cause} }

// refuse gives a cause its kind, unless it is nil or has one already.
func refuse(kind, cause error) error {
	var known refusal
	var tooLarge *model.TooLarge
	switch {
	case cause == nil, errors.As(cause, &known):
		return cause
	case errors.As(cause, &tooLarge):
		kind = ErrTooLarge
	}
	return refusal{kind, cause}
}
