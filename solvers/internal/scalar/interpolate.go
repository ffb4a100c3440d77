package scalar

import "math"

// Vertex returns the minimiser of the parabola through three points, given in
// any order, or false if it has none.
func Vertex(a, b, c Point) (float64, bool) {
	// With t = (x − a.X)/h the parabola is a.F + (rise − curve)·t + curve·t².
	h, rise := b.X-a.X, b.F-a.F
	t := (c.X - a.X) / h
	curve := ((c.F-a.F)/t - rise) / (t - 1)
	return minimiser(a.X, h, rise-curve, curve)
}

// VertexFromSlope returns the minimiser of the parabola through a and b that
// has the given slope at a, or false if it has none.
func VertexFromSlope(a Point, slope float64, b Point) (float64, bool) {
	h := b.X - a.X
	return minimiser(a.X, h, slope*h, b.F-a.F-slope*h)
}

// minimiser returns x + h·t for the t that minimises slope·t + curve·t².
func minimiser(x, h, slope, curve float64) (float64, bool) {
	x -= h * (slope / curve / 2)
	return x, curve > 0 && !math.IsInf(curve, 0) && !math.IsNaN(x) && !math.IsInf(x, 0)
}
