//go:build !purego

// The AVX-512 kernels for float32. asm_amd64.s explains the vocabulary.

#include "avx512_amd64.h"
#include "single_amd64.h"

#define SPLAT(r, v)      VPBROADCASTD r, v
#define MASK(r, m)       SPLAT(r, V3); VPCMPGTD lanes<>(SB), V3, m
#define UNMASK(r, m)     SPLAT(r, V3); VPCMPD $2, lanes<>(SB), V3, m, m
#define MLOAD(at, m, v)  VMOVUPS.Z at, m, v
#define MSTORE(v, m, at) VMOVUPS v, m, at
#define NONZERO          VPTESTMD

#define EXTRACT       VEXTRACTF64X4
#define SWAPHALVES(v) VSHUFF64X2 $0x4e, v, v, v

#define ROWSUMS \
	SUMS4(Z8, Z9, Z10, Z11); SUMS4(Z12, Z13, Z14, Z15); ADDBY(DEAL, Z8, Z12); ADDBY(DEAL, Z8, Z8)

// JOIN interleaves the even quarters of a and b in a, and the odd ones in b.
#define JOIN(a, b) DEAL(a, b, Z16, Z17); VSHUFF64X2 $0xd8, Z16, Z16, a; VSHUFF64X2 $0xd8, Z17, Z17, b

#define TRANSPOSE \
	TURN4(Z8, Z9, Z10, Z11, Z16, Z17, Z18, Z19); TURN4(Z12, Z13, Z14, Z15, Z20, Z21, Z22, Z23); \
	JOIN(Z8, Z12); JOIN(Z9, Z13); JOIN(Z10, Z14); JOIN(Z11, Z15)

#define TILE    ·tileSingleAVX512
#define PLAIN   ·plainSingleAVX512
#define MOVE    ·moveSingleAVX512
#define TWIST   ·twistSingleAVX512
#define DOTS    ·dotsSingleAVX512
#define COMBINE ·combineSingleAVX512
#define SYMV    ·symvSingleAVX512
#define DOT     ·dotSingleAVX512
#define AXPY    ·axpySingleAVX512
#define SCALE   ·scaleSingleAVX512
#define SUMABS  ·sumAbsSingleAVX512
#define MAXABS  ·maxAbsSingleAVX512
#define ROTATE  ·rotateSingleAVX512
#define SWAP    ·swapSingleAVX512

#include "kernels_amd64.h"
