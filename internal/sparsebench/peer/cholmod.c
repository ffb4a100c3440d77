// Times CHOLMOD, with its default settings, on one positive definite system.
//
// With no argument it prints the versions. Otherwise the argument is the seconds to spend on each phase.
// Standard input has, in the machine's byte order, the 32-bit n, count of entries, column starts and rows
// of the lower triangle, and then its values and b as doubles. Standard output gets doubles: the least
// seconds of the analysis, the factorisation and the solve, the entries of L, and x.

#define _GNU_SOURCE
#include <cholmod.h>
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static cholmod_common common;
static cholmod_sparse *lower, *a;
static cholmod_factor *factor;
static cholmod_dense *b, *x, *work_y, *work_e;

static void require(int ok, const char *what) {
	if (!ok) {
		fprintf(stderr, "%s (status %d)\n", what, common.status);
		exit(1);
	}
}

static void receive(void *to, size_t size, size_t count) {
	require(fread(to, size, count, stdin) == count, "the input is too short");
}

static double now(void) {
	struct timespec t;
	clock_gettime(CLOCK_MONOTONIC, &t);
	return t.tv_sec + 1e-9 * t.tv_nsec;
}

static void analyze(void) {
	cholmod_free_factor(&factor, &common);
	factor = cholmod_analyze(lower, &common);
	require(factor != NULL, "the analysis failed");
}

static void factorize(void) {
	require(cholmod_factorize(a, factor, &common) && factor->minor == factor->n, "the factorisation failed");
}

static void solve(void) {
	require(cholmod_solve2(CHOLMOD_A, factor, b, NULL, &x, NULL, &work_y, &work_e, &common), "the solve failed");
}

// least returns the shortest of the calls that start within the span, and of at least so many.
static double least(void (*call)(void), double span, int calls) {
	double best = 1e300;
	for (double end = now() + span; calls > 0 || now() < end; calls--) {
		double start = now();
		call();
		double seconds = now() - start;
		best = seconds < best ? seconds : best;
	}
	return best;
}

static void describe(void) {
	int v[3];
	cholmod_version(v);
	printf("CHOLMOD %d.%d.%d", v[0], v[1], v[2]);
	const char *(*core)(void) = (const char *(*)(void))dlsym(RTLD_DEFAULT, "openblas_get_corename");
	if (core) {
		printf(" on OpenBLAS's %s kernels\n", core());
	} else {
		printf(" on a BLAS that is not OpenBLAS\n");
	}
}

static void receive_system(void) {
	int n, entries;
	receive(&n, sizeof n, 1);
	receive(&entries, sizeof entries, 1);
	lower = cholmod_allocate_sparse(n, n, entries, 1, 1, -1, CHOLMOD_REAL, &common);
	b = cholmod_allocate_dense(n, 1, n, CHOLMOD_REAL, &common);
	require(lower && b, "the matrix does not fit");
	receive(lower->p, sizeof(int), n + 1);
	receive(lower->i, sizeof(int), entries);
	receive(lower->x, sizeof(double), entries);
	receive(b->x, sizeof(double), n);
}

int main(int argc, char **argv) {
	if (argc < 2) {
		describe();
		return 0;
	}
	double span = atof(argv[1]), results[4];
	cholmod_start(&common);
	common.print = 0;
	receive_system();
	results[0] = least(analyze, span, 1);
	results[3] = common.lnz;
	// The supernodal code saves a transposition on the upper triangle, and the other on the lower.
	a = factor->is_super ? cholmod_transpose(lower, 1, &common) : lower;
	results[1] = least(factorize, span, 2);
	results[2] = least(solve, span, 2);
	fwrite(results, sizeof(double), 4, stdout);
	fwrite(x->x, sizeof(double), x->nrow, stdout);
	return 0;
}
