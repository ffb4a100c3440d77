//go:build !purego

// The vector kernels. Their contracts are with the methods of Set.

#include "neon_arm64.h"
#include "walk_arm64.h"

#define DOTSTEP(MOV, o, s) MOV o(XPTR), F0; MOV o(YPTR), F1; FMLA2(0, 1, s)

// func dotNEON(x, y []float64) float64
TEXT ·dotNEON(SB), NOSPLIT, $0-56
	TWOVECTORS
	TOTAL(DOTSTEP)
	FMOVD F0, ret+48(FP)
	RET

#define SUMABSSTEP(MOV, o, s) MOV o(XPTR), F0; FABS2(0, 0); FADD2(0, s, s)

// func sumAbsNEON(x []float64) float64
TEXT ·sumAbsNEON(SB), NOSPLIT, $0-32
	ONEVECTOR
	TOTAL(SUMABSSTEP)
	FMOVD F0, ret+24(FP)
	RET

// Unlike |x|, |x - 0| makes a signalling NaN quiet, so that FMAX2 passes over it.
#define MAXABSSTEP(MOV, o, s) MOV o(XPTR), F0; FABD2(4, 0, 0); FMAX2(0, s, s)

// func maxAbsNEON(x []float64) float64
TEXT ·maxAbsNEON(SB), NOSPLIT, $0-32
	ONEVECTOR
	ZERO(4)
	CLEARSUMS
	WALK(MAXABSSTEP)
	FOLD(FMAX2)
	MAXLANES(0, 0)
	FMOVD F0, ret+24(FP)
	RET

#define ADDABSSTEP(MOV, o, s) SUMABSSTEP(MOV, o, s); MOV o(YPTR), F1; FADD2(0, 1, 1); MOV F1, o(YPTR)

// func addAbsNEON(x, y []float64) float64
TEXT ·addAbsNEON(SB), NOSPLIT, $0-56
	TWOVECTORS
	TOTAL(ADDABSSTEP)
	FMOVD F0, ret+48(FP)
	RET

#define AXPYSTEP(MOV, o, s) MOV o(XPTR), F0; MOV o(YPTR), F1; FMLABY(4, 0, 1); MOV F1, o(YPTR)

// func axpyNEON(x, y []float64, alpha float64)
TEXT ·axpyNEON(SB), NOSPLIT, $0-56
	TWOVECTORS
	FMOVD alpha+48(FP), F4
	WALK(AXPYSTEP)
	RET

#define SCALESTEP(MOV, o, s) MOV o(XPTR), F0; FMULBY(4, 0, 0); MOV F0, o(YPTR)

// func scaleNEON(x, y []float64, alpha float64)
TEXT ·scaleNEON(SB), NOSPLIT, $0-56
	TWOVECTORS
	FMOVD alpha+48(FP), F4
	WALK(SCALESTEP)
	RET

#define ROTATESTEP(MOV, o, s) \
	MOV o(XPTR), F0; MOV o(YPTR), F1; \
	FMULBY(4, 0, 2); FMLABY(5, 1, 2); FMULBY(4, 1, 3); FMLSBY(5, 0, 3); \
	MOV F2, o(XPTR); MOV F3, o(YPTR)

// func rotateNEON(x, y []float64, c, s float64)
TEXT ·rotateNEON(SB), NOSPLIT, $0-64
	TWOVECTORS
	FMOVD c+48(FP), F4
	FMOVD s+56(FP), F5
	WALK(ROTATESTEP)
	RET

#define SWAPSTEP(MOV, o, s) MOV o(XPTR), F0; MOV o(YPTR), F1; MOV F1, o(XPTR); MOV F0, o(YPTR)

// func swapNEON(x, y []float64)
TEXT ·swapNEON(SB), NOSPLIT, $0-48
	TWOVECTORS
	WALK(SWAPSTEP)
	RET
