// Package manifold presents a problem with general constraints to the convergence test, as one with bounds alone.
//
// Near a feasible x, each active row is solved for one variable, as in the reduced gradient method (Abadie and
// Carpentier, 1969). That variable's place is taken by the value of the row, which has bounds. These coordinates u make
// a chart of the feasible set, and package verify judges φ(u) = f(x(u)) as it judges any f. Where no row is active the
// chart changes nothing. So every value that the test sees is one of f at a feasible point.
//
// Degenerate constraints do not all fit in a chart: one may touch another, or have no gradient. The coordinates that
// such a constraint obstructs are held still in the test, and f is sampled along them at the nearest feasible points.
package manifold
