//go:build !purego

#define DOT    ·dotNEON
#define SUMABS ·sumAbsNEON
#define MAXABS ·maxAbsNEON
#define AXPY   ·axpyNEON
#define SCALE  ·scaleNEON
#define ROTATE ·rotateNEON
#define SWAP   ·swapNEON

#include "vector_arm64.h"

#define ADDABSSTEP(MOV, o, s) SUMABSSTEP(MOV, o, s); MOV o(YPTR), F1; FADDV(0, 1, 1); MOV F1, o(YPTR)

// func addAbsNEON(x, y []float64) float64
TEXT ·addAbsNEON(SB), NOSPLIT, $0-56
	TWOVECTORS
	TOTAL(ADDABSSTEP)
	FMOVD F0, ret+48(FP)
	RET
