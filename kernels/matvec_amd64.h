// The matrix-vector kernels, H rows at a time. Their contract is with matvecArgs.
//
// The first register of a row gathers its dot product with x, which is in V0.
// The second holds its coefficient in the sum of rows, which gathers in V1.

#define DOTROW(at, r, a, b, c)  FMA231 at, V0, a
#define DOTEDGE(at, r, a, b, c) MLOAD(at, M0, V2); FMA231 V2, V0, a
#define SUMROW(at, r, a, b, c)  FMA231 at, b, V1
#define SUMEDGE(at, r, a, b, c) MLOAD(at, M0, V2); FMA231 V2, b, V1
#define BOTH(a, b)              FMA231 V2, V0, a; FMA231 V2, b, V1
#define SYMROW(at, r, a, b, c)  LOAD(at, V2); BOTH(a, b)
#define SYMEDGE(at, r, a, b, c) MLOAD(at, M0, V2); BOTH(a, b)

#define WEIGHT(at, r, a, b, c) BROADCAST (ES*r)(DX), b; VMUL U0, b, b

// NEXTROWS moves a, and the vector that goes with its rows, down by H rows.
#define NEXTROWS(vector, loop) \
	SUBQ $H, matvecArgs_m(R15); JLE done; \
	MOVQ matvecArgs_lda(R15), AX; SHLQ $LOGH, AX; ADDQ AX, matvecArgs_a(R15); \
	ADDQ $(H*ES), vector(R15); JMP loop

#define STARTROWS \
	MOVQ matvecArgs_m(R15), CX; MOVQ matvecArgs_lda(R15), AX; SETROWS; \
	MOVQ matvecArgs_a(R15), SI; MOVQ matvecArgs_x(R15), DX; \
	MOVQ matvecArgs_y(R15), DI; MOVQ matvecArgs_n(R15), BX

#define SETTAIL ARGS; MOVQ matvecArgs_n(R15), AX; ANDQ $(W-1), AX; MASK(AX, M0); ARGS

TEXT DOTS(SB), NOSPLIT, $0-8
	SETTAIL
	SCALAR(matvecArgs_alpha(R15), U0)

rows:
	STARTROWS
	ROWS(CLEAR1)
	SHRQ $LOGW, BX
	JEQ  tail

columns:
	LOAD((DX), V0)
	ROWS(DOTROW)
	ADDQ $VB, SI
	ADDQ $VB, DX
	DECQ BX
	JNE  columns

tail:
	TESTQ $(W-1), matvecArgs_n(R15)
	JEQ   sums
	MLOAD((DX), M0, V0)
	ROWS(DOTEDGE)

sums:
	ROWSUMS
	ROWMASK(CX, M1)
	ARGS
	MLOAD((DI), M1, V0)
	FMA231 A0, U0, V0
	MSTORE(V0, M1, (DI))
	NEXTROWS(matvecArgs_y, rows)

done:
	VZEROUPPER
	RET

// BEFORE and AFTER surround the addition of H rows to a vector of y. In float32 the rows
// are summed apart: added one by one to a large y, they lose twice as much or more.
#ifdef SINGLE
#define BEFORE(LD) ZERO(V1)
#define AFTER(LD)  LD((DI), V2); VADD V2, V1, V1
#else
#define BEFORE(LD) LD((DI), V1)
#define AFTER(LD)
#endif

// SWEEP adds H rows to y. A repeated row with weight zero would turn Inf into
// NaN, so the FEW variants leave for a label after the last of CX rows.
#define SWEEP(ROW, EDGE, loop, summed, tail, edged, end) \
	SHRQ $LOGW, BX; JEQ tail; \
loop: \
	BEFORE(LOAD); ROWS(ROW); \
summed: \
	AFTER(LOAD); STORE(V1, (DI)); ADDQ $VB, SI; ADDQ $VB, DI; DECQ BX; JNE loop; \
tail: \
	TESTQ $(W-1), matvecArgs_n(R15); JEQ end; \
	BEFORE(TAILLOAD); ROWS(EDGE); \
edged: \
	AFTER(TAILLOAD); MSTORE(V1, M0, (DI)); \
end:

