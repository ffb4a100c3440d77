// What the NEON kernels share. A vector has 2 lanes, and a panel is 2 vectors.
//
// The kernels leave R18 and R27 to R30 alone: they belong to the platform, the
// assembler and the runtime.

#include "textflag.h"
#include "go_asm.h"

#define W    4 // columns in a panel, and rows in a tile
#define LOGW 2
#define PB   32 // bytes in a row of a panel

// Go's assembler lacks nearly all arithmetic on vectors of float64, so these macros
// encode it. They take the numbers of registers, in Go's order: the result last.
#define ENCODE(op, m, n, d) WORD $((op) | ((m)<<16) | ((n)<<5) | (d))

#define ZERO(d)         ENCODE(0x6f00e400, 0, 0, d) // MOVI
#define FABS2(n, d)     ENCODE(0x4ee0f800, 0, n, d) // d = |n|
#define FABD2(m, n, d)  ENCODE(0x6ee0d400, m, n, d) // d = |n - m|
#define FADD2(m, n, d)  ENCODE(0x4e60d400, m, n, d) // d = n + m
#define FSUB2(m, n, d)  ENCODE(0x4ee0d400, m, n, d) // d = n - m
#define FMUL2(m, n, d)  ENCODE(0x6e60dc00, m, n, d) // d = n·m
#define FDIV2(m, n, d)  ENCODE(0x6e60fc00, m, n, d) // d = n/m
#define FMAX2(m, n, d)  ENCODE(0x4e60c400, m, n, d) // FMAXNM, which passes over a quiet NaN
#define FMLA2(m, n, d)  ENCODE(0x4e60cc00, m, n, d) // d += n·m

// These multiply both lanes of n by the first lane of m.
#define FMULBY(m, n, d) ENCODE(0x4fc09000, m, n, d) // d = n·m[0]
#define FMLABY(m, n, d) ENCODE(0x4fc01000, m, n, d) // d += n·m[0]
#define FMLSBY(m, n, d) ENCODE(0x4fc05000, m, n, d) // d -= n·m[0]

// These reduce the lanes of n to the scalar d.
#define SUMLANES(n, d)  ENCODE(0x7e70d800, 0, n, d) // FADDP
#define MAXLANES(n, d)  ENCODE(0x7e70c800, 0, n, d) // FMAXNMP

// ATMOST and ATLEAST bound the register r by another.
#define ATMOST(limit, r)  CMP limit, r; CSEL GT, limit, r, r
#define ATLEAST(limit, r) CMP limit, r; CSEL LT, limit, r, r

// CLAMPED sets next to prev + stride if count exceeds i, and otherwise to prev.
// NEON has no masks. Instead, a short tile repeats its last row or column, and so
// touches nothing outside its operand.
#define CLAMPED(count, i, stride, prev, next) \
	ADD stride, prev, next; CMP $i, count; CSEL GT, next, prev, next
