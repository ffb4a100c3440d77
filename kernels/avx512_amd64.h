// The registers of AVX-512: a tile of 8 rows by 3 vectors. Only AVX-512F is used.
//
// This file, the header of a precision and the file that includes both define a
// vocabulary. The kernels are written once in it, in the headers that
// kernels_amd64.h lists, and are built for each instruction set and precision.

#include "textflag.h"
#include "go_asm.h"

#define AVX512

#define H    8 // rows in a tile
#define LOGH 3
#define VB   64 // bytes in a vector

// V0 to V3 are free everywhere, though the mask macros overwrite V3. U0, U1, M0
// and M1 are free wherever the third column of the tile is not in use.
#define V0 Z0
#define V1 Z1
#define V2 Z2
#define V3 Z3
#define U0 Z4
#define U1 Z5
#define M0 K1
#define M1 K2

// A0 to A3 and B0 to B3 start the first two columns of the tile.
#define A0 Z8
#define A1 Z9
#define A2 Z10
#define A3 Z11
#define B0 Z16
#define B1 Z17
#define B2 Z18
#define B3 Z19

// ROWr(F) calls F with the address of row r of the operand at SI, r itself, and
// the three registers of row r of the tile. FROMr(F) does so for rows r and up.
#define ROW0(F) F((SI), 0, Z8, Z16, Z24)
#define ROW1(F) F((SI)(R8*1), 1, Z9, Z17, Z25)
#define ROW2(F) F((SI)(R9*1), 2, Z10, Z18, Z26)
#define ROW3(F) F((SI)(R10*1), 3, Z11, Z19, Z27)
#define ROW4(F) F((SI)(R11*1), 4, Z12, Z20, Z28)
#define ROW5(F) F((SI)(R12*1), 5, Z13, Z21, Z29)
#define ROW6(F) F((SI)(R13*1), 6, Z14, Z22, Z30)
#define ROW7(F) F((SI)(R14*1), 7, Z15, Z23, Z31)
#define FROM6(F) ROW6(F); ROW7(F)
#define FROM5(F) ROW5(F); FROM6(F)
#define FROM4(F) ROW4(F); FROM5(F)
#define FROM3(F) ROW3(F); FROM4(F)
#define FROM2(F) ROW2(F); FROM3(F)
#define FROM1(F) ROW1(F); FROM2(F)
#define ROWS(F)  ROW0(F); FROM1(F)
#define HALF(F)  ROW0(F); ROW1(F); ROW2(F); ROW3(F)

// STAIRS calls PIVOT for each row in turn, and then BELOW for the rows under it.
#define STAIRS(PIVOT, BELOW) \
	ROW0(PIVOT); FROM1(BELOW); ROW1(PIVOT); FROM2(BELOW); \
	ROW2(PIVOT); FROM3(BELOW); ROW3(PIVOT); FROM4(BELOW); \
	ROW4(PIVOT); FROM5(BELOW); ROW5(PIVOT); FROM6(BELOW); \
	ROW6(PIVOT); ROW7(BELOW); ROW7(PIVOT)

// OFFSETS calls F with each row from 2 up, the offset register of the row
// before it, and its own.
#define OFFSETS(F) \
	F(2, R8, R9); F(3, R9, R10); F(4, R10, R11); \
	F(5, R11, R12); F(6, R12, R13); F(7, R13, R14)

#define MIDROW R11 // the offset of row H/2

#define ZERO(v)      VPXORQ v, v, v
#define AND(a, b, v) VPANDQ a, b, v

// The mask of a tile's last vector stays in a register of its own.
#define SETEDGE(r)       MASK(r, K3)
#define EDGELOAD(at, v)  MLOAD(at, K3, v)
#define EDGESTORE(v, at) MSTORE(v, K3, at)

// SETPEEL notes that the vector to be stored has at most r lanes. SETBAND then selects, as BANDLANES, those of them
// that are not zero at the given address.
#define SETPEEL(r)  MASK(r, K1)
#define SETBAND(at) VMOVUPD at, V3; NONZERO V3, V3, K1, K2
#define BANDLANES   K2
#define BANDSTORE(v, at) MSTORE(v, K2, at)

// FOLD reduces the lanes of V0 by OP into the first lane of X0.
#define FOLD(OP) \
	VEXTRACTF64X4 $1, Z0, Y1; OP Y1, Y0, Y0; \
	VEXTRACTF128 $1, Y0, X1; OP X1, X0, X0; \
	FOLD128(OP)

#define WEAVE(a, b, lo, hi) VUNPCKLPD b, a, lo; VUNPCKHPD b, a, hi
#define DEAL(a, b, ev, od)  VSHUFF64X2 $0x88, b, a, ev; VSHUFF64X2 $0xdd, b, a, od
#define ADDBY(F, a, b)      F(a, b, Z0, Z1); VADD Z0, Z1, a
