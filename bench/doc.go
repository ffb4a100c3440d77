// Package bench times ballast beside its peers: gonum, OpenBLAS called column-major
// with no copy (in a build with -tags openblas), and for whole solves SciPy and CVXOPT.
//
// The sides of a comparison run in turn on the same problem, for several rounds,
// with a pause between them for idle threads to stop spinning. A side's time is
// the best of its rounds' medians, and its answer must agree with the others'.
//
// [Run] changes GOMAXPROCS and gonum's global BLAS and LAPACK while it runs, so
// nothing else in the program should be at work.
package bench
