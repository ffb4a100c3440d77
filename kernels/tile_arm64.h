// The matrix-product and triangular-solve kernel. Its contract is with tileArgs,
// of which it ignores lone and ahead.
//
// A tile is H rows by up to 3 panels, in V8 to V31. It is accumulated over k, and
// then ends stored whole, stored in part, or solved; the terms of a triangle may be added
// before it is stored. V0 to V5 hold a row of B, and V6 and V7 take the elements
// of A in turn.

#include "neon_arm64.h"

#define ARGS R0

// The state of a row of tiles.
#define LEFT   R1 // rows from here down
#define STRIP  R2 // A at these rows
#define CSTRIP R3 // C at these rows
#define FROM   R4 // lo, hi, k and diag for these rows
#define UPTO   R5
#define DEPTH  R6
#define DIAG   R7
#define END    R8 // end of the columns
#define DOWN1  R9 // offsets of rows 1 to 3 of A
#define DOWN2  R10
#define DOWN3  R11

// The state of a tile.
#define COL    R12 // first column
#define WIDTH  R13 // number of columns
#define APTR   R15
#define ASTEP  R16 // along k
#define PTR    R17 // a row of B, or of C
#define STRIDE R19 // to the next such row
#define ACROSS R20 // from one panel of B to the next
#define COUNT  R21 // steps of k left, then rows left
#define LANE0  R14 // offsets of the last four columns that the last panel moves
#define LANE1  R22
#define LANE2  R23
#define LANE3  R24
#define T0     R25
#define T1     R26

// ROWr(F) calls F with the address of row r of A, r itself, the register for that
// element by name and by number, and the first of the row's six accumulators.
#define ROW0(F)  F((APTR), 0, F6, 6, 8)
#define ROW1(F)  F((APTR)(DOWN1), 1, F7, 7, 14)
#define ROW2(F)  F((APTR)(DOWN2), 2, F6, 6, 20)
#define ROW3(F)  F((APTR)(DOWN3), 3, F7, 7, 26)
#define FROM2(F) ROW2(F); ROW3(F)
#define FROM1(F) ROW1(F); FROM2(F)
#define ROWS(F)  ROW0(F); FROM1(F)

#define CLEAR(at, r, f, x, s) ZERO(s); ZERO(s+1); ZERO(s+2); ZERO(s+3); ZERO(s+4); ZERO(s+5)

#define COUNTROWS MOVD $H, COUNT; ATMOST(LEFT, COUNT)
#define NEXTROW   ADD STRIDE, PTR; SUBS $1, COUNT; BEQ nexttile
#define CTILE     ADD COL<<LOGES, CSTRIP, PTR; MOVD tileArgs_ldc(ARGS), STRIDE; COUNTROWS

// BYWIDTH jumps by the number of panels in the tile, or falls through for one.
#define BYWIDTH(three, two) CMP $(2*W), WIDTH; BGT three; CMP $W, WIDTH; BGT two

// The last panel of a narrow tile moves a lane at a time, and its spare lanes stand
// for the last column.
//
// In float32 they repeat that column all the way through, so storing them over it is
// harmless. That goes for the second vector. The first is whole if LANE0 is not 0, and
// otherwise is the same as the second.
//
// In float64 they may hold anything, since the lanes are stored from the last to the
// first. RAGGEDLOAD, for a panel of under four columns, thus needs no shuffle, each of
// which would take the place of a multiply-add.
#ifdef SINGLE
#define GETLANE(p, lane, v, i) SMOV (p)(lane), F6; VMOV V6.S[0], v.S[i]
#define SETLANE(v, i, p, lane) VDUP v.S[i], V6.S4; SMOV F6, (p)(lane)
#define EDGELOAD(p, fa, va, fb, vb) \
	SMOV (p)(LANE0), fb; GETLANE(p, LANE1, vb, 1); GETLANE(p, LANE2, vb, 2); GETLANE(p, LANE3, vb, 3); \
	VMOV vb.B16, va.B16; CBZ LANE0, 2(PC); FMOVQ (p), fa
#define EDGESTORE(fa, va, fb, vb, p) \
	CBZ LANE0, 2(PC); FMOVQ fa, (p); \
	SMOV fb, (p)(LANE0); SETLANE(vb, 1, p, LANE1); SETLANE(vb, 2, p, LANE2); SETLANE(vb, 3, p, LANE3)
#define RAGGEDLOAD(p, fa, va, fb, vb) EDGELOAD(p, fa, va, fb, vb)
#else
#define EDGELOAD(p, fa, va, fb, vb) \
	SMOV (p), fa; SMOV (p)(LANE1), F6; VZIP1 V6.D2, va.D2, va.D2; \
	SMOV (p)(LANE2), fb; SMOV (p)(LANE3), F7; VZIP1 V7.D2, vb.D2, vb.D2
