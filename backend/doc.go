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
//
// GODEBUG=cpu.avx512f=off, cpu.avx2=off or cpu.all=off rules out the kernel sets that need that feature, and -tags
// purego builds without assembly. The manual's page is docs/gonum.md.
//
// # Which routines are ballast's own
//
//   - In float64 and float32: BLAS level 3; gemv, symv, trmv, trsv, ger, syr and syr2; and level 1. gonum supplies
//     the banded and packed routines, rotg, rotm, rotmg, Dsdot and Sdsdot, and Dgemv on tiny or very narrow matrices,
//     where it is faster.
//   - Zgemm and Cgemm, as one real product of the same operation count. gonum supplies the other complex routines,
//     and products of one row or of at most 135 complex multiplications.
//   - In LAPACK: Cholesky, LU, QR and LQ with their pivoted forms, solves and inverses; Dgels; band Cholesky and its
//     solve; Dsyev and Dgesvd by divide and conquer; Dgeev by multishift QR; norms and condition estimates. GSVD and
//     Dtbtrs are gonum's, and run on the installed BLAS, with its limit on threads.
//
// The kernels of "go" work on one element at a time. On amd64, gonum's own float32 routines use SSE, and are faster.
//
// # In a server
//
// Callers and workers together stay within GOMAXPROCS, which is read at each call: when the processors are busy, a
// call runs on its own goroutine. Idle workers spin for 0.2 ms and then sleep. Assembly cannot be preempted, so long
// operands are cut into calls of well under a millisecond, though a page fault can hold one up.
//
// Scratch memory is pooled, and the garbage collector frees it once it has gone unused for two cycles. On Linux,
// blocks of 8 MB or more ask for transparent huge pages, unless GODEBUG has disablethp=1.
//
// # OpenBLAS
//
// The backend "openblas" sends it the dense real routines of levels 2 and 3, Zgemm and Cgemm, and the dense
// factorisations with their solves. Dsyev and Dgesvd call dsyevd and dgesdd. A NaN pivot fails a Cholesky
// factorisation. These stay with ballast or gonum:
//   - Level 1, norms and condition estimates: single passes, which a wait or a transposed copy would slow. OpenBLAS's
//     Dcopy also spoils an overlapping copy.
//   - Banded and packed routines but Dpbtrf, the other complex ones, and GSVD. They are on no hot path, and LAPACKE
//     refuses strides that gonum accepts.
//   - Pivoted factorisations, Dpbtrf and Dgels of a matrix that is not finite, or is all below 1e-270. OpenBLAS may
//     choose a NaN as a pivot, or invert a subnormal one.
//   - Dgeev with vectors, of a matrix that OpenBLAS would balance, which can spoil them.
//   - A length or stride of 2³¹ or more, a side above 2²³, Dsyev above order 32,000, and Dgesvd above 20,000. An
//     index or a workspace size would wrap in 32 bits.
//
// Every call into OpenBLAS passes one gate, in order of arrival, and holds no OS thread while it waits. A call on
// several threads runs alone. One of under 2¹⁷ multiplications is held to one thread. Such calls run together, up to
// GOMAXPROCS and at most 24, since OpenBLAS ends the process when its buffers run out. When the context of a solver
// ends, its calls leave the queue, and what it must still compute runs on ballast's own routines.
//
// The gate suits each build of the library. With pthreads it changes the thread count only while no call runs. With
// OpenMP it makes all threaded calls from one OS thread, so that there is one team. The serial build has no locks,
// and gets one call at a time. The gate cannot see code that reaches OpenBLAS in another way, such as gonum's netlib:
// that must not run at the same time.
//
// Old builds of OpenBLAS miscompute on CPUs newer than they are. So the first [Open] that would use it compares eight
// routines with ballast's. On a mismatch "openblas" is an error that names the core, and "auto" does without it. With
// SIMD kernels "auto" neither checks nor calls OpenBLAS. With the portable ones it sends it all but small calls.
package backend
