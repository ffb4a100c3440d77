//go:build !purego

// The kernels of Set.ForwardTrapezoid and Set.BackwardTrapezoid. They are bound by memory or by
// the chain from one unknown to the next, so AVX-512 uses them too.
//
// They take four rows at a time, and the rows that are left over are the first. Every pass then
// cuts x into the same vectors, and a load finds the whole of an earlier store. A short strip
// repeats its first row, with no effect.
//
//	SI, R8, R9, R10   the rows of the strip
//	R11, CX           its first row, and its number of rows
//	DI, DX, BX        x, inv, and the stride in bytes
//	AX, R13           a column, and the end of the whole vectors; Y15 masks the last one
//	R14               AX plus the distance to prefetch at

#include "textflag.h"

// edge<> has four lanes that are set, and then four that are clear.
DATA edge<>+0(SB)/8, $-1
DATA edge<>+8(SB)/8, $-1
DATA edge<>+16(SB)/8, $-1
DATA edge<>+24(SB)/8, $-1
GLOBL edge<>(SB), RODATA|NOPTR, $64

// ARGUMENTS leaves the rows in R12, and in R15 the distance to the same place in another strip.
#define ARGUMENTS \
	MOVQ x+0(FP), DI; MOVQ u+8(FP), SI; MOVQ inv+16(FP), DX; \
	MOVQ stride+24(FP), BX; MOVQ rows+32(FP), R12; MOVQ cols+40(FP), R13; \
	LEAQ 64(BX*4), R15; SHLQ $3, BX; \
	MOVQ R13, AX; SUBQ R12, AX; ANDQ $3, AX; SUBQ AX, R13; \
	NEGQ AX; LEAQ edge<>+32(SB), CX; VMOVUPD (CX)(AX*8), Y15

// STRIP sets R8 to R10 from SI and CX.
#define STRIP \
	LEAQ (SI)(BX*1), R8; LEAQ (SI)(BX*2), R9; LEAQ (R8)(BX*2), R10; \
	CMPQ CX, $2; CMOVQLT SI, R8; CMOVQLE SI, R9; CMPQ CX, $4; CMOVQLT SI, R10

#define PREFETCH PREFETCHT0 (SI)(R14*8); PREFETCHT0 (R8)(R14*8); PREFETCHT0 (R9)(R14*8); PREFETCHT0 (R10)(R14*8)

#define EDGES \
	VMASKMOVPD (SI)(R13*8), Y15, Y8; VMASKMOVPD (R8)(R13*8), Y15, Y9; \
	VMASKMOVPD (R9)(R13*8), Y15, Y10; VMASKMOVPD (R10)(R13*8), Y15, Y11

// AT is element k, counted from the strip's first row, of a row of u, of x or of inv.
#define AT(row, k) (8*k)(row)(R11*8)

#define SOLVED(k, v) VMULSD AT(DX, k), v, v; VMOVSD v, AT(DI, k)

// func forwardTrapezoidAVX2(x, u, inv *float64, stride, rows, cols int)
TEXT ·forwardTrapezoidAVX2(SB), NOSPLIT, $0-48
	ARGUMENTS
	XORL R11, R11
	LEAQ -1(R12), CX
	ANDQ $3, CX
	INCQ CX
	VXORPD X1, X1, X1
	VXORPD X2, X2, X2
	VXORPD X3, X3, X3

strip:
	STRIP
	VMOVSD       AT(DI, 0), X0
	SOLVED(0, X0)
	CMPQ         CX, $1
	JEQ          solved
	VMOVSD       AT(DI, 1), X1
	VFNMADD231SD AT(SI, 1), X0, X1
	SOLVED(1, X1)
	CMPQ         CX, $2
	JEQ          solved
	VMOVSD       AT(DI, 2), X2
	VFNMADD231SD AT(SI, 2), X0, X2
	VFNMADD231SD AT(R8, 2), X1, X2
	SOLVED(2, X2)
	CMPQ         CX, $3
	JEQ          solved
	VMOVSD       AT(DI, 3), X3
	VFNMADD231SD AT(SI, 3), X0, X3
	VFNMADD231SD AT(R8, 3), X1, X3
	VFNMADD231SD AT(R9, 3), X2, X3
	SOLVED(3, X3)

solved:
	VBROADCASTSD X0, Y0
	VBROADCASTSD X1, Y1
	VBROADCASTSD X2, Y2
	VBROADCASTSD X3, Y3
	ADDQ         CX, R11
	MOVQ         R11, AX
	CMPQ         AX, R13
	JGE          last