#define EDGESTORE(fa, va, fb, vb, p) \
	VDUP vb.D[1], V7.D2; SMOV F7, (p)(LANE3); SMOV fb, (p)(LANE2); \
	VDUP va.D[1], V6.D2; SMOV F6, (p)(LANE1); SMOV fa, (p)
#define RAGGEDLOAD(p, fa, va, fb, vb) \
	SMOV (p)(LANE2), fb; SMOV (p), fa; CBZ LANE1, 2(PC); FMOVQ (p), fa
#endif

// GETn loads n panels of a row of B, and SETn then stores them in the same place.
#define GETFIRST FLDPQ (PTR), (F0, F1); ADD ACROSS, PTR, T0
#define GETTWO   GETFIRST; FLDPQ (T0), (F2, F3); ADD ACROSS, T0, T1
#define GET1     EDGELOAD(PTR, F0, V0, F1, V1)
#define GET2     GETFIRST; EDGELOAD(T0, F2, V2, F3, V3)
#define GET3     GETTWO; EDGELOAD(T1, F4, V4, F5, V5)
#define GETFULL  GETTWO; FLDPQ (T1), (F4, F5)

// The loops over k tell a last panel that is whole from one that is ragged.
#define WHOLE1  FLDPQ (PTR), (F0, F1)
#define WHOLE2  GETFIRST; FLDPQ (T0), (F2, F3)
#define RAGGED1 RAGGEDLOAD(PTR, F0, V0, F1, V1)
#define RAGGED2 GETFIRST; RAGGEDLOAD(T0, F2, V2, F3, V3)
#define RAGGED3 GETTWO; RAGGEDLOAD(T1, F4, V4, F5, V5)

#define SETFIRST FSTPQ (F0, F1), (PTR)
#define SETTWO   SETFIRST; FSTPQ (F2, F3), (T0)
#define SET1     EDGESTORE(F0, V0, F1, V1, PTR)
#define SET2     SETFIRST; EDGESTORE(F2, V2, F3, V3, T0)
#define SET3     SETTWO; EDGESTORE(F4, V4, F5, V5, T1)
#define SETFULL  SETTWO; FSTPQ (F4, F5), (T1)

// EACHn calls OP with x, a vector of the row of B, and its accumulator.
#define EACH1(OP, x, s) OP(x, 0, s); OP(x, 1, s+1)
#define EACH2(OP, x, s) EACH1(OP, x, s); OP(x, 2, s+2); OP(x, 3, s+3)
#define EACH3(OP, x, s) EACH2(OP, x, s); OP(x, 4, s+4); OP(x, 5, s+5)

// Accumulate: FMAn applies n panels of the row of B to one row of the tile.
#define FMA1(at, r, f, x, s) SMOV at, f; EACH1(FMLABY, x, s)
#define FMA2(at, r, f, x, s) SMOV at, f; EACH2(FMLABY, x, s)
#define FMA3(at, r, f, x, s) SMOV at, f; EACH3(FMLABY, x, s)

#define ACCUMULATE(loop, GET, FMA) \
	PCALIGN $16; \
loop: \
	GET; ROWS(FMA); \
	ADD ASTEP, APTR; ADD STRIDE, PTR; SUBS $1, COUNT; BNE loop; \
	JMP accumulated

// Store: F6 is alpha and F7 is beta. PUT is for beta = 0, and never reads C.
#define PUT(q, s) FMULBY(6, s+2*q, 0); FMULBY(6, s+2*q+1, 1); FSTPQ (F0, F1), (q*PB)(PTR)
#define MIX(q, s) \
	FLDPQ (q*PB)(PTR), (F0, F1); FMULBY(7, 0, 0); FMULBY(7, 1, 1); \
	FMLABY(6, s+2*q, 0); FMLABY(6, s+2*q+1, 1); FSTPQ (F0, F1), (q*PB)(PTR)

#define PUT1(at, r, f, x, s) PUT(0, s); NEXTROW
#define PUT2(at, r, f, x, s) PUT(0, s); PUT(1, s); NEXTROW
#define PUT3(at, r, f, x, s) PUT(0, s); PUT(1, s); PUT(2, s); NEXTROW
#define MIX1(at, r, f, x, s) MIX(0, s); NEXTROW
#define MIX2(at, r, f, x, s) MIX(0, s); MIX(1, s); NEXTROW
#define MIX3(at, r, f, x, s) MIX(0, s); MIX(1, s); MIX(2, s); NEXTROW

