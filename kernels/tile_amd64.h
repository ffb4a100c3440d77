// The matrix-product and triangular-solve kernel. Its contract is with tileArgs.
//
// A tile is H rows by up to 3 vectors. It is accumulated over k, and then ends in
// one of four ways: stored, stored up to a diagonal, solved, or stored after the
// terms of a triangle have been added.
//
//	SI, AX   A, and its stride along k; R8 and up hold its row offsets
//	DI, BX   B, and its stride along k; DX is its step between vectors
//	CX       steps of k left, then rows left
//	R15      the arguments, which also serve as the state of the row loop

#define NROWS    0(SP)  // rows in this row of tiles
#define COL      8(SP)  // first column of this tile
#define END      16(SP) // end of the columns in this row of tiles
#define WIDTH    24(SP) // columns in this tile
#define PANEL    32(SP) // B at COL
#define EDGELANES 56(SP) // lanes in the last vector, and their mask
#define EDGEMASK 64(SP)
#define AHEAD    96(SP) // the next row of A to prefetch
#define AHEADS   104(SP) // tiles that have yet to prefetch
#define SPILL    128    // offset of room for a vector
#define LONE     192    // offset of room for the lone column of B

// Accumulate: GETn loads n vectors of a row of B, and FMAn applies them to one
// row of the tile. Only a tile of whole vectors does without the edge mask.
#define GETWHOLE1 LOAD((DI), V0)
#define GETWHOLE2 GETWHOLE1; LOAD((DI)(DX*1), V1)
#define GETFULL   GETWHOLE2; LOAD((DI)(DX*2), V2)
#define GET1      EDGELOAD((DI), V0)
#define GET2      GETWHOLE1; EDGELOAD((DI)(DX*1), V1)
#define GET3      GETWHOLE2; EDGELOAD((DI)(DX*2), V2)
#define GETAHEAD  GETFULL; PREFETCHT1 (R15); PREFETCHT1 (R15)(MIDROW*1); ADDQ AX, R15

#define FMA1(at, r, a, b, c) BROADCAST at, V3; FMA231 V0, V3, a
#define FMA2(at, r, a, b, c) FMA1(at, r, a, b, c); FMA231 V1, V3, b
#define FMA3(at, r, a, b, c) FMA2(at, r, a, b, c); FMA231 V2, V3, c

#define PAIR(F) ROW0(F); ROW1(F)

#define TERM(GET, EACH, FMA) GET; EACH(FMA); ADDQ AX, SI; ADDQ BX, DI
#define ACCUMULATE(loop, GET, EACH, FMA) \
	PCALIGN $32; \
loop: \
	TERM(GET, EACH, FMA); DECQ CX; JNE loop; \
	JMP accumulated

// UNROLLED is ACCUMULATE for a full tile. Four terms in a pass are 2% faster, with AVX2.
#define UNROLLED(four, one, GET) \
	CMPQ CX, $4; JLT one; PCALIGN $32; \
four: \
	TERM(GET, ROWS, FMA3); TERM(GET, ROWS, FMA3); TERM(GET, ROWS, FMA3); TERM(GET, ROWS, FMA3); \
	SUBQ $4, CX; CMPQ CX, $4; JGE four; TESTQ CX, CX; JEQ accumulated; \
	ACCUMULATE(one, GET, ROWS, FMA3)

// Store: V0 is alpha and V1 is beta. PUT is for beta = 0, and never reads C.
#define PUT(a, at, LD, ST) VMUL V0, a, a; ST(a, at)
#define ADD(a, at, LD, ST) LD(at, V2); VMUL V1, V2, V2; FMA213 V2, V0, a; ST(a, at)

#define NEXTROW ADDQ BX, DI; DECQ CX; JEQ nexttile
#define OUT1(OP, a, LD, ST)    OP(a, 0(DI), LD, ST); NEXTROW
#define OUT2(OP, a, b, LD, ST) OP(a, (DI), LOAD, STORE); OP(b, VB(DI), LD, ST); NEXTROW
#define OUT3(OP, a, b, c, LD, ST) \
	OP(a, (DI), LOAD, STORE); OP(b, VB(DI), LOAD, STORE); OP(c, (2*VB)(DI), LD, ST); NEXTROW

