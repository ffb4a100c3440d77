// The matrix-vector kernels, H rows at a time. The two general ones take 2H while
// that many are left, which halves the traffic of x or y and changes no sum. Their
// contract is with matvecArgs.
//
// V0 and V1 hold a piece of x, V2 and V3 a piece of y, and V4 and V5 a piece of a
// row. F6 is alpha.

#include "neon_arm64.h"

#define ARGS   R0
#define LEFT   R1 // rows from here down
#define COLS   R2
#define STRIP  R3 // the matrix, x and y for these rows
#define XSTART R4
#define YSTART R5
#define LDA    R6
#define XPTR   R7
#define YPTR   R8
#define COUNT  R9 // columns left
#define PTR0   R10 // the rows
#define PTR1   R11
#define PTR2   R12
#define PTR3   R13
#define BEFORE R14
#define LOWER  R15
#define ISTEP  R16 // strides of a diagonal block, seen as an upper triangle
#define JSTEP  R17
#define PTR4   R19 // the second H rows
#define PTR5   R20
#define PTR6   R21
#define PTR7   R22

// ROWr(F) calls F with the pointer to row r; its weight in a sum of rows, by name
// and by number; and the two registers that gather its dot product with x.
// GROUPn(FIRST, F) is for H rows, of which the first may differ from the rest.
#define ROW0(F) F(PTR0, F16, 16, 20, 24)
#define ROW1(F) F(PTR1, F17, 17, 21, 25)
#define ROW2(F) F(PTR2, F18, 18, 22, 26)
#define ROW3(F) F(PTR3, F19, 19, 23, 27)
#define ROW4(F) F(PTR4, F8, 8, 12, 28)
#define ROW5(F) F(PTR5, F9, 9, 13, 29)
#define ROW6(F) F(PTR6, F10, 10, 14, 30)
#define ROW7(F) F(PTR7, F11, 11, 15, 31)

#define GROUP0(FIRST, F) ROW0(FIRST); ROW1(F); ROW2(F); ROW3(F)
#define GROUP1(FIRST, F) ROW4(FIRST); ROW5(F); ROW6(F); ROW7(F)
#define ROWS(F)          GROUP0(F, F)
#define ALLROWS(F)       GROUP0(F, F); GROUP1(F, F)

#define BEGIN \
	MOVD matvecArgs_m(ARGS), LEFT; MOVD matvecArgs_n(ARGS), COLS; \
	MOVD matvecArgs_a(ARGS), STRIP; MOVD matvecArgs_lda(ARGS), LDA; \
	MOVD matvecArgs_x(ARGS), XSTART; MOVD matvecArgs_y(ARGS), YSTART; \
	SCALAR(matvecArgs_alpha(ARGS), F6)

// SETROWS points at the rows that start at PTR0.
#define SETROWS \
	CLAMPED(LEFT, 1, LDA, PTR0, PTR1); CLAMPED(LEFT, 2, LDA, PTR1, PTR2); CLAMPED(LEFT, 3, LDA, PTR2, PTR3)

// SETALLROWS points at 2H rows, all of which exist.
#define SETALLROWS \
	ADD LDA, PTR0, PTR1; ADD LDA, PTR1, PTR2; ADD LDA, PTR2, PTR3; ADD LDA, PTR3, PTR4; \
	ADD LDA, PTR4, PTR5; ADD LDA, PTR5, PTR6; ADD LDA, PTR6, PTR7

// SWEEP runs WIDE for each whole panel of the COUNT columns, and then NARROW for
// each one left. A single value loads with zero in its other lanes.
#define SWEEP(WIDE, NARROW, wide, rest, single, swept) \
	SUBS $W, COUNT; BLT rest; \
wide: \
	WIDE; SUBS $W, COUNT; BGE wide; \
rest: \
	ADDS $W, COUNT; BLE swept; \
single: \
	NARROW; SUBS $1, COUNT; BNE single; \
swept:

// A pointer moves by an addition of its own. In llvm-mca's models, one that a store
// moves waits for the stored value, and so chains each pass of a loop to the last.
#define GETXW FLDPQ (XPTR), (F0, F1); ADD $PB, XPTR
#define GETYW FLDPQ (YPTR), (F2, F3)
#define PUTYW FSTPQ (F2, F3), (YPTR); ADD $PB, YPTR
#define GETX1 SMOV.P ES(XPTR), F0
#define GETY1 SMOV (YPTR), F2
#define PUTY1 SMOV F2, (YPTR); ADD $ES, YPTR

#define GETROWW(p) FLDPQ (p), (F4, F5); ADD $PB, p
#define GETROW1(p) SMOV.P ES(p), F4

