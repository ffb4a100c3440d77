package barrier

import "slices"

// merit is the two things that a step should lower.
type merit struct {
	violation float64 // the weighted sum of |c − s|
	value     float64 // f with the barriers
}

// filter holds merits that the run has left behind. It admits no point that is as bad as one of them in both ways
// (Fletcher and Leyffer, 2002).
type filter struct {
	entries []merit
	// ceiling is the most violation that is admitted. Below floor, a step that promises a lower value must give one.
	ceiling, floor float64
}

func newFilter() filter { return filter{entries: make([]merit, 0, 2*reweighEvery)} }

func (f *filter) begin(violation float64) {
	f.ceiling, f.floor = firstCeiling*max(1, violation), 1e-4*max(1, violation)
	f.clear()
}

// tighten lowers the ceiling to the given one, as far as the present violation and the floor allow.
func (f *filter) tighten(ceiling, violation float64) {
	f.ceiling = max(ceiling, 2*violation, 10*f.floor)
}

func (f *filter) clear() { f.entries = f.entries[:0] }

func (f *filter) add(m merit) { f.entries = append(f.entries, m) }

func (f *filter) admits(m merit) bool {
	return m.violation <= f.ceiling && !slices.ContainsFunc(f.entries, func(e merit) bool {
		return m.violation >= e.violation && m.value >= e.value
	})
}
