//go:build !purego

// The AVX2 kernels for float64. asm_amd64.s explains the vocabulary.

#include "avx2_amd64.h"
#include "double_amd64.h"

#define SPLAT(r, v)      VMOVQ r, X3; VPBROADCASTQ X3, v
#define MASK(r, m)       SPLAT(r, V3); VPCMPGTQ lanes<>(SB), V3, m
#define MLOAD(at, m, v)  VMASKMOVPD at, m, v
#define MSTORE(v, m, at) VMASKMOVPD v, m, at

// A masked store takes Zen 3 eleven cycles, so the tile stores part of a vector in pieces. Its edge has one to three
// lanes. The address must start with a displacement. BANDSTORE overwrites V2 and AX.
#define EDGESTORE(v, at) \
	VMOVAPD v, Y3; CMPQ EDGELANES, $2; JGE 3(PC); VMOVSD X3, at; JMP 5(PC); \
	VMOVUPD X3, at; JEQ 3(PC); VEXTRACTF128 $1, Y3, X3; VMOVSD X3, 16+at
#define LANESTORE(bit, MOVE, x, at) TESTB $bit, AX; JEQ 2(PC); MOVE x, at
#define BANDSTORE(v, at) \
	VMOVMSKPD BANDLANES, AX; VMOVAPD v, Y2; VEXTRACTF128 $1, v, X3; \
	LANESTORE(1, VMOVSD, X2, at); LANESTORE(2, VMOVHPD, X2, 8+at); \
	LANESTORE(4, VMOVSD, X3, 16+at); LANESTORE(8, VMOVHPD, X3, 24+at)

#define REPEATPAIR VBROADCASTF128

// AVX2 permutes by a variable index only in 32-bit halves: 2r and 2r+1.
#define PICK(r, p) \
	ADDQ r, r; VMOVQ r, X3; INCQ r; VPINSRD $1, r, X3, X3; VPBROADCASTQ X3, p
#define LANE(p, a, v) VPERMPS a, p, v

#define ROWSUMS ADDBY(WEAVE, Y4, Y5); ADDBY(WEAVE, Y6, Y7); ADDBY(DEAL, Y4, Y6)

#define TRANSPOSE \
	WEAVE(Y4, Y5, Y8, Y9); WEAVE(Y6, Y7, Y10, Y11); \
	DEAL(Y8, Y10, Y4, Y6); DEAL(Y9, Y11, Y5, Y7)

#define TILE    ·tileAVX2
#define PLAIN   ·plainAVX2
#define ROWDOTS ·rowsAVX2
#define LEAF    ·leafAVX2
#define MOVE    ·moveAVX2
#define TWIST   ·twistAVX2
#define DOTS    ·dotsAVX2
#define COMBINE ·combineAVX2
#define SYMV    ·symvAVX2
#define DOT     ·dotAVX2
#define AXPY    ·axpyAVX2
#define SCALE   ·scaleAVX2
#define SUMABS  ·sumAbsAVX2
#define MAXABS  ·maxAbsAVX2
#define ADDABS  ·addAbsAVX2
#define ROTATE  ·rotateAVX2
#define SWAP    ·swapAVX2
#define PEAK    ·peakAVX2

#define GAPS      ·gapsAVX2
#define POLESUMS  ·poleSumsAVX2
#define QUOTIENTS ·quotientsAVX2
#define RATIOS    ·ratiosAVX2

#define ACROSS(F) F(0, Y4, Y10); F(32, Y5, Y11); F(64, Y6, Y12); F(96, Y7, Y13); F(128, Y8, Y14); F(160, Y9, Y15)
#define TOTAL(r) VPERM2F128 $1, r, r, V3; VADD V3, r, r; EXCHANGE(r, V3); VADD V3, r, r

#define BLOCKWEIGHTS ·blockWeightsAVX2
#define REFLECTRIGHT ·reflectRightAVX2
#define REFLECTBOTH  ·reflectBothAVX2

#include "kernels_amd64.h"
#include "rows_amd64.h"
#include "band_amd64.h"