// Storing part of a vector is slow, and so is loading it again at once. So tiles of whole vectors have macros of their own.
#define PUT1(at, r, a, b, c)      OUT1(PUT, a, EDGELOAD, EDGESTORE)
#define PUT2(at, r, a, b, c)      OUT2(PUT, a, b, EDGELOAD, EDGESTORE)
#define PUT3(at, r, a, b, c)      OUT3(PUT, a, b, c, EDGELOAD, EDGESTORE)
#define PUTWHOLE1(at, r, a, b, c) OUT1(PUT, a, LOAD, STORE)
#define PUTWHOLE2(at, r, a, b, c) OUT2(PUT, a, b, LOAD, STORE)
#define PUTFULL(at, r, a, b, c)   OUT3(PUT, a, b, c, LOAD, STORE)
#define ADD1(at, r, a, b, c)      OUT1(ADD, a, EDGELOAD, EDGESTORE)
#define ADD2(at, r, a, b, c)      OUT2(ADD, a, b, EDGELOAD, EDGESTORE)
#define ADD3(at, r, a, b, c)      OUT3(ADD, a, b, c, EDGELOAD, EDGESTORE)
#define ADDWHOLE1(at, r, a, b, c) OUT1(ADD, a, LOAD, STORE)
#define ADDWHOLE2(at, r, a, b, c) OUT2(ADD, a, b, LOAD, STORE)
#define ADDFULL(at, r, a, b, c)   OUT3(ADD, a, b, c, LOAD, STORE)

// Store the first vector alone, in a tile that crosses an edge of the band. If that vector crosses it too, SI points
// at its lanes in the table band, one place earlier for each row.
#define BANDLOAD(at, v) MLOAD(at, BANDLANES, v)
#define PEEL(OP, a, LD, ST) OP(a, 0(DI), LD, ST); ADDQ BX, DI; DECQ CX; JEQ peeled
#define PUTINSIDE(at, r, a, b, c) PEEL(PUT, a, LOAD, STORE)
#define ADDINSIDE(at, r, a, b, c) PEEL(ADD, a, LOAD, STORE)
#define PUTACROSS(at, r, a, b, c) SETBAND((-ES*r)(SI)); PEEL(PUT, a, BANDLOAD, BANDSTORE)
#define ADDACROSS(at, r, a, b, c) SETBAND((-ES*r)(SI)); PEEL(ADD, a, BANDLOAD, BANDSTORE)
#define SHIFT(at, r, a, b, c) VMOVAPD b, a; VMOVAPD c, b

// Solve: SI and DI have arrived at the diagonal block and at the tile's own
// rows. A pivot row becomes (B - sum)·diag, with diag at R15, and stays in V0 to
// V2 for FMAn to apply to the rows below. SI is kept one column behind.
#define REDUCE(a, v, r) VSUB a, v, v; BROADCAST (ES*r)(R15), a; VMUL a, v, v
#define NEXTPIVOT ADDQ AX, SI; NEXTROW
#define PIVOTNARROW(r, a, GET, ST) GET; REDUCE(a, V0, r); ST(V0, 0(DI)); NEXTPIVOT
#define PIVOTMIDDLE(r, a, b, GET, ST) \
	GET; REDUCE(a, V0, r); REDUCE(b, V1, r); \
	STORE(V0, (DI)); ST(V1, 0(DI)(DX*1)); NEXTPIVOT
#define PIVOTWIDE(r, a, b, c, GET, ST) \
	GET; REDUCE(a, V0, r); REDUCE(b, V1, r); REDUCE(c, V2, r); \
	STORE(V0, (DI)); STORE(V1, (DI)(DX*1)); ST(V2, 0(DI)(DX*2)); NEXTPIVOT
