// What the amd64 kernels share, and the list of them.

#define LOAD(at, v)      VMOVUPD at, v
#define STORE(v, at)     VMOVUPD v, at
#define TAILLOAD(at, v)  MLOAD(at, M0, v)
#define TAILSTORE(v, at) MSTORE(v, M0, at)

#define ATMOST(limit, r) CMPQ r, limit; CMOVQGT limit, r

// Under dynamic linking, MASK and UNMASK overwrite R15 to reach lanes. ARGS
// follows them wherever R15 is needed again.
#define ARGS MOVQ p+0(FP), R15

// ROWMASK selects a lane for each of r rows, up to H. It overwrites AX.
#define ROWMASK(r, m) MOVQ $H, AX; ATMOST(r, AX); MASK(AX, m)

// ADVANCE moves a pointer among the arguments by the first of two strides, and
// exchanges them. It overwrites AX and BX.
#define ADVANCE(pointer, strides) \
	MOVQ strides(R15), AX; MOVQ (strides+8)(R15), BX; ADDQ AX, pointer(R15); \
	MOVQ BX, strides(R15); MOVQ AX, (strides+8)(R15)

// SETROWS sets the row offsets for the stride in AX. Rows from CX up repeat the
// last one, so that a short tile reads nothing outside its operand. It
// overwrites AX and BX.
#define CLAMPED(r, prev, this) CMPQ CX, $r; CMOVQEQ BX, AX; LEAQ (prev)(AX*1), this
#define SETROWS XORL BX, BX; CLAMPED(1, BX, R8); OFFSETS(CLAMPED)

#define CLEAR1(at, r, a, b, c) ZERO(a)
#define CLEAR3(at, r, a, b, c) ZERO(a); ZERO(b); ZERO(c)

#include "matvec_amd64.h"
#include "tile_amd64.h"
#include "move_amd64.h"
#include "twist_amd64.h"
#include "vector_amd64.h"

#ifndef SINGLE
#include "leaf_amd64.h"
#include "secular_amd64.h"
#include "extra_amd64.h"
#endif
