package pool

import (
	"sync/atomic"
	"testing"
	"time"
)

// The tasks here advance a clock of the test's own, so the right answers are exact.
func TestModelSchedulesAsThreadsWould(t *testing.T) {
	const ms = time.Millisecond
	var now time.Duration
	spend := func(lengths ...time.Duration) func(int) {
		return func(i int) { now += lengths[i] * ms }
	}
	for name, c := range map[string]struct {
		work func()
		want time.Duration
	}{
		"equal tasks":          {func() { For(4, 8, spend(1, 1, 1, 1, 1, 1, 1, 1)) }, 2 * ms},
		"the longest task":     {func() { For(4, 4, spend(1, 9, 1, 1)) }, 9 * ms},
		"idle threads help":    {func() { For(2, 4, spend(5, 1, 1, 1)) }, 5 * ms},
		"work between loops":   {func() { now += 3 * ms; For(2, 2, spend(1, 1)) }, 4 * ms},
		"a loop within a loop": {func() { For(2, 2, func(int) { For(2, 2, spend(1, 2)) }) }, 3 * ms},
		"a task that waits": {func() {
			var ready atomic.Bool
			For(2, 2, func(i int) {
				if i == 0 {
					now += 4 * ms
					Turn()
					ready.Store(true)
				}
				Spin(ready.Load)
				now += time.Duration(1+i) * ms
			})
		}, 6 * ms},
	} {
		now = 0
		saved := (&model{now: func() time.Duration { return now }}).run(c.work)
		if late := now - saved - c.want - loopCost; late < 0 || late > pollCost {
			t.Errorf("%s: the model takes %v, want %v", name, now-saved, c.want+loopCost)
		}
	}
}
