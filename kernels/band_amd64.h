// The kernels that reflect a block of a band. Their contracts are in band.go.
//
// ACROSS(F) calls F for each vector of a row, with its offset and two registers: one
// for v and one for w. TOTAL(r) leaves in every lane of r the sum of its lanes, and
// overwrites V3. SI points at the block, DX at v, and DI at row AX.

#define ORDER 24
#define ROWBYTES (8*ORDER)

#define ARGUMENTS MOVQ a+0(FP), SI; MOVQ v+8(FP), DX
#define EVERYROW MOVQ SI, DI; XORL AX, AX
#define ONWARDS(rows, loop) ADDQ $(rows*ROWBYTES), DI; ADDQ $rows, AX; CMPQ AX, $ORDER; JLT loop

#define CLEARBOTH(at, v, w) ZERO(v); ZERO(w)
#define ADDTWO(at, v, w)    FMA231 at(DI), V0, v; FMA231 (ROWBYTES+at)(DI), V1, w
#define ADDUP(at, v, w)     VADD v, w, w; VMUL V2, w, w

// WEIGHTS sets w to tau·A′v. The even rows gather in the registers of v.
#define WEIGHTS \
	ACROSS(CLEARBOTH); EVERYROW; \
pair: \
	BROADCAST (DX)(AX*8), V0; BROADCAST 8(DX)(AX*8), V1; ACROSS(ADDTWO); ONWARDS(2, pair); \
	BROADCAST tau+16(FP), V2; ACROSS(ADDUP)

#define PUTWEIGHTS(at, v, w) STORE(w, at(DI))

TEXT BLOCKWEIGHTS(SB), NOSPLIT, $0-32
	ARGUMENTS
	WEIGHTS
	MOVQ w+24(FP), DI
	ACROSS(PUTWEIGHTS)
	VZEROUPPER
	RET

// RANKTWO subtracts V0·w + V1·v from a row.
#define RANKTWO(at, v, w) LOAD(at(DI), V2); FNMA231 w, V0, V2; FNMA231 v, V1, V2; STORE(V2, at(DI))

#define LESSDOT(at, v, w) LOAD(at(DX), v); LOAD(at(DI), w); FNMA231 w, v, V0
#define ROWDOT(at, v, w)  FMA231 at(DI), v, V1

// The registers of w hold y. The frame holds tau, and lanes that add up to -y′v.
TEXT REFLECTRIGHT(SB), NOSPLIT, $128-40
	ARGUMENTS
	MOVQ      x+24(FP), BX
	MOVQ      y+32(FP), DI
	ZERO(V0)
	ACROSS(LESSDOT)
	STORE(V0, (SP))
	BROADCAST tau+16(FP), V0
	STORE(V0, VB(SP))
	EVERYROW

row:
	BROADCAST (BX)(AX*8), V0
	VMUL      (SP), V0, V1
	ACROSS(ROWDOT)
	TOTAL(V1)
	VMUL      VB(SP), V1, V1
	ACROSS(RANKTWO)
	ONWARDS(1, row)
	VZEROUPPER
	RET

#define WEIGHTDOT(at, v, w) LOAD(at(DX), v); FMA231 w, v, V0
#define CORRECT(at, v, w)   FNMA231 v, V0, w; STORE(w, at(SP))

// The frame holds w, for its single entries.
TEXT REFLECTBOTH(SB), NOSPLIT, $192-24
	ARGUMENTS
	WEIGHTS
	BROADCAST half<>(SB), V1
	VMUL      V2, V1, V1
	ZERO(V0)
	ACROSS(WEIGHTDOT)
	TOTAL(V0)
	VMUL      V1, V0, V0
	ACROSS(CORRECT)
	EVERYROW

row:
	BROADCAST (DX)(AX*8), V0
	BROADCAST (SP)(AX*8), V1
	ACROSS(RANKTWO)
	ONWARDS(1, row)
	VZEROUPPER
	RET

DATA half<>+0(SB)/8, $0.5
GLOBL half<>(SB), RODATA|NOPTR, $8
