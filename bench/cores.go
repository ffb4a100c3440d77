package bench

import (
	"slices"

	"github.com/ballast/ballast/internal/pool"
)

// modelled returns b with the times that [pool.Model] predicts, for the sides that run on the pool's threads.
func (b benchmark) modelled() benchmark {
	setup := b.setup
	b.setup = func(s side, n int) *trial {
		if s.Name != "go" && s.Name != "simd" {
			return nil
		}
		t := setup(s, n)
		if t != nil {
			run := t.run
			t.run = func() {
				saved := pool.Model(run)
				t.untimed += saved
			}
		}
		return t
	}
	return b
}

// compareWithOneThread fills in the speed-ups of a modelled row.
func (r *Row) compareWithOneThread(earlier []Row) {
	at := slices.IndexFunc(earlier, func(e Row) bool { return e.Name == r.Name && e.N == r.N && e.Threads == 1 })
	if !r.Modelled || at < 0 {
		return
	}
	for _, one := range earlier[at].Timings {
		if i := slices.IndexFunc(r.Timings, func(t Timing) bool { return t.Side == one.Side }); i >= 0 {
			r.Timings[i].SpeedUp = one.Seconds / r.Timings[i].Seconds
		}
	}
}
