package program

import "github.com/ballast/ballast/solvers/internal/vec"

// Lines are the nonzeros of a matrix by rows or by columns: line i has the entries from Start[i] to
// Start[i+1], whose places ascend. They keep their memory from one matrix to the next.
type Lines struct {
	Start  []int
	Places []int32
	Values []float64
	lines  []int32 // of each entry, once they are numbered
}

// Line returns the entries of line i.
func (l *Lines) Line(i int) (places []int32, values []float64) {
	from, to := l.Start[i], l.Start[i+1]
	return l.Places[from:to], l.Values[from:to]
}

// Clear leaves no lines.
func (l *Lines) Clear() {
	l.Start, l.Places, l.Values = append(l.Start[:0], 0), l.Places[:0], l.Values[:0]
}

// Extend adds the values that are not zero to the line that End will close, with their places moved by offset.
func (l *Lines) Extend(places []int32, values []float64, offset int) {
	for t, v := range values {
		if v != 0 {
			l.Places, l.Values = append(l.Places, places[t]+int32(offset)), append(l.Values, v)
		}
	}
}

// End closes a line.
func (l *Lines) End() { l.Start = append(l.Start, len(l.Places)) }

// long reports whether the lines are so long that a loop over each pays. The processor mispredicts its end.
func (l *Lines) long() bool { return len(l.Places) > 16*len(l.Start) }

// number lists the line of each entry.
func (l *Lines) number() {
	l.lines = vec.Resize(l.lines, len(l.Places))
	for i := range len(l.Start) - 1 {
		vec.Fill(l.lines[l.Start[i]:l.Start[i+1]], int32(i))
	}
}

// addProduct adds Lx to y. Unless the lines are long, it makes one pass over the numbered entries of the transpose.
func (l *Lines) addProduct(y, x []float64, transpose *Lines) {
	if !l.long() {
		lines, values := transpose.lines[:len(transpose.Places)], transpose.Values[:len(transpose.Places)]
		for t, i := range transpose.Places {
			y[i] += values[t] * x[lines[t]]
		}
		return
	}
	for i := range len(l.Start) - 1 {
		places, values := l.Line(i)
		values = values[:len(places)]
		var even, odd float64
		for t := 1; t < len(places); t += 2 {
			even += values[t-1] * x[places[t-1]]
			odd += values[t] * x[places[t]]
		}
		if last := len(places) - 1; last%2 == 0 {
			even += values[last] * x[places[last]]
		}
		y[i] += even + odd
	}
}

// setTranspose makes l the transpose of other, whose lines have n places, and numbers both.
func (l *Lines) setTranspose(other *Lines, n int) {
	l.Start = vec.Zeros(l.Start, n+2)
	l.Places, l.Values = vec.Resize(l.Places, len(other.Places)), vec.Resize(l.Values, len(other.Places))
	for _, j := range other.Places {
		l.Start[j+2]++
	}
	for j := range n {
		l.Start[j+2] += l.Start[j+1]
	}
	for i := range len(other.Start) - 1 {
		places, values := other.Line(i)
		for t, j := range places {
			at := l.Start[j+1]
			l.Places[at], l.Values[at], l.Start[j+1] = int32(i), values[t], at+1
		}
	}
	l.Start = l.Start[:n+1]
	l.number()
	other.number()
}

// setScaled makes l a copy of other whose entry (i, j) is multiplied by factor·lines[i]·places[j].
func (l *Lines) setScaled(other *Lines, factor float64, lines, places []float64) {
	l.Start, l.Places = append(l.Start[:0], other.Start...), append(l.Places[:0], other.Places...)
	l.Values, l.lines = vec.Resize(l.Values, len(other.Values)), append(l.lines[:0], other.lines...)
	for i, scale := range lines {
		for t := l.Start[i]; t < l.Start[i+1]; t++ {
			l.Values[t] = factor * scale * other.Values[t] * places[l.Places[t]]
		}
	}
}
