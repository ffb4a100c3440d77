// The copy and transpose kernel, H×W values at a time. Its contract is with moveArgs.
//
//	SI, DI   this block in the source and in the destination
//	BX       the destination's row stride
//	CX, DX   rows and columns left

#define TAKE(at, r, a, b, c)     LOAD(at, a)
#define TAKEEDGE(at, r, a, b, c) MLOAD(at, M0, a)
#define GIVE(at, r, a, b, c)     STORE(a, (AX)); ADDQ BX, AX
#define GIVEEDGE(at, r, a, b, c) MSTORE(a, M0, (AX)); ADDQ BX, AX; DECQ 0(SP); JEQ next
#define GIVEPADDED(at, r, a, b, c) STORE(a, (AX)); ADDQ BX, AX; DECQ 0(SP); JEQ next

// In float32, TRANSPOSE leaves column r in the low half of the register of row r,
// and column H+r in its high half.
#define GIVELOW(at, r, a, b, c)   EXTRACT $0, a, (AX); ADDQ BX, AX
#define GIVEHIGH(at, r, a, b, c)  EXTRACT $1, a, (AX); ADDQ BX, AX
#define LOWERHIGH(at, r, a, b, c) SWAPHALVES(a)

TEXT MOVE(SB), NOSPLIT, $8-8
	ARGS

blockrow:
	MOVQ moveArgs_rows(R15), CX
	MOVQ moveArgs_srcRow(R15), AX
	SETROWS
	MOVQ moveArgs_cols(R15), DX
	MOVQ moveArgs_src(R15), SI
	MOVQ moveArgs_dst(R15), DI
	MOVQ moveArgs_dstRow(R15), BX

block:
	MOVQ DI, AX
	CMPQ CX, $H
	JLT  edge
	CMPQ DX, $W
	JLT  edge
	ROWS(TAKE)
	CMPB moveArgs_transpose(R15), $0
	JEQ  give
	TRANSPOSE
#ifdef SINGLE
	ROWS(GIVELOW)
	ROWS(GIVEHIGH)
	JMP next
#endif

give:
	ROWS(GIVE)
	JMP next

edge:
	MASK(DX, M0)
	ROWS(TAKEEDGE)
	MOVQ CX, 0(SP)
	ARGS
	CMPB moveArgs_transpose(R15), $0
	JEQ  giveedge
	TRANSPOSE
	ROWMASK(CX, M0)
	MOVQ DI, AX
	MOVQ DX, 0(SP)
	ARGS
#ifdef SINGLE
	ROWS(GIVEEDGE)
	ROWS(LOWERHIGH)
#else
	CMPB moveArgs_padded(R15), $0
	JEQ  giveedge
	ROWS(GIVEPADDED)
#endif

giveedge:
	ROWS(GIVEEDGE)

next:
	ADDQ moveArgs_srcRight(R15), SI
	ADDQ moveArgs_dstRight(R15), DI
	SUBQ $W, DX
	JGT  block
	SUBQ $H, moveArgs_rows(R15)
	JLE  done
	MOVQ moveArgs_srcRow(R15), AX
	SHLQ $LOGH, AX
	ADDQ AX, moveArgs_src(R15)
	ADVANCE(moveArgs_dst, moveArgs_dstDown)
	JMP  blockrow

done:
	VZEROUPPER
	RET
