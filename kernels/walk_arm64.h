// The loop of the vector and secular kernels. V0 to V3 are their scratch, V4 to V7
// their constants, and V16 to V19 their accumulators.

#define XPTR  R0
#define YPTR  R1
#define COUNT R2

#define ONEVECTOR  MOVD x_base+0(FP), XPTR; MOVD x_len+8(FP), COUNT
#define TWOVECTORS ONEVECTOR; MOVD y_base+24(FP), YPTR

// PAIRS calls STEP(move, offset, accumulator) for each whole vector of the COUNT
// values at XPTR and YPTR: four at a time, then singly. The number of values that
// remain is then COUNT modulo L.
#define PAIRS(STEP) \
	SUBS $(4*L), COUNT; BLT rest; \
four: \
	STEP(FMOVQ, 0, 16); STEP(FMOVQ, 16, 17); STEP(FMOVQ, 32, 18); STEP(FMOVQ, 48, 19); \
	ADD $64, XPTR; ADD $64, YPTR; SUBS $(4*L), COUNT; BGE four; \
rest: \
	ADDS $(3*L), COUNT; BLT paired; \
one: \
	STEP(FMOVQ, 0, 17); \
	ADD $16, XPTR; ADD $16, YPTR; SUBS $L, COUNT; BGE one; \
paired:

// WALK takes those values too, each of which loads with zero in its other lanes.
#define WALK(STEP) \
	PAIRS(STEP); ANDS $(L-1), COUNT; BEQ walked; \
last: \
	STEP(SMOV, 0, 16); ADD $ES, XPTR; ADD $ES, YPTR; SUBS $1, COUNT; BNE last; \
walked:

#define CLEARSUMS ZERO(16); ZERO(17); ZERO(18); ZERO(19)

// FOLD reduces the accumulators by OP to V0.
#define FOLD(OP) OP(17, 16, 16); OP(19, 18, 18); OP(18, 16, 0)

// TOTAL is WALK for a sum, which it leaves in F0.
#define TOTAL(STEP) CLEARSUMS; WALK(STEP); FOLD(FADDV); SUMLANES(0, 0)
