//go:build !purego

// The kernels of Set.Reflect. They use no mask, because the caller reads single
// elements back at once, and a masked store does not forward them. Instead the last
// vector overlaps the one before it: it is computed first, and stored last.

#include "textflag.h"

// ARGUMENTS points SI, DI and DX at the rows, and sets CX to n.
#define ARGUMENTS(first, second, scale) \
	MOVQ a+0(FP), SI; MOVQ stride+8(FP), AX; MOVQ n+16(FP), CX; \
	LEAQ (SI)(AX*8), DI; LEAQ (DI)(AX*8), DX; \
	VBROADCASTSD v1+24(FP), first; VBROADCASTSD v2+32(FP), second; VBROADCASTSD tau+40(FP), scale

// REFLECTED leaves in x, y and z the new values of the columns from i on.
#define REFLECTED(MOVE, i, first, second, scale, sum, x, y, z) \
	MOVE (SI)(i*8), x; MOVE (DI)(i*8), y; MOVE (DX)(i*8), z; \
	VMOVAPD x, sum; VFMADD231PD first, y, sum; VFMADD231PD second, z, sum; VMULPD scale, sum, sum; \
	VSUBPD sum, x, x; VFNMADD231PD first, sum, y; VFNMADD231PD second, sum, z

#define PUT(MOVE, i, x, y, z) MOVE x, (SI)(i*8); MOVE y, (DI)(i*8); MOVE z, (DX)(i*8)

// VECTORS does all the columns, of which there are at least w.
#define VECTORS(w, first, second, scale, sum, x, y, z, lastX, lastY, lastZ) \
	SUBQ $w, CX; XORL AX, AX; \
	REFLECTED(VMOVUPD, CX, first, second, scale, sum, lastX, lastY, lastZ); \
	JMP test; \
next: \
	REFLECTED(VMOVUPD, AX, first, second, scale, sum, x, y, z); PUT(VMOVUPD, AX, x, y, z); \
	ADDQ $w, AX; \
test: \
	CMPQ AX, CX; JLT next; \
	PUT(VMOVUPD, CX, lastX, lastY, lastZ)

// func reflectAVX512(a *float64, stride, n int, v1, v2, tau float64), for n ≥ 8
TEXT ·reflectAVX512(SB), NOSPLIT, $0-48
	ARGUMENTS(Z0, Z1, Z2)
	VECTORS(8, Z0, Z1, Z2, Z3, Z4, Z5, Z6, Z7, Z8, Z9)
	VZEROUPPER
	RET

// func reflectAVX2(a *float64, stride, n int, v1, v2, tau float64), for n ≥ 1
TEXT ·reflectAVX2(SB), NOSPLIT, $0-48
	ARGUMENTS(Y0, Y1, Y2)
	CMPQ CX, $4
	JLT  single
	VECTORS(4, Y0, Y1, Y2, Y3, Y4, Y5, Y6, Y7, Y8, Y9)
	VZEROUPPER
	RET

single:
	DECQ CX
	REFLECTED(VMOVSD, CX, X0, X1, X2, X3, X4, X5, X6)
	PUT(VMOVSD, CX, X4, X5, X6)
	JNE single
	VZEROUPPER
	RET

// func reflectColumnsAVX2(a *float64, stride, n int, v1, v2, tau float64), for n ≥ 1
//
// A row is too short for more than a pair and a single, so AVX-512 has no kernel of its own.
TEXT ·reflectColumnsAVX2(SB), NOSPLIT, $0-48
	MOVQ     a+0(FP), SI
	MOVQ     stride+8(FP), AX
	MOVQ     n+16(FP), CX
	VMOVDDUP v1+24(FP), X0
	VMOVDDUP v2+32(FP), X1
	VMOVSD   tau+40(FP), X2
	VMULSD   X2, X0, X3
	VMULSD   X2, X1, X4     // tau·v2
	VUNPCKLPD X3, X2, X3    // tau and tau·v1

row:
	VMOVDDUP     (SI), X5
	VMOVDDUP     8(SI), X6
	VMOVDDUP     16(SI), X7
	VUNPCKLPD    X6, X5, X8
	VFMADD231PD  X0, X6, X5
	VFMADD231PD  X1, X7, X5
	VFNMADD231PD X3, X5, X8
	VFNMADD231PD X4, X5, X7
	VMOVUPD      X8, (SI)
	VMOVSD       X7, 16(SI)
	LEAQ         (SI)(AX*8), SI
	DECQ         CX
	JNE          row
	RET