#define PIVOT1(at, r, a, b, c)      PIVOTNARROW(r, a, GET1, EDGESTORE)
#define PIVOT2(at, r, a, b, c)      PIVOTMIDDLE(r, a, b, GET2, EDGESTORE)
#define PIVOT3(at, r, a, b, c)      PIVOTWIDE(r, a, b, c, GET3, EDGESTORE)
#define PIVOTWHOLE1(at, r, a, b, c) PIVOTNARROW(r, a, GETWHOLE1, STORE)
#define PIVOTWHOLE2(at, r, a, b, c) PIVOTMIDDLE(r, a, b, GETWHOLE2, STORE)
#define PIVOTFULL(at, r, a, b, c)   PIVOTWIDE(r, a, b, c, GETFULL, STORE)

// Multiply by a triangle: the same stairs, on which a row of B is added to its own
// row of the tile with the weight from diag.
#define TIMES(GET, FMA, r, a, b, c) \
	GET; FMA((ES*r)(R15), r, a, b, c); ADDQ AX, SI; ADDQ BX, DI; DECQ CX; JEQ multiplied
#define TIMES1(at, r, a, b, c)    TIMES(GET1, FMA1, r, a, b, c)
#define TIMES2(at, r, a, b, c)    TIMES(GET2, FMA2, r, a, b, c)
#define TIMES3(at, r, a, b, c)    TIMES(GET3, FMA3, r, a, b, c)
#define TIMESFULL(at, r, a, b, c) TIMES(GETFULL, FMA3, r, a, b, c)

// BYWIDTH jumps by the number of vectors in the tile, or falls through for one.
#define BYWIDTH(full, three, two) \
	CMPQ WIDTH, $(3*W); JEQ full; CMPQ WIDTH, $(2*W); JGT three; CMPQ WIDTH, $W; JGT two

// BYEDGE is BYWIDTH that tells whole vectors apart.
#define BYEDGE(full, three, whole2, two, whole1) \
	CMPQ WIDTH, $(3*W); JEQ full; CMPQ WIDTH, $(2*W); JGT three; JEQ whole2; CMPQ WIDTH, $W; JGT two; JEQ whole1

// IFNOBETA jumps if beta is a zero of either sign.
#define IFNOBETA(to) MOVQ tileArgs_beta(R15), AX; ADDQ AX, AX; JEQ to

// band has INSIDE lanes of ones, between OUTSIDE lanes of zeros on each side.
#define OUTSIDE (2*W)
#define INSIDE  (4*W)
#define ONES32(at) DATA band<>+(at)(SB)/8, $-1; DATA band<>+(at+8)(SB)/8, $-1; DATA band<>+(at+16)(SB)/8, $-1; DATA band<>+(at+24)(SB)/8, $-1
#define ONES128(at) ONES32(at); ONES32(at+32); ONES32(at+64); ONES32(at+96)
ONES128(2*VB)
#ifdef AVX512
ONES128(4*VB)
#endif
GLOBL band<>(SB), RODATA|NOPTR, $(8*VB)

#define CTILE \
	MOVQ tileArgs_c(R15), DI; MOVQ COL, BX; LEAQ (DI)(BX*ES), DI; \
	MOVQ tileArgs_ldc(R15), BX; MOVQ NROWS, CX

// SIZETILE sets the width of a tile, given the columns left in AX. Four vectors go as two and two: a tile of one is
// bound by its loads.
#define SIZETILE \
	CMPQ AX, $(3*W); JLE sized; CMPQ AX, $(4*W); MOVQ $(3*W), AX; JGT sized; MOVQ $(2*W), AX; \
sized: \
	MOVQ AX, WIDTH; DECQ AX; ANDQ $(W-1), AX; INCQ AX; SETEDGE(AX); ARGS

