package trs

// lanes is the number of shifts that go through a tridiagonal solve together. Each pivot waits for the
// division before it, so one shift alone would leave the processor idle.
const lanes = 8

// moments describe the step y·2^exp at a shift σ, where y = −(A + σI)⁻¹g·2^−exp.
type moments struct {
	slope     float64 // gᵀy
	squares   float64 // yᵀy
	curvature float64 // yᵀ(A + σI)⁻¹y
	exp       int
}

// valid is false after a pivot that was not positive.
func (m moments) valid() bool {
	return m.slope <= 0 && m.curvature >= 0 && finite(m.slope+m.squares+m.curvature)
}

// solveShifted solves (T + σI)y = −Qᵀg by LDLᵀ for each of the shifts, which must make it definite.
// The scratch holds 2·lanes vectors, and laneOf reads the solutions from it.
func (r *reduction) solveShifted(shifts *[lanes]float64, scratch []float64) (out [lanes]moments) {
	at := func(i int) (y, inverse *[lanes]float64) {
		both := scratch[2*lanes*i:][:2*lanes]
		return (*[lanes]float64)(both), (*[lanes]float64)(both[lanes:])
	}
	var zero, slope, squares, curvature, w [lanes]float64

	// Factor, and set y = −D⁻¹L⁻¹g. The multiplier below pivot i is off[i]·inverse[i].
	lastY, lastInverse, e := &zero, &zero, 0.0
	for i, d := range r.diagonal {
		y, inverse := at(i)
		g, e2 := r.g[i], e*e
		for k := range lanes {
			p, z := 1/(d+shifts[k]-e2*lastInverse[k]), g+e*lastY[k]
			t := -z * p
			y[k], inverse[k] = t, p
			slope[k] += z * t
		}
		lastY, lastInverse, e = y, inverse, r.off[i]
	}
	// y = L⁻ᵀy.
	lastY = &zero
	for i := len(r.diagonal) - 1; i >= 0; i-- {
		y, inverse := at(i)
		e := r.off[i]
		for k := range lanes {
			t := y[k] - e*inverse[k]*lastY[k]
			y[k] = t
			squares[k] += t * t
		}
		lastY = y
	}
	// The curvature is uᵀD⁻¹u with u = L⁻¹y, and w holds the last entry of D⁻¹u.
	e = 0
	for i, next := range r.off {
		y, inverse := at(i)
		for k := range lanes {
			u := y[k] - e*w[k]
			t := u * inverse[k]
			w[k] = t
			curvature[k] += u * t
		}
		e = next
	}
	for k := range out {
		out[k] = moments{slope: slope[k], squares: squares[k], curvature: curvature[k]}
	}
	return out
}

// laneOf copies solution k of solveShifted to dst.
func laneOf(dst, scratch []float64, k int) {
	for i := range dst {
		dst[i] = scratch[2*lanes*i+k]
	}
}
