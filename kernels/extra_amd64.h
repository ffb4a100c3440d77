// Two small kernels that only float64 has.

#define ADDABSSTEP(o, a, LD, ST) \
	SUMABSSTEP(o, a, LD, ST); LD(o(DI), V1); VADD V0, V1, V1; ST(V1, o(DI))

// func(x, y []float64) float64
TEXT ADDABS(SB), NOSPLIT, $0-56
	TWOVECTORS
	SIGNLESS
	GATHER(ADDABSSTEP, VADD)
	SMOV X0, ret+48(FP)
	VZEROUPPER
	RET

// PEAK runs n rounds of one FMA on each register of the tile.
#define SPIN(at, r, a, b, c) VFMADD231PD V0, V1, a; VFMADD231PD V0, V1, b; VFMADD231PD V0, V1, c

TEXT PEAK(SB), NOSPLIT, $0-8
	MOVQ n+0(FP), CX
	ROWS(CLEAR3)
	MOVQ $0x3fe6a09e667f3bcd, AX
	SPLAT(AX, V0)
	SPLAT(AX, V1)
	PCALIGN $32

loop:
	ROWS(SPIN)
	DECQ CX
	JGT  loop
	VZEROUPPER
	RET