// SUMS accumulates a tile whose A is at a, and goes to accumulated. For a full tile it goes to sumfull instead.
#define SUMS(a) \
	ROWS(CLEAR3); \
	MOVQ a, SI; MOVQ tileArgs_aK(R15), AX; \
	MOVQ PANEL, DI; MOVQ tileArgs_bK(R15), BX; MOVQ tileArgs_bStep(R15), DX; \
	MOVQ tileArgs_k(R15), CX; TESTQ CX, CX; JEQ accumulated; \
	CMPQ NROWS, $(H/2); JLE half; \
	BYEDGE(sumfull, sum3, sumwhole2, sum2, sumwhole1); \
	ACCUMULATE(sum1, GET1, ROWS, FMA1); ACCUMULATE(sum2, GET2, ROWS, FMA2); ACCUMULATE(sum3, GET3, ROWS, FMA3); \
	ACCUMULATE(sumwhole1, GETWHOLE1, ROWS, FMA1); ACCUMULATE(sumwhole2, GETWHOLE2, ROWS, FMA2); \
half: \
	CMPQ NROWS, $2; JLE pair; \
	BYWIDTH(half3, half3, half2); \
	ACCUMULATE(half1, GET1, HALF, FMA1); ACCUMULATE(half2, GET2, HALF, FMA2); ACCUMULATE(half3, GET3, HALF, FMA3); \
pair: \
	BYWIDTH(pair3, pair3, pair2); \
	ACCUMULATE(pair1, GET1, PAIR, FMA1); ACCUMULATE(pair2, GET2, PAIR, FMA2); ACCUMULATE(pair3, GET3, PAIR, FMA3)

// STORES stores the CX rows of a tile at DI, and goes to nexttile.
#define STORES \
	IFNOBETA(put); \
	BYEDGE(addfull, add3, addwhole2, add2, addwhole1); ROWS(ADD1); \
add2:      ROWS(ADD2); \
add3:      ROWS(ADD3); \
addwhole1: ROWS(ADDWHOLE1); \
addwhole2: ROWS(ADDWHOLE2); \
addfull:   ROWS(ADDFULL); \
put:       BYEDGE(putfull, put3, putwhole2, put2, putwhole1); ROWS(PUT1); \
put2:      ROWS(PUT2); \
put3:      ROWS(PUT3); \
putwhole1: ROWS(PUTWHOLE1); \
putwhole2: ROWS(PUTWHOLE2); \
putfull:   ROWS(PUTFULL)

TEXT TILE(SB), 0, $1216-8
	ARGS
	MOVQ  tileArgs_lone(R15), DI
	TESTQ DI, DI
	JEQ   tilerow
	MOVQ  tileArgs_bK(R15), BX
	XORL  CX, CX

gather:
	SMOV (DI), X0
	SMOV X0, LONE(SP)(CX*ES)
	ADDQ BX, DI
	INCQ CX
	CMPQ CX, tileArgs_k(R15)
	JLT  gather

tilerow:
	MOVQ tileArgs_m(R15), CX
	MOVQ $H, AX
	ATMOST(AX, CX)
	MOVQ CX, NROWS
	MOVQ tileArgs_aRow(R15), AX
	SETROWS

	MOVQ tileArgs_a(R15), AX
	ADDQ tileArgs_aDown(R15), AX
	MOVQ AX, AHEAD
	MOVQ tileArgs_ahead(R15), AX
	MOVQ AX, AHEADS

	// The columns that the band leaves to these rows, from a whole vector on.
	MOVQ    tileArgs_hi(R15), AX
	LEAQ    -1(AX)(CX*1), AX
	ATMOST(tileArgs_n(R15), AX)
	MOVQ    AX, END
	MOVQ    tileArgs_lo(R15), DI
	ANDQ    $-W, DI
	CMOVQMI BX, DI
	MOVQ    DI, COL
	SHRQ    $LOGW, DI
	IMULQ   tileArgs_bStep(R15), DI
	ADDQ    tileArgs_b(R15), DI
	MOVQ    DI, PANEL

tile:
	MOVQ END, AX
	SUBQ COL, AX
	JLE  lone
	SIZETILE
	CMPB tileArgs_cold(R15), $0
	JEQ  start
	CTILE

