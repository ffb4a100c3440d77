//go:build !purego

// The kernel of Set.Eliminate. It has no branch that depends on the pivots.
//
// A row of the panel is up to three vectors, counted from its right end, so that each load finds what one store has
// left. The first, the window, has the pivot's column. It may reach left of that, where it changes nothing, and at the
// edge of the matrix it overlaps the next. The pass that eliminates a column also searches the next one.
//
//	DI, R10    the pivot's row, and its index
//	SI, CX     a row below, and the rows from there on; BX is the stride
//	R12, R13   SI and CX at the largest element so far, whose size is in X9
//	R8, R9     the offsets of the pivot's column, and of the one that is searched
//	R11, DX    the offsets of the window, and of the vector after it
//	Y0 to Y2   the pivot's row, and X3 the pivot
//	Y11, Y12   the window's lanes after the pivot's, and the pivot's own

#include "textflag.h"

// steps has four lanes of zeros, and then four of ones.
DATA  steps<>+32(SB)/8, $-1
DATA  steps<>+40(SB)/8, $-1
DATA  steps<>+48(SB)/8, $-1
DATA  steps<>+56(SB)/8, $-1
GLOBL steps<>(SB), RODATA|NOPTR, $64

#define STARTSEARCH MOVQ DI, SI; MOVQ DI, R12; MOVQ CX, R13; VXORPD X9, X9, X9

// SEARCH passes over NaN, and goes on to the next row.
#define SEARCH(loop) \
	VMOVSD (SI)(R9*1), X4; VANDPD X10, X4, X4; \
	VUCOMISD X9, X4; CMOVQHI SI, R12; CMOVQHI CX, R13; VMAXSD X9, X4, X9; \
	ADDQ BX, SI; DECQ CX; JNE loop

// MULTIPLIER divides, so that equal rows cancel exactly.
#define MULTIPLIER VMOVSD (SI)(R8*1), X4; VDIVSD X3, X4, X4; VBROADCASTSD X4, Y4

#define WINDOW \
	VMOVUPD (SI)(R11*1), Y5; VANDPD Y11, Y4, Y8; VFNMADD231PD Y0, Y8, Y5; \
	VBLENDVPD Y12, Y4, Y5, Y5; VMOVUPD Y5, (SI)(R11*1)

#define REDUCE(at, pivotRow, v) VMOVUPD at, v; VFNMADD231PD pivotRow, Y4, v

// func eliminateAVX2(a *float64, stride, rows, cols, first, end int, pivots *int), for end ≥ 4
TEXT ·eliminateAVX2(SB), NOSPLIT, $0-56
	MOVQ     stride+8(FP), BX
	MOVQ     first+32(FP), R10
	MOVQ     R10, DI
	IMULQ    BX, DI
	ADDQ     a+0(FP), DI
	VPCMPEQQ X10, X10, X10
	VPSRLQ   $1, X10, X10 // all bits but the sign
	MOVQ     rows+16(FP), CX
	SUBQ     R10, CX
	LEAQ     (R10*8), R9
	STARTSEARCH

search:
	SEARCH(search)

column:
	MOVQ     R9, R8
	MOVQ     rows+16(FP), CX
	SUBQ     R10, CX
	VMOVSD   (DI)(R8*1), X4
	VUCOMISD X4, X4
	JPC      chosen
	MOVQ     DI, R12 // a NaN on the diagonal stays
	MOVQ     CX, R13

chosen:
	VMOVSD (R12)(R8*1), X3
	MOVQ   rows+16(FP), AX
	SUBQ   R13, AX
	MOVQ   pivots+48(FP), DX
	MOVQ   AX, (DX)(R8*1)

	// Exchange the rows, by vectors from the right, and then singly.
	MOVQ cols+24(FP), AX

vectors:
	VMOVUPD -32(DI)(AX*8), Y4
	VMOVUPD -32(R12)(AX*8), Y5
	VMOVUPD Y4, -32(R12)(AX*8)
	VMOVUPD Y5, -32(DI)(AX*8)
	SUBQ    $4, AX
	CMPQ    AX, $4
	JGE     vectors
	TESTQ   AX, AX
	JEQ     exchanged

singly:
	VMOVSD -8(DI)(AX*8), X4
	VMOVSD -8(R12)(AX*8), X5
	VMOVSD X4, -8(R12)(AX*8)
	VMOVSD X5, -8(DI)(AX*8)
	DECQ   AX
	JNE    singly

exchanged:
	DECQ CX
	JEQ  done

	// Under a zero pivot the multipliers are zero, whatever they are divided by.
	VXORPD   X4, X4, X4
	VUCOMISD X4, X3
	JNE      locate
	JPS      locate
	MOVQ     $0x3ff0000000000000, AX
	VMOVQ    AX, X3

locate:
	// R14 becomes the number of columns in whole vectors after the window.
	INCQ    R10
	MOVQ    end+40(FP), DX
	MOVQ    DX, R14
	SUBQ    R10, R14
	LEAQ    8(R8), AX
	CMOVQNE AX, R9
	ANDQ    $-4, R14
	SUBQ    R14, DX
	SHLQ    $3, DX
	XORL    AX, AX
	MOVQ    DX, R11
	SUBQ    $32, R11
	CMOVQLT AX, R11

	LEAQ    steps<>(SB), AX
	ADDQ    R11, AX
	SUBQ    R8, AX
	VMOVUPD 24(AX), Y11
	VXORPD  32(AX), Y11, Y12
	VANDPD  (DI)(R11*1), Y11, Y0
	MOVQ    DI, AX
	ADDQ    BX, DI
	STARTSEARCH
	CMPQ    R14, $4
	JLT     one
	VMOVUPD (AX)(DX*1), Y1
	JEQ     two
	VMOVUPD 32(AX)(DX*1), Y2

three:
	MULTIPLIER
	REDUCE((SI)(DX*1), Y1, Y6)
	REDUCE(32(SI)(DX*1), Y2, Y7)
	WINDOW
	VMOVUPD Y6, (SI)(DX*1)
	VMOVUPD Y7, 32(SI)(DX*1)
	SEARCH(three)
	JMP     column

two:
	MULTIPLIER
	REDUCE((SI)(DX*1), Y1, Y6)
	WINDOW
	VMOVUPD Y6, (SI)(DX*1)
	SEARCH(two)
	JMP     column

one:
	MULTIPLIER
	WINDOW
	SEARCH(one)
	CMPQ R10, end+40(FP)
	JLT  column

done:
	VZEROUPPER
	RET
