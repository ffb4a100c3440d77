//go:build !purego

// The amd64 assembly starts here. This file builds the AVX-512 kernels for
// float64, and explains the vocabulary in which all the kernels are written.
//
// A kernel is written once, in a header of its own; kernels_amd64.h lists them.
// Each file below defines the vocabulary from the header of an instruction set,
// that of a precision and a few macros, names the routines, and includes the list.
//
//	                double_amd64.h       single_amd64.h
//	avx512_amd64.h  asm_amd64.s          avx512_single_amd64.s
//	avx2_amd64.h    avx2_double_amd64.s  avx2_single_amd64.s
//
// The other .s files stand alone. stubs_amd64.go declares the routines, and
// dispatch_amd64.go offers those that the CPU can run.

#include "avx512_amd64.h"
#include "double_amd64.h"

#define SPLAT(r, v) VPBROADCASTQ r, v

// MASK selects the lanes below r, and UNMASK then drops the lanes below r. A
// masked load gives zero in the other lanes, and does not touch their memory.
#define MASK(r, m)       SPLAT(r, V3); VPCMPGTQ lanes<>(SB), V3, m
#define UNMASK(r, m)     SPLAT(r, V3); VPCMPQ $2, lanes<>(SB), V3, m, m
#define MLOAD(at, m, v)  VMOVUPD.Z at, m, v
#define MSTORE(v, m, at) VMOVUPD v, m, at
#define NONZERO          VPTESTMQ

// REPEATPAIR fills a vector with two elements in turn.
#define REPEATPAIR VBROADCASTF32X4

// After PICK(r, p), LANE(p, a, v) fills v with lane r of a. r is overwritten.
#define PICK(r, p)    SPLAT(r, p)
#define LANE(p, a, v) VPERMPD a, p, v

// ROWSUMS leaves in lane r of A0 the sum of the first register of row r.
#define ROWSUMS \
	ADDBY(WEAVE, Z8, Z9); ADDBY(WEAVE, Z10, Z11); \
	ADDBY(WEAVE, Z12, Z13); ADDBY(WEAVE, Z14, Z15); \
	ADDBY(DEAL, Z8, Z10); ADDBY(DEAL, Z12, Z14); ADDBY(DEAL, Z8, Z12)

// TRANSPOSE transposes the first column of the tile, through the other two.
#define TRANSPOSE \
	WEAVE(Z8, Z9, Z16, Z17); WEAVE(Z10, Z11, Z18, Z19); \
	WEAVE(Z12, Z13, Z20, Z21); WEAVE(Z14, Z15, Z22, Z23); \
	DEAL(Z16, Z18, Z24, Z26); DEAL(Z17, Z19, Z25, Z27); \
	DEAL(Z20, Z22, Z28, Z30); DEAL(Z21, Z23, Z29, Z31); \
	DEAL(Z24, Z28, Z8, Z12); DEAL(Z25, Z29, Z9, Z13); \
	DEAL(Z26, Z30, Z10, Z14); DEAL(Z27, Z31, Z11, Z15)

#define TILE    ·tileAVX512
#define PLAIN   ·plainAVX512
#define LEAF    ·leafAVX512
#define MOVE    ·moveAVX512
#define TWIST   ·twistAVX512
#define DOTS    ·dotsAVX512
#define COMBINE ·combineAVX512
#define SYMV    ·symvAVX512
#define DOT     ·dotAVX512
#define AXPY    ·axpyAVX512
#define SCALE   ·scaleAVX512
#define SUMABS  ·sumAbsAVX512
#define MAXABS  ·maxAbsAVX512
#define ADDABS  ·addAbsAVX512
#define ROTATE  ·rotateAVX512
#define SWAP    ·swapAVX512
#define PEAK    ·peakAVX512

#define GAPS      ·gapsAVX512
#define POLESUMS  ·poleSumsAVX512
#define QUOTIENTS ·quotientsAVX512
#define RATIOS    ·ratiosAVX512

#define ACROSS(F) F(0, Z8, Z16); F(64, Z9, Z17); F(128, Z10, Z18)
#define TOTAL(r) \
	VSHUFF64X2 $0x4e, r, r, V3; VADD V3, r, r; VSHUFF64X2 $0xb1, r, r, V3; VADD V3, r, r; \
	EXCHANGE(r, V3); VADD V3, r, r

#define BLOCKWEIGHTS ·blockWeightsAVX512
#define REFLECTRIGHT ·reflectRightAVX512
#define REFLECTBOTH  ·reflectBothAVX512

#include "kernels_amd64.h"
#include "band_amd64.h"