prefetch:
	PREFETCHT0 (DI)
	PREFETCHT0 64(DI)
	PREFETCHT0 (2*VB)(DI)
	PREFETCHT0 (3*VB-ES)(DI)
	ADDQ       BX, DI
	DECQ       CX
	JNE        prefetch

start:
	SUMS(tileArgs_a(R15))

sumfull:
	// The first tiles of a row each fetch two rows of the next strip of A.
	MOVQ AHEAD, R15
	DECQ AHEADS
	JGE  ahead
	UNROLLED(sumnear4, sumnear, GETFULL)

ahead:
	ADDQ R8, AHEAD
	UNROLLED(sumahead4, sumahead, GETAHEAD)

accumulated:
	ARGS
	CMPQ tileArgs_diag(R15), $0
	JNE  stairs

store:
	SCALAR(tileArgs_alpha(R15), V0)
	SCALAR(tileArgs_beta(R15), V1)

place:
	CTILE
	MOVQ COL, AX
	SUBQ tileArgs_lo(R15), AX
	INCQ AX
	CMPQ AX, CX
	JLT  left
	MOVQ COL, AX
	ADDQ WIDTH, AX
	CMPQ AX, tileArgs_hi(R15)
	JGT  right
	STORES

stairs:
	MOVQ NROWS, CX
	SUBQ AX, SI
	CMPB tileArgs_solve(R15), $0
	MOVQ tileArgs_diag(R15), R15
	JNE  solve
	BYWIDTH(timesfull, times3, times2)
	STAIRS(TIMES1, FMA1)

times2:
	STAIRS(TIMES2, FMA2)

times3:
	STAIRS(TIMES3, FMA3)

timesfull:
	STAIRS(TIMESFULL, FMA3)

multiplied:
	ARGS
	JMP store

solve:
	BYEDGE(solvefull, solve3, solvewhole2, solve2, solvewhole1)
	STAIRS(PIVOT1, FMA1)

solvewhole1:
	STAIRS(PIVOTWHOLE1, FMA1)

solvewhole2:
	STAIRS(PIVOTWHOLE2, FMA2)

solve2:
	STAIRS(PIVOT2, FMA2)

solve3:
	STAIRS(PIVOT3, FMA3)

solvefull:
	STAIRS(PIVOTFULL, FMA3)

left:
	// The tile crosses the band's left edge, in its first vector. DX is that vector's place in the table.
	LEAQ -1(AX), DX
	JMP  across

right:
	MOVQ COL, DX
	SUBQ tileArgs_hi(R15), DX
	ADDQ $INSIDE, DX
	CMPQ DX, $(INSIDE-W)
	JGT  across
	IFNOBETA(putinside)
	ROWS(ADDINSIDE)

putinside:
	ROWS(PUTINSIDE)

across:
	LEAQ band<>(SB), SI
	LEAQ (OUTSIDE*ES)(SI)(DX*ES), SI
	MOVQ WIDTH, DX
	SETPEEL(DX)
	ARGS
	IFNOBETA(putacross)
	ROWS(ADDACROSS)

putacross:
	ROWS(PUTACROSS)

peeled:
	// What is left is a narrower tile, with the same edge.
	ARGS
	CMPQ WIDTH, $W
	JLE  nexttile
	SUBQ $W, WIDTH
	ADDQ $W, COL
	MOVQ tileArgs_bStep(R15), AX
	ADDQ AX, PANEL
	ROWS(SHIFT)
	JMP  place

nexttile:
	ARGS
	MOVQ  WIDTH, AX
	ADDQ  AX, COL
	SHRQ  $LOGW, AX
	IMULQ tileArgs_bStep(R15), AX
	ADDQ  AX, PANEL
	JMP   tile

lone:
	CMPQ tileArgs_lone(R15), $0
	JEQ  nexttilerow
	ROWS(CLEAR1)
	MOVQ tileArgs_a(R15), SI
	LEAQ LONE(SP), DX
	MOVQ tileArgs_k(R15), CX
	JMP  lonemore

