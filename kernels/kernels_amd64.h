// What the amd64 kernels share, and the list of them.

DATA lanes<>+0(SB)/8, $0
DATA lanes<>+8(SB)/8, $1
DATA lanes<>+16(SB)/8, $2
DATA lanes<>+24(SB)/8, $3
DATA lanes<>+32(SB)/8, $4
DATA lanes<>+40(SB)/8, $5
DATA lanes<>+48(SB)/8, $6
DATA lanes<>+56(SB)/8, $7
GLOBL lanes<>(SB), RODATA|NOPTR, $64

#define LOAD(at, v)  VMOVUPD at, v
#define STORE(v, at) VMOVUPD v, at
#define ATMOST(limit, r) CMPQ r, limit; CMOVQGT limit, r

// Under dynamic linking, MASK and UNMASK overwrite R15 to reach lanes. ARGS
// follows them wherever R15 is needed again.
#define ARGS MOVQ p+0(FP), R15

// SETROWS sets the row offsets for the stride in AX. Rows from CX up repeat the
// last one, so that a short tile reads nothing outside its operand. It
// overwrites AX and BX.
#define CLAMPED(r, prev, this) CMPQ CX, $r; CMOVQEQ BX, AX; LEAQ (prev)(AX*1), this
#define SETROWS XORL BX, BX; CLAMPED(1, BX, R8); OFFSETS(CLAMPED)

#define CLEAR1(at, r, a, b, c) ZERO(a)
#define CLEAR3(at, r, a, b, c) ZERO(a); ZERO(b); ZERO(c)

#include "matvec_amd64.h"
#include "tile_amd64.h"
#include "leaf_amd64.h"
#include "move_amd64.h"
#include "vector_amd64.h"
#include "secular_amd64.h"
