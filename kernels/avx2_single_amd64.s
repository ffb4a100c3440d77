//go:build !purego

// The AVX2 kernels for float32. asm_amd64.s explains the vocabulary.

#include "avx2_amd64.h"
#include "single_amd64.h"

#define SPLAT(r, v)      VMOVQ r, X3; VPBROADCASTD X3, v
#define MASK(r, m)       SPLAT(r, V3); VPCMPGTD lanes<>(SB), V3, m
#define MLOAD(at, m, v)  VMASKMOVPS at, m, v
#define MSTORE(v, m, at) VMASKMOVPS v, m, at

#define EDGESTORE(v, at) VMOVUPD EDGEMASK, V3; MSTORE(v, V3, at)
#define BANDSTORE(v, at) MSTORE(v, BANDLANES, at)

#define EXTRACT       VEXTRACTF128
#define SWAPHALVES(v) VPERM2F128 $1, v, v, v

#define ROWSUMS   SUMS4(Y4, Y5, Y6, Y7); ADDBY(DEAL, Y4, Y4)
#define TRANSPOSE TURN4(Y4, Y5, Y6, Y7, Y8, Y9, Y10, Y11)

#define TILE    ·tileSingleAVX2
#define PLAIN   ·plainSingleAVX2
#define ROWDOTS ·rowsSingleAVX2
#define MOVE    ·moveSingleAVX2
#define TWIST   ·twistSingleAVX2
#define DOTS    ·dotsSingleAVX2
#define COMBINE ·combineSingleAVX2
#define SYMV    ·symvSingleAVX2
#define DOT     ·dotSingleAVX2
#define AXPY    ·axpySingleAVX2
#define SCALE   ·scaleSingleAVX2
#define SUMABS  ·sumAbsSingleAVX2
#define MAXABS  ·maxAbsSingleAVX2
#define ROTATE  ·rotateSingleAVX2
#define SWAP    ·swapSingleAVX2

#include "kernels_amd64.h"
#include "rows_amd64.h"
