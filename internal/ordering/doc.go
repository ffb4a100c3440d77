// Package ordering chooses the order in which a sparse symmetric factorisation
// eliminates its unknowns, so that the factor stays sparse.
//
// MinimumDegree is quick, and does well on most patterns.
package ordering
