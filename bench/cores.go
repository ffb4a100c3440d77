package bench

import (
	"fmt"
	"slices"
	"strings"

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

// summarizeCores compares each modelled time with those that were measured on one thread, and on as many.
func summarizeCores(rows []Row) (notes []string) {
	for _, row := range rows {
		if !row.Modelled {
			continue
		}
		for _, t := range row.Timings {
			var clauses []string
			if one, ok := measured(rows, row, t.Side, 1); ok {
				clauses = append(clauses, fmt.Sprintf("%.1f times the speed of one thread", one/t.Seconds))
			}
			if same, ok := measured(rows, row, t.Side, row.Threads); ok {
				clauses = append(clauses, fmt.Sprintf("%.2f times the measured time", t.Seconds/same))
			}
			if len(clauses) > 0 {
				notes = append(notes, fmt.Sprintf("%s at n = %d on %d cores: the model gives %s %s", row.Name, row.N, row.Threads, t.Side, strings.Join(clauses, ", and ")))
			}
		}
	}
	return notes
}

// measured returns a side's real time for the problem of a row, on so many threads.
func measured(rows []Row, like Row, side string, threads int) (seconds float64, ok bool) {
	for _, row := range rows {
		if row.Modelled || row.Name != like.Name || row.N != like.N || row.Threads != threads {
			continue
		}
		if i := slices.IndexFunc(row.Timings, func(t Timing) bool { return t.Side == side }); i >= 0 {
			return row.Timings[i].Seconds, true
		}
	}
	return 0, false
}
