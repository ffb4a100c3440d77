// The kernel that copies, packs and transposes. Its contract is with moveArgs.

#include "neon_arm64.h"

#define ARGS     R0
#define ROWSLEFT R1
#define COLSLEFT R2
#define SRCSTRIP R3 // the first block of this row of blocks
#define DSTSTRIP R4
#define SRC      R5 // this block
#define DST      R6
#define SRCROW   R7 // the strides of moveArgs
#define SRCRIGHT R8
#define DSTROW   R9
#define DSTRIGHT R10
#define TURN     R11 // whether to transpose
#define DSTI     R12 // strides in dst for a row, and for a column, of the source
#define DSTJ     R13
#define FROM     R14
#define TO       R15
#define AT       R16
#define J        R19
#define HEIGHT   R20 // of a block at an edge
#define WIDTH    R21

#define GETROW(a, b) VLD1.P (FROM)(SRCROW), [a.D2, b.D2]
#define PUTROW(a, b) VST1.P [a.D2, b.D2], (TO)(DSTROW)

// PUTCOLUMNS stores each lane of a, b, c and d as a row.
#ifdef SINGLE
#define PUTPAIR(ZIP, a, b, c, d) \
	ZIP b.S4, a.S4, V16.S4; ZIP d.S4, c.S4, V17.S4; \
	VZIP1 V17.D2, V16.D2, V18.D2; VST1.P [V18.D2], (TO)(DSTROW); \
	VZIP2 V17.D2, V16.D2, V19.D2; VST1.P [V19.D2], (TO)(DSTROW)
#define PUTCOLUMNS(a, b, c, d) PUTPAIR(VZIP1, a, b, c, d); PUTPAIR(VZIP2, a, b, c, d)
#else
#define PUTCOLUMN(ZIP, a, b, c, d) ZIP b.D2, a.D2, V16.D2; ZIP d.D2, c.D2, V17.D2; PUTROW(V16, V17)
#define PUTCOLUMNS(a, b, c, d)     PUTCOLUMN(VZIP1, a, b, c, d); PUTCOLUMN(VZIP2, a, b, c, d)
#endif

// func(p *moveArgs)
TEXT MOVE(SB), NOSPLIT, $0-8
	MOVD  p+0(FP), ARGS
	MOVD  moveArgs_rows(ARGS), ROWSLEFT
	MOVD  moveArgs_src(ARGS), SRCSTRIP
	MOVD  moveArgs_dst(ARGS), DSTSTRIP
	MOVD  moveArgs_srcRow(ARGS), SRCROW
	MOVD  moveArgs_srcRight(ARGS), SRCRIGHT
	MOVD  moveArgs_dstRow(ARGS), DSTROW
	MOVD  moveArgs_dstRight(ARGS), DSTRIGHT
	MOVBU moveArgs_transpose(ARGS), TURN
	MOVD  $ES, AT
	CMP   $0, TURN
	CSEL  EQ, DSTROW, AT, DSTI
	CSEL  EQ, AT, DSTROW, DSTJ

strip:
	MOVD moveArgs_cols(ARGS), COLSLEFT
	MOVD SRCSTRIP, SRC
	MOVD DSTSTRIP, DST

block:
	MOVD SRC, FROM
	MOVD DST, TO
	CMP  $H, ROWSLEFT
	BLT  edge
	CMP  $W, COLSLEFT
	BLT  edge
	GETROW(V0, V1)
	GETROW(V2, V3)
	GETROW(V4, V5)
	GETROW(V6, V7)
	CBNZ TURN, turn
	PUTROW(V0, V1)
	PUTROW(V2, V3)
	PUTROW(V4, V5)
	PUTROW(V6, V7)
	JMP  next

turn:
	PUTCOLUMNS(V0, V2, V4, V6)
	PUTCOLUMNS(V1, V3, V5, V7)

next:
	ADD  SRCRIGHT, SRC
	ADD  DSTRIGHT, DST
	SUBS $W, COLSLEFT
	BGT  block
	ADD  SRCROW<<LOGH, SRCSTRIP
	ADVANCE(DSTSTRIP, moveArgs_dstDown, AT, J)
	SUBS $H, ROWSLEFT
	BGT  strip
	RET

edge:
	MOVD $H, HEIGHT
	ATMOST(ROWSLEFT, HEIGHT)
	MOVD $W, WIDTH
	ATMOST(COLSLEFT, WIDTH)

edgerow:
	MOVD TO, AT
	MOVD ZR, J

edgeelement:
	SMOV (FROM)(J<<LOGES), F0
	SMOV F0, (AT)
	ADD  DSTJ, AT
	ADD  $1, J
	CMP  WIDTH, J
	BLT  edgeelement
	ADD  SRCROW, FROM
	ADD  DSTI, TO
	SUBS $1, HEIGHT
	BNE  edgerow
	JMP  next
