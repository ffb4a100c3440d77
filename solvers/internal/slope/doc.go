// Package slope judges a claimed derivative against differences.
//
// No single step suits every function, so [Column] climbs a ladder of steps from a
// few roundings of x up to a fraction of x. Each rung gives an extrapolated slope
// and an interval for it, from the change between rungs, the rounding noise measured
// on the lowest rungs, and the gap between the slopes on the two sides. The
// narrowest interval decides.
package slope
