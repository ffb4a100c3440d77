// The matrix-vector kernels, W rows at a time. Their contract is with matvecArgs.
//
// The first register of a row gathers its dot product with x, which is in V0.
// The second holds its coefficient in the sum of rows, which gathers in V1.

#define DOTROW(at, r, a, b, c)  VFMADD231PD at, V0, a
#define DOTEDGE(at, r, a, b, c) MLOAD(at, M0, V2); VFMADD231PD V2, V0, a
#define SUMROW(at, r, a, b, c)  VFMADD231PD at, b, V1
#define SUMEDGE(at, r, a, b, c) MLOAD(at, M0, V2); VFMADD231PD V2, b, V1
#define BOTH(a, b)              VFMADD231PD V2, V0, a; VFMADD231PD V2, b, V1
#define SYMROW(at, r, a, b, c)  LOAD(at, V2); BOTH(a, b)
#define SYMEDGE(at, r, a, b, c) MLOAD(at, M0, V2); BOTH(a, b)

#define WEIGHT(at, r, a, b, c) VBROADCASTSD (8*r)(DX), b; VMULPD U0, b, b

// NEXTROWS moves a, and the vector that goes with its rows, down by W rows.
#define NEXTROWS(vector, loop) \
	SUBQ $W, matvecArgs_m(R15); JLE done; \
	MOVQ matvecArgs_lda(R15), AX; SHLQ $LOGW, AX; ADDQ AX, matvecArgs_a(R15); \
	ADDQ $VB, vector(R15); JMP loop

#define STARTROWS \
	MOVQ matvecArgs_m(R15), CX; MOVQ matvecArgs_lda(R15), AX; SETROWS; \
	MOVQ matvecArgs_a(R15), SI; MOVQ matvecArgs_x(R15), DX; \
	MOVQ matvecArgs_y(R15), DI; MOVQ matvecArgs_n(R15), BX

#define SETTAIL ARGS; MOVQ matvecArgs_n(R15), AX; ANDQ $(W-1), AX; MASK(AX, M0); ARGS

TEXT DOTS(SB), NOSPLIT, $0-8
	SETTAIL
	VBROADCASTSD matvecArgs_alpha(R15), U0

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
	MASK(CX, M1)
	ARGS
	MLOAD((DI), M1, V0)
	VFMADD231PD A0, U0, V0
	MSTORE(V0, M1, (DI))
	NEXTROWS(matvecArgs_y, rows)

done:
	VZEROUPPER
	RET

// SWEEP adds W rows to y. A repeated row with weight zero would turn Inf into
// NaN, so the FEW variants leave for a label after the last of CX rows.
#define SWEEP(ROW, EDGE, loop, summed, tail, edged, end) \
	SHRQ $LOGW, BX; JEQ tail; \
loop: \
	LOAD((DI), V1); ROWS(ROW); \
summed: \
	STORE(V1, (DI)); ADDQ $VB, SI; ADDQ $VB, DI; DECQ BX; JNE loop; \
tail: \
	TESTQ $(W-1), matvecArgs_n(R15); JEQ end; \
	MLOAD((DI), M0, V1); ROWS(EDGE); \
edged: \
	MSTORE(V1, M0, (DI)); \
end:

#define FEWWEIGHT(at, r, a, b, c) WEIGHT(at, r, a, b, c); CMPQ CX, $(r+1); JEQ fewweighted
#define FEWROW(at, r, a, b, c)    SUMROW(at, r, a, b, c); CMPQ CX, $(r+1); JEQ fewsummed
#define FEWEDGE(at, r, a, b, c)   SUMEDGE(at, r, a, b, c); CMPQ CX, $(r+1); JEQ fewedged

TEXT COMBINE(SB), NOSPLIT, $0-8
	SETTAIL
	VBROADCASTSD matvecArgs_alpha(R15), U0

rows:
	STARTROWS
	CMPQ CX, $W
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
	MLOAD(at, M0, V2); VMULPD V2, V0, a; \
	MOVQ $(r+1), AX; UNMASK(AX, M0); \
	MLOAD(at, M0, V2); VFMADD231PD V2, b, V1
#define LOWERROW(at, r, a, b, c) \
	MLOAD(at, M0, V2); VFMADD231PD V2, b, V1; \
	MOVQ $(r+1), AX; MASK(AX, M0); \
	MLOAD(at, M0, V2); VMULPD V2, V0, a
#define SPREAD(at, r, a, b, c) VBROADCASTSD (8*r)(SP), b

TEXT SYMV(SB), NOSPLIT, $64-8
	ARGS

rows:
	STARTROWS
	MOVQ BX, CX
	MASK(CX, M1)
	MLOAD((DX), M1, V0)
	STORE(V0, (SP))
	ROWS(SPREAD)
	ZERO(V1)
	ARGS
	CMPB matvecArgs_lower(R15), $0
	JNE  lower
	MASK(CX, M0)
	ROWS(UPPERROW)
	ARGS
	ADDQ $VB, SI
	ADDQ $VB, DX
	ADDQ $VB, DI
	SUBQ $W, BX
	JMP  beside

lower:
	XORL AX, AX
	MASK(AX, M0)
	ROWS(LOWERROW)
	ARGS
	MOVQ matvecArgs_before(R15), BX
	LEAQ (BX*8), AX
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
	MOVQ   matvecArgs_y(R15), DI
	MLOAD((DI), M1, V0)
	VADDPD U1, A0, A0
	VADDPD A0, V0, V0
	MSTORE(V0, M1, (DI))

	SUBQ $W, matvecArgs_m(R15)
	JLE  done
	MOVQ matvecArgs_lda(R15), AX
	ADDQ $8, AX
	SHLQ $LOGW, AX
	ADDQ AX, matvecArgs_a(R15)
	ADDQ $VB, matvecArgs_x(R15)
	ADDQ $VB, matvecArgs_y(R15)
	SUBQ $W, matvecArgs_n(R15)
	ADDQ $W, matvecArgs_before(R15)
	JMP  rows

done:
	VZEROUPPER
	RET
