// The vector kernels. Their contracts are with the methods of Set.

// WALK calls STEP(offset, accumulator, load, store) for each vector of the CX
// values at SI and DI: four at a time, then singly, then once under a mask.
#define TAILLOAD(at, v)  MLOAD(at, M0, v)
#define TAILSTORE(v, at) MSTORE(v, M0, at)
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
#define SIGNLESS   MOVQ $0x7fffffffffffffff, AX; SPLAT(AX, U0)

#define DOTSTEP(o, a, LD, ST) LD(o(SI), V0); LD(o(DI), V1); VFMADD231PD V0, V1, a

// func(x, y []float64) float64
TEXT DOT(SB), NOSPLIT, $0-56
	TWOVECTORS
	GATHER(DOTSTEP, VADDPD)
	VMOVSD X0, ret+48(FP)
	VZEROUPPER
	RET

#define SUMABSSTEP(o, a, LD, ST) LD(o(SI), V0); AND(U0, V0, V0); VADDPD V0, a, a

// func(x []float64) float64
TEXT SUMABS(SB), NOSPLIT, $0-32
	ONEVECTOR
	SIGNLESS
	GATHER(SUMABSSTEP, VADDPD)
	VMOVSD X0, ret+24(FP)
	VZEROUPPER
	RET

// VMAXPD gives its first operand if either is NaN, so NaN is passed over.
#define MAXABSSTEP(o, a, LD, ST) LD(o(SI), V0); AND(U0, V0, V0); VMAXPD a, V0, a

// func(x []float64) float64
TEXT MAXABS(SB), NOSPLIT, $0-32
	ONEVECTOR
	SIGNLESS
	GATHER(MAXABSSTEP, VMAXPD)
	VMOVSD X0, ret+24(FP)
	VZEROUPPER
	RET

#define ADDABSSTEP(o, a, LD, ST) \
	SUMABSSTEP(o, a, LD, ST); LD(o(DI), V1); VADDPD V0, V1, V1; ST(V1, o(DI))

// func(x, y []float64) float64
TEXT ADDABS(SB), NOSPLIT, $0-56
	TWOVECTORS
	SIGNLESS
	GATHER(ADDABSSTEP, VADDPD)
	VMOVSD X0, ret+48(FP)
	VZEROUPPER
	RET

#define AXPYSTEP(o, a, LD, ST) LD(o(SI), V0); LD(o(DI), a); VFMADD231PD V0, U0, a; ST(a, o(DI))

// func(x, y []float64, alpha float64)
TEXT AXPY(SB), NOSPLIT, $0-56
	TWOVECTORS
	VBROADCASTSD alpha+48(FP), U0
	WALK(AXPYSTEP)
	VZEROUPPER
	RET

#define SCALESTEP(o, a, LD, ST) LD(o(SI), a); VMULPD U0, a, a; ST(a, o(DI))

// func(x, y []float64, alpha float64)
TEXT SCALE(SB), NOSPLIT, $0-56
	TWOVECTORS
	VBROADCASTSD alpha+48(FP), U0
	WALK(SCALESTEP)
	VZEROUPPER
	RET

#define ROTATESTEP(o, a, LD, ST) \
	LD(o(SI), V0); LD(o(DI), V1); \
	VMULPD U0, V0, a; VFMADD231PD U1, V1, a; \
	VMULPD U0, V1, V1; VFNMADD231PD U1, V0, V1; \
	ST(a, o(SI)); ST(V1, o(DI))

// func(x, y []float64, c, s float64)
TEXT ROTATE(SB), NOSPLIT, $0-64
	TWOVECTORS
	VBROADCASTSD c+48(FP), U0
	VBROADCASTSD s+56(FP), U1
	WALK(ROTATESTEP)
	VZEROUPPER
	RET

#define SWAPSTEP(o, a, LD, ST) LD(o(SI), V0); LD(o(DI), V1); ST(V1, o(SI)); ST(V0, o(DI))

// func(x, y []float64)
TEXT SWAP(SB), NOSPLIT, $0-48
	TWOVECTORS
	WALK(SWAPSTEP)
	VZEROUPPER
	RET
