// Package ordering chooses the order in which a sparse symmetric factorisation
// eliminates its unknowns, so that the factor stays sparse.
//
// MinimumDegree always eliminates the unknown with about the fewest neighbours.
// It is quick, and does well on most patterns.
//
// Dissect finds a small set of unknowns that separates the rest in two, puts it
// last, and treats both parts likewise. It takes several times as long, and
// leaves far less fill on large meshes, above all in three dimensions.
//
// Neither order is a postorder of its elimination tree. Both depend on the
// Graph alone: there is no random state, and the threads do not matter.
package ordering
