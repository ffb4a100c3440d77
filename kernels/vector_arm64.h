// The vector kernels. Their contracts are with the methods of Precision, and F is
// its type of element.

#include "neon_arm64.h"
#include "walk_arm64.h"

#define DOTSTEP(MOV, o, s) MOV o(XPTR), F0; MOV o(YPTR), F1; FMLAV(0, 1, s)

// func(x, y []F) F
TEXT DOT(SB), NOSPLIT, $0
	TWOVECTORS
	TOTAL(DOTSTEP)
	SMOV F0, ret+48(FP)
	RET

#define SUMABSSTEP(MOV, o, s) MOV o(XPTR), F0; FABSV(0, 0); FADDV(0, s, s)

// func(x []F) F
TEXT SUMABS(SB), NOSPLIT, $0
	ONEVECTOR
	TOTAL(SUMABSSTEP)
	SMOV F0, ret+24(FP)
	RET

// Unlike |x|, |x - 0| makes a signalling NaN quiet, so that FMAXV passes over it.
#define MAXABSSTEP(MOV, o, s) MOV o(XPTR), F0; FABDV(4, 0, 0); FMAXV(0, s, s)

// func(x []F) F
TEXT MAXABS(SB), NOSPLIT, $0
	ONEVECTOR
	ZERO(4)
	CLEARSUMS
	WALK(MAXABSSTEP)
	FOLD(FMAXV)
	MAXLANES(0, 0)
	SMOV F0, ret+24(FP)
	RET

#define AXPYSTEP(MOV, o, s) MOV o(XPTR), F0; MOV o(YPTR), F1; FMLABY(4, 0, 1); MOV F1, o(YPTR)

// func(x, y []F, alpha F)
TEXT AXPY(SB), NOSPLIT, $0
	TWOVECTORS
	SMOV alpha+48(FP), F4
	WALK(AXPYSTEP)
	RET

#define SCALESTEP(MOV, o, s) MOV o(XPTR), F0; FMULBY(4, 0, 0); MOV F0, o(YPTR)

// func(x, y []F, alpha F)
TEXT SCALE(SB), NOSPLIT, $0
	TWOVECTORS
	SMOV alpha+48(FP), F4
	WALK(SCALESTEP)
	RET

#define ROTATESTEP(MOV, o, s) \
	MOV o(XPTR), F0; MOV o(YPTR), F1; \
	FMULBY(4, 0, 2); FMLABY(5, 1, 2); FMULBY(4, 1, 3); FMLSBY(5, 0, 3); \
	MOV F2, o(XPTR); MOV F3, o(YPTR)

// func(x, y []F, c, s F)
TEXT ROTATE(SB), NOSPLIT, $0
	TWOVECTORS
	SMOV c+48(FP), F4
	SMOV s+(48+ES)(FP), F5
	WALK(ROTATESTEP)
	RET

#define SWAPSTEP(MOV, o, s) MOV o(XPTR), F0; MOV o(YPTR), F1; MOV F1, o(XPTR); MOV F0, o(YPTR)

// func(x, y []F)
TEXT SWAP(SB), NOSPLIT, $0
	TWOVECTORS
	WALK(SWAPSTEP)
	RET
