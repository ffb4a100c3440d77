// Package scalar minimises a function of one variable from its values alone:
// Enclose finds a Bracket, and Golden or Parabolic narrows it.
//
// A value that is NaN or infinite counts as +Inf, so that a search backs away
// from it. Values are only compared and interpolated, so their scale does not
// matter. Nothing here allocates.
package scalar
