// Package linear is the linear model of a least-squares problem, ‖r + Jp‖²/2.
//
// One QR factorisation reduces the m×n Jacobian J to at most n rows. Steps for
// any radius and any set of active bounds, the rank and the covariance all come
// from that triangle. J′J is never formed, since it would square the condition
// number.
package linear