#define FEWWEIGHT(at, r, a, b, c) WEIGHT(at, r, a, b, c); CMPQ CX, $(r+1); JEQ fewweighted
#define FEWROW(at, r, a, b, c)    SUMROW(at, r, a, b, c); CMPQ CX, $(r+1); JEQ fewsummed
#define FEWEDGE(at, r, a, b, c)   SUMEDGE(at, r, a, b, c); CMPQ CX, $(r+1); JEQ fewedged

TEXT COMBINE(SB), NOSPLIT, $0-8
	SETTAIL
	SCALAR(matvecArgs_alpha(R15), U0)

rows:
	STARTROWS
	CMPQ CX, $H
	JLT  few
	ROWS(WEIGHT)
	SWEEP(SUMROW, SUMEDGE, columns, summed, tail, edged, swept)
	NEXTROWS(matvecArgs_x, rows)

few:
	ROWS(FEWWEIGHT)

fewweighted:
	SWEEP(FEWROW, FEWEDGE, fewcolumns, fewsummed, fewtail, fewedged, done)
	VZEROUPPER
	RET

// The diagonal block of a row r: lanes r and up count in its dot product, and
// lanes above r in the sum of rows. For the lower triangle they are the lanes up
// to r, and below r. CX is the order of the block.
#define UPPERROW(at, r, a, b, c) \
	MLOAD(at, M0, V2); VMUL V2, V0, a; \
	MOVQ $(r+1), AX; UNMASK(AX, M0); \
	MLOAD(at, M0, V2); FMA231 V2, b, V1
#define LOWERROW(at, r, a, b, c) \
	MLOAD(at, M0, V2); FMA231 V2, b, V1; \
	MOVQ $(r+1), AX; MASK(AX, M0); \
	MLOAD(at, M0, V2); VMUL V2, V0, a
#define SPREAD(at, r, a, b, c) BROADCAST (ES*r)(SP), b

TEXT SYMV(SB), NOSPLIT, $64-8
	ARGS

rows:
	STARTROWS
	MOVQ BX, CX
	ROWMASK(CX, M1)
	MLOAD((DX), M1, V0)
	STORE(V0, (SP))
	ROWS(SPREAD)
	ZERO(V1)
	ARGS
	CMPB matvecArgs_lower(R15), $0
	JNE  lower
	ROWMASK(CX, M0)
	ROWS(UPPERROW)
	ARGS
	ADDQ $(H*ES), SI
	ADDQ $(H*ES), DX
	ADDQ $(H*ES), DI
	SUBQ $H, BX
	JMP  beside

lower:
	XORL AX, AX
	MASK(AX, M0)
	ROWS(LOWERROW)
	ARGS
	MOVQ matvecArgs_before(R15), BX
	LEAQ (BX*ES), AX
	SUBQ AX, SI
	SUBQ AX, DX
	SUBQ AX, DI

beside:
	VMOVAPD V1, U1
	SUBQ    $W, BX
	JLT     tail
	PCALIGN $32

columns:
	LOAD((DX), V0)
	LOAD((DI), V1)
	ROWS(SYMROW)
	STORE(V1, (DI))
	ADDQ $VB, SI
	ADDQ $VB, DX
	ADDQ $VB, DI
	SUBQ $W, BX
	JGE  columns

tail:
	ADDQ $W, BX
	JLE  sums
	MASK(BX, M0)
	MLOAD((DX), M0, V0)
	MLOAD((DI), M0, V1)
	ROWS(SYMEDGE)
	MSTORE(V1, M0, (DI))

sums:
	ROWSUMS
	ARGS
	MOVQ matvecArgs_y(R15), DI
	MLOAD((DI), M1, V0)
	VADD U1, A0, A0
	VADD A0, V0, V0
	MSTORE(V0, M1, (DI))

	SUBQ $H, matvecArgs_m(R15)
	JLE  done
	MOVQ matvecArgs_lda(R15), AX
	ADDQ $ES, AX
	SHLQ $LOGH, AX
	ADDQ AX, matvecArgs_a(R15)
	ADDQ $(H*ES), matvecArgs_x(R15)
	ADDQ $(H*ES), matvecArgs_y(R15)
	SUBQ $H, matvecArgs_n(R15)
	ADDQ $H, matvecArgs_before(R15)
	JMP  rows

done:
	VZEROUPPER
	RET
