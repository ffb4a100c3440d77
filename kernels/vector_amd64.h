// The vector kernels. Their contracts are with the methods of Precision, and F is
// its type of element.

// WALK calls STEP(offset, accumulator, load, store) for each vector of the CX
// values at SI and DI: four at a time, then singly, then once under a mask.
#define WALK(STEP) \
	SUBQ $(4*W), CX; JLT rest; \
four: \
	STEP(0, A0, LOAD, STORE); STEP(VB, A1, LOAD, STORE); \
	STEP((2*VB), A2, LOAD, STORE); STEP((3*VB), A3, LOAD, STORE); \
	ADDQ $(4*VB), SI; ADDQ $(4*VB), DI; SUBQ $(4*W), CX; JGE four; \
rest: \
	ADDQ $(3*W), CX; JLT tail; \
one: \
	STEP(0, A1, LOAD, STORE); \
	ADDQ $VB, SI; ADDQ $VB, DI; SUBQ $W, CX; JGE one; \
tail: \
	ADDQ $W, CX; JEQ walked; \
	MASK(CX, M0); STEP(0, A0, TAILLOAD, TAILSTORE); \
walked:

// GATHER is WALK for a reduction by OP, whose result it leaves in X0.
#define GATHER(STEP, OP) \
	ZERO(A0); ZERO(A1); ZERO(A2); ZERO(A3); WALK(STEP); \
	OP A1, A0, A0; OP A3, A2, A2; OP A2, A0, V0; FOLD(OP)

#define ONEVECTOR  MOVQ x_base+0(FP), SI; MOVQ x_len+8(FP), CX
#define TWOVECTORS ONEVECTOR; MOVQ y_base+24(FP), DI
#define SIGNLESS   MOVQ $MAGNITUDE, AX; SPLAT(AX, U0)

#define DOTSTEP(o, a, LD, ST) LD(o(SI), V0); LD(o(DI), V1); FMA231 V0, V1, a

// func(x, y []F) F
TEXT DOT(SB), NOSPLIT, $0
	TWOVECTORS
	GATHER(DOTSTEP, VADD)
	SMOV X0, ret+48(FP)
	VZEROUPPER
	RET

#define SUMABSSTEP(o, a, LD, ST) LD(o(SI), V0); AND(U0, V0, V0); VADD V0, a, a

// func(x []F) F
TEXT SUMABS(SB), NOSPLIT, $0
	ONEVECTOR
	SIGNLESS
	GATHER(SUMABSSTEP, VADD)
	SMOV X0, ret+24(FP)
	VZEROUPPER
	RET

// VMAX gives its first operand if either is NaN, so NaN is passed over.
#define MAXABSSTEP(o, a, LD, ST) LD(o(SI), V0); AND(U0, V0, V0); VMAX a, V0, a

// func(x []F) F
TEXT MAXABS(SB), NOSPLIT, $0
	ONEVECTOR
	SIGNLESS
	GATHER(MAXABSSTEP, VMAX)
	SMOV X0, ret+24(FP)
	VZEROUPPER
	RET

#define AXPYSTEP(o, a, LD, ST) LD(o(SI), V0); LD(o(DI), a); FMA231 V0, U0, a; ST(a, o(DI))

// func(x, y []F, alpha F)
TEXT AXPY(SB), NOSPLIT, $0
	TWOVECTORS
	BROADCAST alpha+48(FP), U0
	WALK(AXPYSTEP)
	VZEROUPPER
	RET

#define SCALESTEP(o, a, LD, ST) LD(o(SI), a); VMUL U0, a, a; ST(a, o(DI))

// func(x, y []F, alpha F)
TEXT SCALE(SB), NOSPLIT, $0
	TWOVECTORS
	BROADCAST alpha+48(FP), U0
	WALK(SCALESTEP)
	VZEROUPPER
	RET

#define ROTATESTEP(o, a, LD, ST) \
	LD(o(SI), V0); LD(o(DI), V1); \
	VMUL U0, V0, a; FMA231 U1, V1, a; \
	VMUL U0, V1, V1; FNMA231 U1, V0, V1; \
	ST(a, o(SI)); ST(V1, o(DI))

// func(x, y []F, c, s F)
TEXT ROTATE(SB), NOSPLIT, $0
	TWOVECTORS
	BROADCAST c+48(FP), U0
	BROADCAST s+(48+ES)(FP), U1
	WALK(ROTATESTEP)
	VZEROUPPER
	RET

#define SWAPSTEP(o, a, LD, ST) LD(o(SI), V0); LD(o(DI), V1); ST(V1, o(SI)); ST(V0, o(DI))

// func(x, y []F)
TEXT SWAP(SB), NOSPLIT, $0
	TWOVECTORS
	WALK(SWAPSTEP)
	VZEROUPPER
	RET