#define SPILL(a, b, c, d) VST1.P [a.D2, b.D2, c.D2, d.D2], 64(T0)

// Solve: APTR and PTR have arrived at the diagonal block and at the tile's own
// rows. A pivot row becomes (B - sum)·diag, and stays in V0 to V5 for FMAn to apply
// to the rows below. APTR is kept one column behind.
#define REDUCE(x, v, s) FSUBV(s, v, v); FMULBY(x, v, v)
#define PIVOT(GET, EACH, SET, r, s) \
	GET; SMOV (ES*r)(DIAG), F6; EACH(REDUCE, 6, s); SET; ADD ASTEP, APTR; NEXTROW

#define PIVOT1(at, r, f, x, s)    PIVOT(GET1, EACH1, SET1, r, s)
#define PIVOT2(at, r, f, x, s)    PIVOT(GET2, EACH2, SET2, r, s)
#define PIVOT3(at, r, f, x, s)    PIVOT(GET3, EACH3, SET3, r, s)
#define PIVOTFULL(at, r, f, x, s) PIVOT(GETFULL, EACH3, SETFULL, r, s)

// Multiply by a triangle: the same stairs, on which a row of B is added to its own
// row of the tile with the weight from diag.
#define TIMES(GET, FMA, r, f, x, s) \
	GET; FMA((ES*r)(DIAG), r, f, x, s); ADD ASTEP, APTR; ADD STRIDE, PTR; SUBS $1, COUNT; BEQ store

#define TIMES1(at, r, f, x, s)    TIMES(GET1, FMA1, r, f, x, s)
#define TIMES2(at, r, f, x, s)    TIMES(GET2, FMA2, r, f, x, s)
#define TIMES3(at, r, f, x, s)    TIMES(GET3, FMA3, r, f, x, s)
#define TIMESFULL(at, r, f, x, s) TIMES(GETFULL, FMA3, r, f, x, s)

// STAIRS calls TOP for each row in turn, and then BELOW for the rows under it.
#define STAIRS(TOP, BELOW) \
	ROW0(TOP); FROM1(BELOW); ROW1(TOP); FROM2(BELOW); ROW2(TOP); ROW3(BELOW); ROW3(TOP)

// func(p *tileArgs)
TEXT TILE(SB), 0, $384-8
	MOVD p+0(FP), ARGS
	MOVD tileArgs_m(ARGS), LEFT
	MOVD tileArgs_a(ARGS), STRIP
	MOVD tileArgs_c(ARGS), CSTRIP
	MOVD tileArgs_lo(ARGS), FROM
	MOVD tileArgs_hi(ARGS), UPTO
	MOVD tileArgs_k(ARGS), DEPTH
	MOVD tileArgs_diag(ARGS), DIAG
	MOVD tileArgs_aK(ARGS), ASTEP
	MOVD tileArgs_bStep(ARGS), ACROSS

tilerow:
	MOVD tileArgs_aRow(ARGS), T0
	CLAMPED(LEFT, 1, T0, ZR, DOWN1)
	CLAMPED(LEFT, 2, T0, DOWN1, DOWN2)
	CLAMPED(LEFT, 3, T0, DOWN2, DOWN3)

	// The columns that the band leaves to these rows, from a whole panel on.
	COUNTROWS
	ADD  COUNT, UPTO, END
	SUB  $1, END
	MOVD tileArgs_n(ARGS), T0
	ATMOST(T0, END)
	AND  $-W, FROM, COL
	ATLEAST(ZR, COL)

tile:
	SUBS COL, END, WIDTH
	BLE  nexttilerow
	MOVD $(3*W), T0
	ATMOST(T0, WIDTH)

	// T0 is the last column of the last panel, counted from the one at LANE0.
	SUB  $1, WIDTH, T0
	AND  $(W-1), T0
	LSR  $2, T0, LANE0
	LSL  $4, LANE0
	AND  $3, T0
	MOVD $ES, T1
	CLAMPED(T0, 0, T1, LANE0, LANE1)
	CLAMPED(T0, 1, T1, LANE1, LANE2)
	CLAMPED(T0, 2, T1, LANE2, LANE3)

	MOVBU tileArgs_cold(ARGS), T0
	CBZ   T0, start
	CTILE

prefetch:
	PRFM (PTR), PSTL1KEEP
	PRFM 64(PTR), PSTL1KEEP
	PRFM (3*PB-ES)(PTR), PSTL1KEEP
	ADD  STRIDE, PTR
	SUBS $1, COUNT
	BNE  prefetch