#define CLEAR(p, f, w, s, t) ZERO(s); ZERO(t)
#define DOTW(p, f, w, s, t)  GETROWW(p); FMLAV(0, 4, s); FMLAV(1, 5, t)
#define DOT1(p, f, w, s, t)  GETROW1(p); FMLAV(0, 4, s)
#define SUMW(p, f, w, s, t)  GETROWW(p); FMLABY(w, 4, 2); FMLABY(w, 5, 3)
#define SUM1(p, f, w, s, t)  GETROW1(p); FMLABY(w, 4, 2)
#define BOTHW(p, f, w, s, t) DOTW(p, f, w, s, t); FMLABY(w, 4, 2); FMLABY(w, 5, 3)
#define BOTH1(p, f, w, s, t) DOT1(p, f, w, s, t); FMLABY(w, 4, 2)

// FINISH adds alpha times a row's dot product to y, and leaves after the last row.
#define FINISH(p, f, w, s, t) \
	FADDV(t, s, s); SUMLANES(s, 0); \
	SMOV (YSTART), F2; SMADD F6, F2, F0, F2; SMOV.P F2, ES(YSTART); \
	SUBS $1, LEFT; BEQ done

#define STARTDOTS MOVD STRIP, PTR0; MOVD XSTART, XPTR; MOVD COLS, COUNT
#define DOTSW     GETXW; ROWS(DOTW)
#define DOTS1     GETX1; ROWS(DOT1)
#define ALLDOTSW  GETXW; ALLROWS(DOTW)
#define ALLDOTS1  GETX1; ALLROWS(DOT1)

// func(p *matvecArgs)
TEXT DOTS(SB), NOSPLIT, $0-8
	MOVD p+0(FP), ARGS
	BEGIN

many:
	CMP $(2*H), LEFT
	BLT rows
	STARTDOTS
	SETALLROWS
	ALLROWS(CLEAR)
	SWEEP(ALLDOTSW, ALLDOTS1, manywide, manyrest, manysingle, manyswept)
	ALLROWS(FINISH)
	ADD LDA<<(LOGH+1), STRIP
	JMP many

rows:
	STARTDOTS
	SETROWS
	ROWS(CLEAR)
	SWEEP(DOTSW, DOTS1, wide, rest, single, swept)
	ROWS(FINISH)
	ADD  LDA<<LOGH, STRIP
	JMP  rows

done:
	RET

#define WEIGHT(p, f, w, s, t) SMOV.P ES(XSTART), f; SMUL F6, f
#define STARTSUM MOVD STRIP, PTR0; MOVD YSTART, YPTR; MOVD COLS, COUNT

// In float32 a group of rows is summed apart, in V0 and V1: added one by one to a large
// y, they lose twice as much or more.
#ifdef SINGLE
#define FIRSTW(p, f, w, s, t) GETROWW(p); FMULBY(w, 4, 0); FMULBY(w, 5, 1)
#define FIRST1(p, f, w, s, t) GETROW1(p); FMULBY(w, 4, 0)
#define LATERW(p, f, w, s, t) GETROWW(p); FMLABY(w, 4, 0); FMLABY(w, 5, 1)
#define LATER1(p, f, w, s, t) GETROW1(p); FMLABY(w, 4, 0)
#define CLOSEW FADDV(0, 2, 2); FADDV(1, 3, 3)
#define CLOSE1 FADDV(0, 2, 2)
#define PRESWEEP
#else
#define FIRSTW(p, f, w, s, t) SUMW(p, f, w, s, t)
#define FIRST1(p, f, w, s, t) SUM1(p, f, w, s, t)
#define LATERW(p, f, w, s, t) SUMW(p, f, w, s, t)
#define LATER1(p, f, w, s, t) SUM1(p, f, w, s, t)
#define CLOSEW
#define CLOSE1
#define PRESWEEP SWEEPPAIRS
#endif

// These add a group of rows to the piece of y.
#define ADDROWSW(GROUP) GROUP(FIRSTW, LATERW); CLOSEW
#define ADDROWS1(GROUP) GROUP(FIRST1, LATER1); CLOSE1

// In float64 a vector of y is one chain of 2H multiply-adds, and the narrower cores look
// too few instructions ahead to overlap the chains of two passes. So SWEEPPAIRS takes two
// panels at once while there are two, with the second piece of y in V24 and V25.
#define SUMPAIR(p, f, w, s, t) \
	FLDPQ (p), (F4, F5); FMLABY(w, 4, 2); FMLABY(w, 5, 3); \
	FLDPQ PB(p), (F0, F1); FMLABY(w, 0, 24); FMLABY(w, 1, 25); ADD $(2*PB), p
#define SWEEPPAIRS \
	SUBS $(2*W), COUNT; BLT paired; \
pair: \
	GETYW; FLDPQ PB(YPTR), (F24, F25); \
	ALLROWS(SUMPAIR); \
	FSTPQ (F2, F3), (YPTR); FSTPQ (F24, F25), PB(YPTR); ADD $(2*PB), YPTR; \
	SUBS $(2*W), COUNT; BGE pair; \