vector:
	LEAQ         (AX)(R15*1), R14
	PREFETCH
	VMOVUPD      (DI)(AX*8), Y4
	VFNMADD231PD (SI)(AX*8), Y0, Y4
	VFNMADD231PD (R8)(AX*8), Y1, Y4
	VFNMADD231PD (R9)(AX*8), Y2, Y4
	VFNMADD231PD (R10)(AX*8), Y3, Y4
	VMOVUPD      Y4, (DI)(AX*8)
	ADDQ         $4, AX
	CMPQ         AX, R13
	JLT          vector

last:
	// A masked store is slow, and does not forward. This whole one may reach into the room after x.
	CMPQ         R13, cols+40(FP)
	JEQ          next
	EDGES
	VMOVUPD      (DI)(R13*8), Y4
	VFNMADD231PD Y8, Y0, Y4
	VFNMADD231PD Y9, Y1, Y4
	VFNMADD231PD Y10, Y2, Y4
	VFNMADD231PD Y11, Y3, Y4
	VMOVUPD      Y4, (DI)(R13*8)

next:
	IMULQ BX, CX
	ADDQ  CX, SI
	MOVL  $4, CX
	CMPQ  R11, R12
	JLT   strip
	VZEROUPPER
	RET

// func backwardTrapezoidAVX2(x, u, inv *float64, stride, rows, cols int)
TEXT ·backwardTrapezoidAVX2(SB), NOSPLIT, $0-48
	ARGUMENTS
	NEGQ       R15
	VMASKMOVPD (DI)(R13*8), Y15, Y14

strip:
	// R12 is the end of the strip. The sums start from the far end, since the near one is solved last.
	MOVL    $4, CX
	CMPQ    R12, CX
	CMOVQLT R12, CX
	MOVQ    R12, R11
	SUBQ    CX, R11
	MOVQ    R11, SI
	IMULQ   BX, SI
	ADDQ    u+8(FP), SI
	STRIP
	EDGES
	VMULPD  Y8, Y14, Y0
	VMULPD  Y9, Y14, Y1
	VMULPD  Y10, Y14, Y2
	VMULPD  Y11, Y14, Y3
	LEAQ    -4(R13), AX
	CMPQ    AX, R12
	JLT     summed

vector:
	LEAQ        (AX)(R15*1), R14
	PREFETCH
	VMOVUPD     (DI)(AX*8), Y4
	VFMADD231PD (SI)(AX*8), Y4, Y0
	VFMADD231PD (R8)(AX*8), Y4, Y1
	VFMADD231PD (R9)(AX*8), Y4, Y2
	VFMADD231PD (R10)(AX*8), Y4, Y3
	SUBQ        $4, AX
	CMPQ        AX, R12
	JGE         vector

summed:
	VHADDPD      Y1, Y0, Y0
	VHADDPD      Y3, Y2, Y2
	VEXTRACTF128 $1, Y0, X1
	VEXTRACTF128 $1, Y2, X3
	VADDPD       X1, X0, X0
	VADDPD       X3, X2, X2
	CMPQ         CX, $4
	JLT          short
	VMOVUPD      AT(DI, 0), X4
	VMOVUPD      AT(DI, 2), X6
	VSUBPD       X0, X4, X4
	VSUBPD       X2, X6, X6
	VUNPCKHPD    X4, X4, X5
	VUNPCKHPD    X6, X6, X7
	VMULSD       AT(DX, 3), X7, X7
	VFNMADD231SD AT(R9, 3), X7, X6
	VFNMADD231SD AT(R8, 3), X7, X5
	VFNMADD231SD AT(SI, 3), X7, X4
	VMULSD       AT(DX, 2), X6, X6
	VFNMADD231SD AT(R8, 2), X6, X5
	VFNMADD231SD AT(SI, 2), X6, X4
	VMULSD       AT(DX, 1), X5, X5
	VFNMADD231SD AT(SI, 1), X5, X4
	VMULSD       AT(DX, 0), X4, X4
	VUNPCKLPD    X7, X6, X6
	VUNPCKLPD    X5, X4, X4
	VINSERTF128  $1, X6, Y4, Y4
	VMOVUPD      Y4, AT(DI, 0)
	SUBQ         $4, R12
	JGT          strip
	VZEROUPPER
	RET

short:
	VUNPCKHPD    X0, X0, X1
	VMOVSD       AT(DI, 0), X4
	VSUBSD       X0, X4, X4
	CMPQ         CX, $1
	JEQ          one
	VMOVSD       AT(DI, 1), X5
	VSUBSD       X1, X5, X5
	CMPQ         CX, $2
	JEQ          two
	VMOVSD       AT(DI, 2), X6
	VSUBSD       X2, X6, X6
	SOLVED(2, X6)
	VFNMADD231SD AT(R8, 2), X6, X5
	VFNMADD231SD AT(SI, 2), X6, X4

two:
	SOLVED(1, X5)
	VFNMADD231SD AT(SI, 1), X5, X4

one:
	SOLVED(0, X4)
	VZEROUPPER
	RET
