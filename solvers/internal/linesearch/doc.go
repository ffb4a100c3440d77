// Package linesearch chooses how far to go along a descent direction.
//
// Every search backs away from points where the function is undefined, makes a
// bounded number of trials, is independent of the scale of the function, and
// allocates nothing. Each returns a step t that lowers the function, or 0.
package linesearch
