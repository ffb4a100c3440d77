// Package backend chooses, at run time, the BLAS and LAPACK that ballast runs on.
//
//   - "go" is portable Go.
//   - "simd" is the same algorithms on the best assembly kernels for this CPU.
//   - "openblas" is OpenBLAS and LAPACKE through cgo, in a build with -tags openblas.
//   - "auto" is "simd" where the CPU has a kernel set, and "go" elsewhere. With
//     the tag, it sends to OpenBLAS the routines and sizes that are faster there.
//
// BALLAST_BACKEND names the default backend. BALLAST_KERNELS (go, avx2, avx512
// or neon) forces the kernel set of "simd" and "auto".
package backend
