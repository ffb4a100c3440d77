//go:build !purego

#define TILE ·tileNEON

#include "tile_arm64.h"

#define SPIN(at, r, f, x, s) EACH3(FMLABY, x, s)

// func peakNEON(n int) runs n rounds of one multiply-add on each register of the tile.
TEXT ·peakNEON(SB), NOSPLIT, $0-8
	MOVD n+0(FP), COUNT
	ROWS(CLEAR)
	MOVD $0x3fe6a09e667f3bcd, T0
	VDUP T0, V0.D2
	VDUP T0, V1.D2
	VDUP T0, V2.D2
	VDUP T0, V3.D2
	VDUP T0, V4.D2
	VDUP T0, V5.D2
	VDUP T0, V6.D2
	VDUP T0, V7.D2

loop:
	ROWS(SPIN)
	SUBS $1, COUNT
	BGT  loop
	RET
