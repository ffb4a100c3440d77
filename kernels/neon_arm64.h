// What the NEON kernels share. A panel is 2 vectors. Each kernel is written for both
// precisions: the file that builds it for float32 defines SINGLE.
//
// The kernels leave R18 and R27 to R30 alone: they belong to the platform, the
// assembler and the runtime.

#include "textflag.h"
#include "go_asm.h"

#define H    4 // rows in a tile
#define LOGH 2
#define PB   32 // bytes in a row of a panel

// An element has ES bytes, a vector L lanes, and a panel W columns. SZ is the bit of an
// instruction that chooses the precision. SCALAR loads a float64 argument.
#ifdef SINGLE
#define ES    4
#define LOGES 2
#define SZ    0
#define SMOV  FMOVS
#define SMUL  FMULS
#define SMADD FMADDS
#define SCMP  FCMPS
#define SCALAR(at, f) FMOVD at, f; FCVTDS f, f
#else
#define ES    8
#define LOGES 3
#define SZ    (1<<22)
#define SMOV  FMOVD
#define SMUL  FMULD
#define SMADD FMADDD
#define SCMP  FCMPD
#define SCALAR(at, f) FMOVD at, f
#endif

#define L    (16/ES)
#define W    (PB/ES)
#define LOGW (5-LOGES)

// Go's assembler lacks nearly all arithmetic on vectors of floats, so these macros
// encode it. They take the numbers of registers, in Go's order: the result last.
#define ENCODE(op, m, n, d) WORD $((op) | ((m)<<16) | ((n)<<5) | (d))

#define ZERO(d)         ENCODE(0x6f00e400, 0, 0, d) // MOVI
#define FABSV(n, d)     ENCODE(0x4ea0f800|SZ, 0, n, d) // d = |n|
#define FABDV(m, n, d)  ENCODE(0x6ea0d400|SZ, m, n, d) // d = |n - m|
#define FADDV(m, n, d)  ENCODE(0x4e20d400|SZ, m, n, d) // d = n + m
#define FSUBV(m, n, d)  ENCODE(0x4ea0d400|SZ, m, n, d) // d = n - m
#define FMULV(m, n, d)  ENCODE(0x6e20dc00|SZ, m, n, d) // d = n·m
#define FDIVV(m, n, d)  ENCODE(0x6e20fc00|SZ, m, n, d) // d = n/m
#define FMAXV(m, n, d)  ENCODE(0x4e20c400|SZ, m, n, d) // FMAXNM, which passes over a quiet NaN
#define FMLAV(m, n, d)  ENCODE(0x4e20cc00|SZ, m, n, d) // d += n·m

// These multiply all lanes of n by the first lane of m.
#define FMULBY(m, n, d) ENCODE(0x4f809000|SZ, m, n, d) // d = n·m[0]
#define FMLABY(m, n, d) ENCODE(0x4f801000|SZ, m, n, d) // d += n·m[0]
#define FMLSBY(m, n, d) ENCODE(0x4f805000|SZ, m, n, d) // d -= n·m[0]

// These reduce the lanes of n to the scalar d.
#ifdef SINGLE
#define SUMLANES(n, d) ENCODE(0x6e20d400, n, n, d); ENCODE(0x7e30d800, 0, d, d) // FADDP, twice
#define MAXLANES(n, d) ENCODE(0x6e30c800, 0, n, d) // FMAXNMV
#else
#define SUMLANES(n, d) ENCODE(0x7e70d800, 0, n, d) // FADDP
#define MAXLANES(n, d) ENCODE(0x7e70c800, 0, n, d) // FMAXNMP
#endif

// ATMOST and ATLEAST bound the register r by another.
#define ATMOST(limit, r)  CMP limit, r; CSEL GT, limit, r, r
#define ATLEAST(limit, r) CMP limit, r; CSEL LT, limit, r, r

// CLAMPED sets next to prev + stride if count exceeds i, and otherwise to prev.
// NEON has no masks. Instead, a short tile repeats its last row or column, and so
// touches nothing outside its operand.
#define CLAMPED(count, i, stride, prev, next) \
	ADD stride, prev, next; CMP $i, count; CSEL GT, next, prev, next

// ADVANCE moves a pointer by the first of two strides among the arguments, and
// exchanges them through a and b.
#define ADVANCE(pointer, strides, a, b) \
	LDP strides(ARGS), (a, b); ADD a, pointer; STP (b, a), strides(ARGS)