lonesum:
	LOAD((DX), V0)
	ROWS(DOTROW)
	ADDQ $VB, SI
	ADDQ $VB, DX
	SUBQ $W, CX

lonemore:
	CMPQ CX, $W
	JGT  lonesum
	MASK(CX, M0)
	ARGS
	MLOAD((DX), M0, V0)
	ROWS(DOTEDGE)
	ROWSUMS
	STORE(A0, SPILL(SP))
	MOVQ tileArgs_n(R15), AX
	MOVQ AX, COL
	CTILE
	LEAQ SPILL(SP), SI
	SCALAR(tileArgs_alpha(R15), V0)
	SCALAR(tileArgs_beta(R15), V1)
	MOVQ tileArgs_beta(R15), AX
	ADDQ AX, AX

lonerow:
	VXORPD X2, X2, X2
	TESTQ  AX, AX
	JEQ    loneput
	SMUL   (DI), X1, X2

loneput:
	SFMA231 (SI), X0, X2
	SMOV    X2, (DI)
	ADDQ    $ES, SI
	ADDQ    BX, DI
	DECQ    CX
	JNE     lonerow

nexttilerow:
	// The pointers move only while rows remain, so they stay inside their operands.
	SUBQ $H, tileArgs_m(R15)
	JLE  done
	ADVANCE(tileArgs_a, tileArgs_aDown)
	MOVQ tileArgs_ldc(R15), AX
	SHLQ $LOGH, AX
	ADDQ AX, tileArgs_c(R15)
	ADDQ $H, tileArgs_lo(R15)
	ADDQ $H, tileArgs_hi(R15)
	CMPQ tileArgs_diag(R15), $0
	JEQ  tilerow
	ADDQ $(H*ES), tileArgs_diag(R15)
	ADDQ $H, tileArgs_k(R15)
	JMP  tilerow

done:
	VZEROUPPER
	RET

// PLAIN is TILE for a small product with no band, no lone column and nothing to prefetch, whose A is in place. All of
// it stays in L1, so the tiles may go down the columns, and need little planning from one to the next.

#define ROWSLEFT 16(SP)
#define TILEA    96(SP)
#define TILEC    104(SP)

TEXT PLAIN(SB), NOSPLIT, $112-8
	ARGS
	MOVQ tileArgs_b(R15), AX
	MOVQ AX, PANEL

column:
	MOVQ tileArgs_n(R15), AX
	SIZETILE
	MOVQ tileArgs_a(R15), AX
	MOVQ AX, TILEA
	MOVQ tileArgs_c(R15), AX
	MOVQ AX, TILEC
	MOVQ tileArgs_m(R15), CX
	MOVQ CX, ROWSLEFT

height:
	MOVQ $H, AX
	ATMOST(AX, CX)
	MOVQ CX, NROWS
	MOVQ tileArgs_aRow(R15), AX
	SETROWS

start:
	SUMS(TILEA)
	ACCUMULATE(sumfull, GETFULL, ROWS, FMA3)

accumulated:
	SCALAR(tileArgs_alpha(R15), V0)
	SCALAR(tileArgs_beta(R15), V1)
	MOVQ TILEC, DI
	MOVQ tileArgs_ldc(R15), BX
	MOVQ NROWS, CX
	STORES

nexttile:
	MOVQ ROWSLEFT, CX
	SUBQ $H, CX
	JLE  nextcolumn
	MOVQ CX, ROWSLEFT
	MOVQ DI, TILEC
	MOVQ tileArgs_aDown(R15), AX
	ADDQ AX, TILEA
	CMPQ CX, $H
	JGE  start
	JMP  height

nextcolumn:
	MOVQ WIDTH, AX
	SUBQ AX, tileArgs_n(R15)
	JLE  done
	IMUL3Q $ES, AX, AX
	ADDQ AX, PANEL
	ADDQ AX, tileArgs_c(R15)
	JMP  column

done:
	VZEROUPPER
	RET