paired: \
	ADD $(2*W), COUNT

#define ALLCOMBINEW GETYW; ADDROWSW(GROUP0); ADDROWSW(GROUP1); PUTYW
#define ALLCOMBINE1 GETY1; ADDROWS1(GROUP0); ADDROWS1(GROUP1); PUTY1
#define COMBINEW    GETYW; ADDROWSW(GROUP0); PUTYW
#define COMBINE1    GETY1; ADDROWS1(GROUP0); PUTY1
#define ADDROWW     GETYW; ROW0(SUMW); PUTYW
#define ADDROW1     GETY1; ROW0(SUM1); PUTY1

// func(p *matvecArgs)
TEXT COMBINE(SB), NOSPLIT, $0-8
	MOVD p+0(FP), ARGS
	BEGIN

many:
	CMP $(2*H), LEFT
	BLT rows
	STARTSUM
	SETALLROWS
	ALLROWS(WEIGHT)
	PRESWEEP
	SWEEP(ALLCOMBINEW, ALLCOMBINE1, manywide, manyrest, manysingle, manyswept)
	ADD LDA<<(LOGH+1), STRIP
	SUB $(2*H), LEFT
	JMP many

rows:
	CMP $H, LEFT
	BLT few
	STARTSUM
	SETROWS
	ROWS(WEIGHT)
	SWEEP(COMBINEW, COMBINE1, wide, rest, single, swept)
	ADD LDA<<LOGH, STRIP
	SUB $H, LEFT

few:
	// A repeated row with weight zero would turn Inf into NaN, so these go singly.
	CBZ LEFT, done
	STARTSUM
	ROW0(WEIGHT)
	SWEEP(ADDROWW, ADDROW1, fewwide, fewrest, fewsingle, fewswept)
	ADD LDA, STRIP
	SUB $1, LEFT
	JMP few

done:
	RET

// A diagonal block goes by the columns j of its upper triangle, into the first lanes
// of the dot products. COLUMN loads x[j] as the weight of row j, ABOVE takes an
// element (i, j) with its mirror image, and ONDIAGONAL ends the column.
#define COLUMN(j, xj) SMOV (ES*j)(XSTART), xj; MOVD PTR0, PTR1; ADD JSTEP, PTR0
#define ABOVE(xi, si, xj, sj) \
	SMOV (PTR1), F4; ADD ISTEP, PTR1; SMADD xj, si, F4, si; SMADD xi, sj, F4, sj
#define ONDIAGONAL(j, xj, sj) SMOV (PTR1), F4; SMADD xj, sj, F4, sj; CMP $(j+1), LEFT; BEQ beside

#define SYMVW GETXW; GETYW; ROWS(BOTHW); PUTYW
#define SYMV1 GETX1; GETY1; ROWS(BOTH1); PUTY1

// func(p *matvecArgs)
TEXT SYMV(SB), NOSPLIT, $0-8
	MOVD  p+0(FP), ARGS
	BEGIN
	SMOV  $(1.0), F6
	MOVD  matvecArgs_before(ARGS), BEFORE
	MOVBU matvecArgs_lower(ARGS), LOWER
	MOVD  $ES, COUNT
	CMP   $0, LOWER
	CSEL  EQ, LDA, COUNT, ISTEP
	CSEL  EQ, COUNT, LDA, JSTEP

rows:
	ROWS(CLEAR)
	MOVD STRIP, PTR0
	COLUMN(0, F16)
	ONDIAGONAL(0, F16, F20)
	COLUMN(1, F17)
	ABOVE(F16, F20, F17, F21)
	ONDIAGONAL(1, F17, F21)
	COLUMN(2, F18)
	ABOVE(F16, F20, F18, F22)
	ABOVE(F17, F21, F18, F22)
	ONDIAGONAL(2, F18, F22)
	COLUMN(3, F19)
	ABOVE(F16, F20, F19, F23)
	ABOVE(F17, F21, F19, F23)
	ABOVE(F18, F22, F19, F23)
	ONDIAGONAL(3, F19, F23)

beside:
	// The rest of the rows is COUNT columns, from column PTR0 on. A block of fewer
	// than H rows ends an upper triangle, and has none.
	MOVD $H, PTR0
	SUB  $H, COLS, COUNT
	CBZ  LOWER, sweep
	NEG  BEFORE, PTR0
	MOVD BEFORE, COUNT

sweep:
	ADD PTR0<<LOGES, XSTART, XPTR
	ADD PTR0<<LOGES, YSTART, YPTR
	ADD PTR0<<LOGES, STRIP, PTR0
	SETROWS
	SWEEP(SYMVW, SYMV1, wide, rest, single, swept)
	ROWS(FINISH)
	ADD LDA<<LOGH, STRIP
	ADD $(H*ES), STRIP
	ADD $(H*ES), XSTART
	SUB $H, COLS
	ADD $H, BEFORE
	JMP rows

done:
	RET
