// The kernel of a small A·B′ by dot products of rows, which needs no transposed copy. Its contract is with
// target.rows. It takes a row of A and H rows of B at a time, and the ragged part of the sum first.
//
//	R11, R12   the row of A, and the first of the rows of B; R8 and up hold their offsets
//	DX, SI     the same, along the sum
//	R13, R14   the bytes in the ragged part, and the whole vectors after it
//	DI, CX     the row of C, and the columns left in it

// RESULTS holds the H sums, and ALPHAS and BETAS their factors.
#ifdef SINGLE
#define RESULTS X4
#define ALPHAS  X12
#define BETAS   X13
#else
#define RESULTS Y4
#define ALPHAS  Y12
#define BETAS   Y13
#endif

#define FIRSTTERMS(at, r, a, b, c) MLOAD(at, M0, a); VMUL V0, a, a

TEXT ROWDOTS(SB), NOSPLIT, $32-8
	ARGS
	MOVQ tileArgs_k(R15), R14
	DECQ R14
	MOVQ R14, R13
	SHRQ $LOGW, R14
	ANDQ $(W-1), R13
	INCQ R13
	MASK(R13, M0)
	ARGS
	IMUL3Q $ES, R13, R13
	SCALAR(tileArgs_alpha(R15), U0)
	SCALAR(tileArgs_beta(R15), U1)
	MOVQ tileArgs_a(R15), R11

row:
	// The columns that the band leaves to this row.
	XORL    BX, BX
	MOVQ    tileArgs_lo(R15), R12
	TESTQ   R12, R12
	CMOVQMI BX, R12
	MOVQ    tileArgs_hi(R15), CX
	ATMOST(tileArgs_n(R15), CX)
	SUBQ    R12, CX
	JLE     nextrow
	MOVQ    tileArgs_c(R15), DI
	LEAQ    (DI)(R12*ES), DI
	IMULQ   tileArgs_bStep(R15), R12
	ADDQ    tileArgs_b(R15), R12

offsets:
	MOVQ tileArgs_bStep(R15), AX
	SETROWS

group:
	MOVQ  R12, SI
	MLOAD((R11), M0, V0)
	ROWS(FIRSTTERMS)
	TESTQ R14, R14
	JEQ   sums
	ADDQ  R13, SI
	LEAQ  (R11)(R13*1), DX
	MOVQ  R14, BX

terms:
	LOAD((DX), V0)
	ROWS(DOTROW)
	ADDQ $VB, SI
	ADDQ $VB, DX
	DECQ BX
	JNE  terms

sums:
	ROWSUMS
	VMUL ALPHAS, RESULTS, RESULTS
	SUBQ $H, CX
	JLT  few
	IFNOBETA(put)
	FMA231 (DI), BETAS, RESULTS

put:
	STORE(RESULTS, (DI))
	ADDQ $(H*ES), DI
	LEAQ (R12)(R8*H), R12
	CMPQ CX, $H
	JGE  group
	TESTQ CX, CX
	JNE  offsets
	JMP  nextrow

few:
	STORE(RESULTS, (SP))
	ADDQ $H, CX
	MOVQ tileArgs_beta(R15), AX
	ADDQ AX, AX

one:
	SMOV  -ES(SP)(CX*ES), X0
	TESTQ AX, AX
	JEQ   putone
	SFMA231 -ES(DI)(CX*ES), X13, X0

putone:
	SMOV X0, -ES(DI)(CX*ES)
	DECQ CX
	JNE  one

nextrow:
	// The pointers move only while rows remain, so they stay inside their operands.
	DECQ tileArgs_m(R15)
	JEQ  done
	ADDQ tileArgs_aRow(R15), R11
	MOVQ tileArgs_ldc(R15), AX
	ADDQ AX, tileArgs_c(R15)
	INCQ tileArgs_lo(R15)
	INCQ tileArgs_hi(R15)
	JMP  row

done:
	VZEROUPPER
	RET
