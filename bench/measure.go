package bench

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/ballast/ballast/kernels"
)

// benchmark is one thing to time.
type benchmark struct {
	name, group string
	sizes       []int
	// flops counts the operations at size n. It may be nil.
	flops func(n float64) float64
	// setup returns the work of one side, or nil if that side has none.
	setup func(s side, n int) *trial
}

// trial is setup, except that a script takes part only in the groups that it has problems for.
func (b *benchmark) trial(s side, n int) *trial {
	if s.Name == scipyName && b.group != "hot" && b.group != "solvers" || s.Name == cvxoptName && b.group != inequalityGroup {
		return nil
	}
	if (s.Name == ipoptName || s.Name == trustConstrName) && b.group != constrainedGroup {
		return nil
	}
	return b.setup(s, n)
}

// trial is one side's work on one problem.
type trial struct {
	// reset, if not nil, restores what run overwrites. It is not timed.
	reset func()
	run   func()
	// answer returns numbers that all sides must agree on. It may be nil.
	answer func() []float64
	// run may set untimed to a part of its time that does not count, and err.
	untimed time.Duration
	err     error
	// tolerance, if not 0, is the accuracy of a peer that does not aim at the usual one. An optional peer
	// that misses it is left out of the row, since it is known not to solve every problem.
	tolerance float64
	optional  bool
}

func (t *trial) once() time.Duration {
	if t.reset != nil {
		t.reset()
	}
	t.untimed = 0
	start := time.Now()
	t.run()
	return time.Since(start) - t.untimed
}

const (
	rounds = 5
	// mostSamples bounds the memory of a long run of short calls.
	mostSamples = 1 << 20
	// slow is the time of a call beyond which one call is measurement enough.
	slow = 1500 * time.Millisecond
	// settle outlasts the spinning of OpenBLAS's idle threads.
	settle = 140 * time.Millisecond
)

// median returns the median time of a call, over about the given time or until ctx ends.
func (t *trial) median(ctx context.Context, span time.Duration) float64 {
	start := time.Now()
	first := t.once()
	if time.Since(start) > slow/10 {
		return first.Seconds()
	}
	// Short calls that need no reset are timed in batches, and the others less the
	// cost of reading the clock.
	batch, timed := 1, t
	if t.reset == nil && t.once() < 5*time.Microsecond && t.untimed == 0 {
		batch = 32
		timed = &trial{run: func() {
			for range 32 {
				t.run()
			}
		}}
	}
	var samples, idle []time.Duration
	for len(samples) == 0 || time.Since(start) < span && len(samples) < mostSamples && ctx.Err() == nil {
		samples = append(samples, timed.once())
	}
	for range 101 {
		idle = append(idle, (&trial{run: func() {}}).once())
	}
	slices.Sort(samples)
	slices.Sort(idle)
	return max(samples[(len(samples)-1)/2]-idle[len(idle)/2], 1).Seconds() / float64(batch)
}

// measure times a slow call only once, unless twice is set: the first also pays for fresh memory.
func measure(ctx context.Context, b benchmark, n int, sides []side, span time.Duration, twice bool) (Row, error) {
	row := Row{Name: b.name, N: n}
	var trials []*trial
	var taking []side
	for _, s := range sides {
		if t := b.trial(s, n); t != nil {
			trials, taking = append(trials, t), append(taking, s)
			row.Timings = append(row.Timings, Timing{Side: s.Name, Seconds: math.Inf(1)})
		}
	}
	for round := range rounds {
		for i, t := range trials {
			best := &row.Timings[i].Seconds
			if round > 0 && *best > slow.Seconds() && (round > 1 || !twice) {
				continue
			}
			if err := ctx.Err(); err != nil {
				return row, err
			}
			taking[i].install()
			threaded := taking[i].wakesOpenBLAS()
			*best = min(*best, t.median(ctx, span/rounds))
			if t.err != nil {
				return row, fmt.Errorf("%s: %w", taking[i].Name, t.err)
			}
			if threaded {
				time.Sleep(settle)
			}
		}
	}
	for i := len(trials) - 1; i >= 0; i-- {
		if other := slices.IndexFunc(trials, func(t *trial) bool { return !t.optional }); trials[i].optional && other >= 0 &&
			agree([]*trial{trials[other], trials[i]}, []side{taking[other], taking[i]}) != nil {
			trials, taking, row.Timings = slices.Delete(trials, i, i+1), slices.Delete(taking, i, i+1), slices.Delete(row.Timings, i, i+1)
		}
	}
	return row, agree(trials, taking)
}

// agree checks each side's answer against the first.
func agree(trials []*trial, sides []side) error {
	var want []float64
	var first string
	tolerance := 1e-7
	for _, t := range trials {
		tolerance = max(tolerance, t.tolerance)
	}
	for i, t := range trials {
		if t.answer == nil {
			continue
		}
		got := t.answer()
		if want == nil {
			want, first = got, sides[i].Name
		}
		size := max(slices.Max(want), -slices.Min(want))
		for j := range want {
			if !(math.Abs(got[j]-want[j]) <= tolerance*size) {
				return fmt.Errorf("the answers differ: %s has %g where %s has %g", sides[i].Name, got[j], first, want[j])
			}
		}
	}
	return nil
}

// peak returns the multiply-add rate of the best kernel set on one core, in GFLOP/s.
func peak() float64 {
	set, err := kernels.Default()
	if err != nil {
		set = kernels.Available()[0]
	}
	var flops int
	t := trial{run: func() { flops = set.Spin() }}
	best := math.Inf(1)
	for range rounds {
		best = min(best, t.median(context.Background(), 10*time.Millisecond))
	}
	return float64(flops) / best / 1e9
}