start:
	ROWS(CLEAR)
	MOVD STRIP, APTR
	LSR  $LOGW, COL, T0
	MOVD tileArgs_b(ARGS), PTR
	MADD ACROSS, PTR, T0, PTR
	MOVD tileArgs_bK(ARGS), STRIDE
	MOVD DEPTH, COUNT
	CBZ  COUNT, accumulated
	CMP  $(3*W), WIDTH
	BEQ  sumfull
	CMP  $(2*W), WIDTH
	BGT  ragged3
	BEQ  whole2
	CMP  $W, WIDTH
	BGT  ragged2
	BEQ  whole1
	ACCUMULATE(ragged1, RAGGED1, FMA1)
	ACCUMULATE(ragged2, RAGGED2, FMA2)
	ACCUMULATE(ragged3, RAGGED3, FMA3)
	ACCUMULATE(whole1, WHOLE1, FMA1)
	ACCUMULATE(whole2, WHOLE2, FMA2)
	ACCUMULATE(sumfull, GETFULL, FMA3)

accumulated:
	CBNZ DIAG, stairs

store:
	SCALAR(tileArgs_alpha(ARGS), F6)
	SCALAR(tileArgs_beta(ARGS), F7)
	CTILE
	TST  $(W-1), WIDTH
	BNE  partial
	ADD  COUNT, FROM, T0
	SUB  $1, T0
	CMP  T0, COL
	BLT  partial
	ADD  WIDTH, COL, T0
	CMP  UPTO, T0
	BGT  partial
	SCMP $(0.0), F7
	BEQ  put
	BYWIDTH(mix3, mix2)
	ROWS(MIX1)

mix2:
	ROWS(MIX2)

mix3:
	ROWS(MIX3)

put:
	BYWIDTH(put3, put2)
	ROWS(PUT1)

put2:
	ROWS(PUT2)

put3:
	ROWS(PUT3)

stairs:
	COUNTROWS
	SUB   ASTEP, APTR
	MOVBU tileArgs_solve(ARGS), T0
	CBNZ  T0, solve
	CMP   $(3*W), WIDTH
	BEQ   timesfull
	BYWIDTH(times3, times2)
	STAIRS(TIMES1, FMA1)

times2:
	STAIRS(TIMES2, FMA2)

times3:
	STAIRS(TIMES3, FMA3)

timesfull:
	STAIRS(TIMESFULL, FMA3)

solve:
	CMP $(3*W), WIDTH
	BEQ solvefull
	BYWIDTH(solve3, solve2)
	STAIRS(PIVOT1, FMA1)

solve2:
	STAIRS(PIVOT2, FMA2)

solve3:
	STAIRS(PIVOT3, FMA3)

solvefull:
	STAIRS(PIVOTFULL, FMA3)

partial:
	// The tile ends inside a panel, or crosses an edge of the band: spill it, and
	// store it an element at a time, rounding as PUT and MIX do. APTR walks the
	// spilled rows, and LANE1 and LANE2 bound the band in each, counted from COL.
	MOVD $spill-384(SP), APTR
	MOVD APTR, T0
	SPILL(V8, V9, V10, V11)
	SPILL(V12, V13, V14, V15)
	SPILL(V16, V17, V18, V19)
	SPILL(V20, V21, V22, V23)
	SPILL(V24, V25, V26, V27)
	SPILL(V28, V29, V30, V31)
	SUB  COL, FROM, LANE1
	SUB  COL, UPTO, LANE2

partialrow:
	MOVD LANE1, T0
	ATLEAST(ZR, T0)
	MOVD LANE2, T1
	ATMOST(WIDTH, T1)
	JMP  partialmore

partialput:
	SMUL F6, F0, F1
	JMP  partialstore

partialelement:
	SMOV  (APTR)(T0<<LOGES), F0
	SCMP  $(0.0), F7
	BEQ   partialput
	SMOV  (PTR)(T0<<LOGES), F1
	SMUL  F7, F1
	SMADD F6, F1, F0, F1

partialstore:
	SMOV F1, (PTR)(T0<<LOGES)
	ADD  $1, T0

partialmore:
	CMP T1, T0
	BLT partialelement
	ADD $(3*PB), APTR
	ADD $1, LANE1
	ADD $1, LANE2
	NEXTROW
	JMP partialrow

nexttile:
	ADD WIDTH, COL
	JMP tile

nexttilerow:
	ADVANCE(STRIP, tileArgs_aDown, T0, T1)
	MOVD tileArgs_ldc(ARGS), T0
	ADD  T0<<LOGH, CSTRIP
	ADD  $H, FROM
	ADD  $H, UPTO
	CBZ  DIAG, more
	ADD  $(H*ES), DIAG
	ADD  $H, DEPTH

more:
	SUBS $H, LEFT
	BGT  tilerow
	RET
