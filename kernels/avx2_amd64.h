// The registers of AVX2 with FMA: a tile of 4 rows by 3 vectors. avx512_amd64.h
// explains the vocabulary.

#include "textflag.h"
#include "go_asm.h"

#define H    4
#define LOGH 2
#define VB   32

#define V0 Y0
#define V1 Y1
#define V2 Y2
#define V3 Y3
#define U0 Y12
#define U1 Y13
#define M0 Y14
#define M1 Y15

#define A0 Y4
#define A1 Y5
#define A2 Y6
#define A3 Y7
#define B0 Y8
#define B1 Y9
#define B2 Y10
#define B3 Y11

#define ROW0(F) F((SI), 0, Y4, Y8, Y12)
#define ROW1(F) F((SI)(R8*1), 1, Y5, Y9, Y13)
#define ROW2(F) F((SI)(R9*1), 2, Y6, Y10, Y14)
#define ROW3(F) F((SI)(R10*1), 3, Y7, Y11, Y15)
#define FROM2(F) ROW2(F); ROW3(F)
#define FROM1(F) ROW1(F); FROM2(F)
#define ROWS(F)  ROW0(F); FROM1(F)
#define HALF(F)  ROW0(F); ROW1(F)

#define STAIRS(PIVOT, BELOW) \
	ROW0(PIVOT); FROM1(BELOW); ROW1(PIVOT); FROM2(BELOW); \
	ROW2(PIVOT); ROW3(BELOW); ROW3(PIVOT)

#define OFFSETS(F) F(2, R8, R9); F(3, R9, R10)

#define MIDROW R9

#define ZERO(v)      VPXOR v, v, v
#define AND(a, b, v) VPAND a, b, v

#define UNMASK(r, m) MASK(r, V3); VPANDN m, V3, m

// The tile leaves no register for a mask, so it waits in the frame.
#define SETEDGE(r)      MASK(r, V3); VMOVUPD V3, EDGEMASK; MOVQ r, EDGELANES
#define EDGELOAD(at, v) VMOVUPD EDGEMASK, V3; MLOAD(at, V3, v)

#define SETPEEL(r)  MASK(r, V3); VMOVUPD V3, SPILL(SP)
#define SETBAND(at) VMOVUPD at, V3; VPAND SPILL(SP), V3, V3
#define BANDLANES   V3

#define FOLD(OP) VEXTRACTF128 $1, Y0, X1; OP X1, X0, X0; FOLD128(OP)

#define WEAVE(a, b, lo, hi) VUNPCKLPD b, a, lo; VUNPCKHPD b, a, hi
#define DEAL(a, b, ev, od)  VPERM2F128 $0x20, b, a, ev; VPERM2F128 $0x31, b, a, od
#define ADDBY(F, a, b)      F(a, b, Y0, Y1); VADD Y0, Y1, a
