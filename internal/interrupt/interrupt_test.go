package interrupt

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"
)

func TestErrWrapsTheErrorAndTheCause(t *testing.T) {
	own := errors.New("shutting down")
	for cause, want := range map[error]string{
		context.Canceled: "context canceled",
		own:              "context canceled: shutting down",
		fmt.Errorf("early: %w", context.Canceled): "early: context canceled",
	} {
		ctx, cancel := context.WithCancelCause(t.Context())
		c := Check{Context: ctx}
		if c.Stopped() || c.Err() != nil {
			t.Error("stopped too soon")
		}
		cancel(cause)
		if err := c.Err(); !errors.Is(err, context.Canceled) || !errors.Is(err, cause) || err.Error() != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestSplit(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	for _, c := range []struct {
		check  Check
		stopAt int
		want   []int
	}{
		{Check{Piece: 1}, -1, []int{0, 22}},
		{Check{Context: context.Background(), Piece: 1}, -1, []int{0, 22}},
		{Check{Context: ctx}, -1, []int{0, 22}},
		{Check{Context: ctx, Piece: 40}, -1, []int{0, 8, 8, 16, 16, 22}},
		{Check{Context: ctx, Piece: 40}, 8, []int{0, 8, 8, 16}},
	} {
		var got []int
		c.check.Split(100, 22, 4, func(lo, hi int) {
			got = append(got, lo, hi)
			if lo == c.stopAt {
				cancel()
			}
		})
		if !slices.Equal(got, c.want) {
			t.Errorf("got %v, want %v", got, c.want)
		}
	}
}

func TestAwait(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	c, ran := Check{Context: ctx}, false
	if !c.Await(func() { ran = true }) || !ran {
		t.Error("the call did not finish")
	}
	func() {
		defer func() {
			if got := recover(); got != "fault" {
				t.Errorf("recovered %v", got)
			}
		}()
		c.Await(func() { panic("fault") })
	}()
	if c.Await(func() { cancel(); <-t.Context().Done() }) {
		t.Error("a blocked call finished")
	}
}
