// The copy and transpose kernel, W×W values at a time. Its contract is with moveArgs.
//
//	SI, DI   this block in the source and in the destination
//	BX       the destination's row stride
//	CX, DX   rows and columns left

#define TAKE(at, r, a, b, c)     LOAD(at, a)
#define TAKEEDGE(at, r, a, b, c) MLOAD(at, M0, a)
#define GIVE(at, r, a, b, c)     STORE(a, (AX)); ADDQ BX, AX
#define GIVEEDGE(at, r, a, b, c) MSTORE(a, M0, (AX)); ADDQ BX, AX; DECQ 0(SP); JEQ next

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
	CMPQ CX, $W
	JLT  edge
	CMPQ DX, $W
	JLT  edge
	ROWS(TAKE)
	CMPB moveArgs_transpose(R15), $0
	JEQ  give
	TRANSPOSE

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
	MASK(CX, M0)
	MOVQ DX, 0(SP)
	ARGS

giveedge:
	ROWS(GIVEEDGE)

next:
	ADDQ moveArgs_srcRight(R15), SI
	ADDQ moveArgs_dstRight(R15), DI
	SUBQ $W, DX
	JGT  block
	SUBQ $W, moveArgs_rows(R15)
	JLE  done
	MOVQ moveArgs_srcRow(R15), AX
	SHLQ $LOGW, AX
	ADDQ AX, moveArgs_src(R15)
	MOVQ moveArgs_dstDown(R15), AX
	ADDQ AX, moveArgs_dst(R15)
	JMP  blockrow

done:
	VZEROUPPER
	RET
