// The matrix-vector kernels, H rows at a time. Their contract is with matvecArgs.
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

// ROWr(F) calls F with the pointer to row r; its weight in a sum of rows, by name
// and by number; and the two registers that gather its dot product with x.
#define ROW0(F) F(PTR0, F16, 16, 20, 24)
#define ROW1(F) F(PTR1, F17, 17, 21, 25)
#define ROW2(F) F(PTR2, F18, 18, 22, 26)
#define ROW3(F) F(PTR3, F19, 19, 23, 27)
#define ROWS(F) ROW0(F); ROW1(F); ROW2(F); ROW3(F)

#define BEGIN \
	MOVD matvecArgs_m(ARGS), LEFT; MOVD matvecArgs_n(ARGS), COLS; \
	MOVD matvecArgs_a(ARGS), STRIP; MOVD matvecArgs_lda(ARGS), LDA; \
	MOVD matvecArgs_x(ARGS), XSTART; MOVD matvecArgs_y(ARGS), YSTART; \
	SCALAR(matvecArgs_alpha(ARGS), F6)

// SETROWS points at the rows that start at PTR0.
#define SETROWS \
	CLAMPED(LEFT, 1, LDA, PTR0, PTR1); CLAMPED(LEFT, 2, LDA, PTR1, PTR2); CLAMPED(LEFT, 3, LDA, PTR2, PTR3)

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

#define GETXW FLDPQ.P PB(XPTR), (F0, F1)
#define GETYW FLDPQ (YPTR), (F2, F3)
#define PUTYW FSTPQ.P (F2, F3), PB(YPTR)
#define GETX1 SMOV.P ES(XPTR), F0
#define GETY1 SMOV (YPTR), F2
#define PUTY1 SMOV.P F2, ES(YPTR)

#define CLEAR(p, f, w, s, t) ZERO(s); ZERO(t)
#define DOTW(p, f, w, s, t)  FLDPQ.P PB(p), (F4, F5); FMLAV(0, 4, s); FMLAV(1, 5, t)
#define DOT1(p, f, w, s, t)  SMOV.P ES(p), F4; FMLAV(0, 4, s)
#define SUMW(p, f, w, s, t)  FLDPQ.P PB(p), (F4, F5); FMLABY(w, 4, 2); FMLABY(w, 5, 3)
#define SUM1(p, f, w, s, t)  SMOV.P ES(p), F4; FMLABY(w, 4, 2)
#define BOTHW(p, f, w, s, t) DOTW(p, f, w, s, t); FMLABY(w, 4, 2); FMLABY(w, 5, 3)
#define BOTH1(p, f, w, s, t) DOT1(p, f, w, s, t); FMLABY(w, 4, 2)

// FINISH adds alpha times a row's dot product to y, and leaves after the last row.
#define FINISH(p, f, w, s, t) \
	FADDV(t, s, s); SUMLANES(s, 0); \
	SMOV (YSTART), F2; SMADD F6, F2, F0, F2; SMOV.P F2, ES(YSTART); \
	SUBS $1, LEFT; BEQ done

#define DOTSW GETXW; ROWS(DOTW)
#define DOTS1 GETX1; ROWS(DOT1)

// func(p *matvecArgs)
TEXT DOTS(SB), NOSPLIT, $0-8
	MOVD p+0(FP), ARGS
	BEGIN

rows:
	MOVD STRIP, PTR0
	SETROWS
	ROWS(CLEAR)
	MOVD XSTART, XPTR
	MOVD COLS, COUNT
	SWEEP(DOTSW, DOTS1, wide, rest, single, swept)
	ROWS(FINISH)
	ADD  LDA<<LOGH, STRIP
	JMP  rows

done:
	RET

#define WEIGHT(p, f, w, s, t) SMOV.P ES(XSTART), f; SMUL F6, f
#define STARTSUM MOVD STRIP, PTR0; MOVD YSTART, YPTR; MOVD COLS, COUNT

// In float32 the rows are summed apart: added one by one to a large y, they lose twice
// as much or more.
#ifdef SINGLE
#define OPENW  ZERO(2); ZERO(3)
#define OPEN1  ZERO(2)
#define CLOSEW FLDPQ (YPTR), (F0, F1); FADDV(0, 2, 2); FADDV(1, 3, 3)
#define CLOSE1 SMOV (YPTR), F0; FADDV(0, 2, 2)
#else
#define OPENW GETYW
#define OPEN1 GETY1
#define CLOSEW
#define CLOSE1
#endif

#define COMBINEW OPENW; ROWS(SUMW); CLOSEW; PUTYW
#define COMBINE1 OPEN1; ROWS(SUM1); CLOSE1; PUTY1
#define ADDROWW  GETYW; ROW0(SUMW); PUTYW
#define ADDROW1  GETY1; ROW0(SUM1); PUTY1

// func(p *matvecArgs)
TEXT COMBINE(SB), NOSPLIT, $0-8
	MOVD p+0(FP), ARGS
	BEGIN

rows:
	CMP $H, LEFT
	BLT few
	STARTSUM
	SETROWS
	ROWS(WEIGHT)
	SWEEP(COMBINEW, COMBINE1, wide, rest, single, swept)
	ADD LDA<<LOGH, STRIP
	SUB $H, LEFT
	JMP rows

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
