//go:build !purego

// The kernels of the secular equation that divide most. Their contracts are with
// the methods of Set.

#include "neon_arm64.h"
#include "walk_arm64.h"

// The divider sets the pace, so V6 alone is enough for the derivative.
#define POLETERM(s) FSUBV(4, 0, 0); FDIVV(0, 5, 0); FMULV(0, 1, 1); FADDV(1, s, s); FMLAV(0, 1, 6)
#define POLESTEP(MOV, o, s) MOV o(XPTR), F0; MOV o(YPTR), F1; POLETERM(s)

// func poleSumsNEON(x, y []float64, at float64) (sum, slope float64)
TEXT ·poleSumsNEON(SB), NOSPLIT, $0-72
	TWOVECTORS
	FMOVD at+48(FP), F4
	VDUP  V4.D[0], V4.D2
	FMOVD $(1.0), F5
	VDUP  V5.D[0], V5.D2
	ZERO(6)
	CLEARSUMS
	PAIRS(POLESTEP)
	TBZ   $0, COUNT, sums

	// The idle lane repeats the pole: with a pole at 0, its 1/at could overflow.
	VLD1R (XPTR), [V0.D2]
	FMOVD (YPTR), F1
	POLETERM(16)

sums:
	FOLD(FADDV)
	SUMLANES(0, 0)
	SUMLANES(6, 6)
	FMOVD F0, sum+56(FP)
	FMOVD F6, slope+64(FP)
	RET

#define QUOTIENTSTEP(MOV, o, s) \
	MOV o(XPTR), F0; MOV o(YPTR), F1; FSUBV(4, 1, 1); FDIVV(1, 0, 0); MOV F0, o(YPTR)

// func quotientsNEON(x, y []float64, at float64)
TEXT ·quotientsNEON(SB), NOSPLIT, $0-56
	TWOVECTORS
	FMOVD at+48(FP), F4
	VDUP  V4.D[0], V4.D2
	WALK(QUOTIENTSTEP)
	RET
