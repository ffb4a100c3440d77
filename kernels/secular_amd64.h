// The kernels of the secular equation. Their contracts are with the methods of Set.

#define GAPSTEP(o, a, LD, ST) \
	LD(o(SI), V0); VSUBPD U0, V0, a; VFMADD213PD B1, B0, V0; VMULPD V0, a, a; ST(a, o(DI))

// func(x, y []float64, origin, slope, offset float64)
TEXT GAPS(SB), NOSPLIT, $0-72
	TWOVECTORS
	VBROADCASTSD origin+48(FP), U0
	VBROADCASTSD slope+56(FP), B0
	VBROADCASTSD offset+64(FP), B1
	WALK(GAPSTEP)
	VZEROUPPER
	RET

// The divider sets the pace, so one register is enough for the derivative.
#define POLESTEP(o, a, LD, ST) \
	LD(o(SI), V0); LD(o(DI), V1); VSUBPD U0, V0, V0; VDIVPD V0, U1, V0; \
	VMULPD V0, V1, V1; VADDPD V1, a, a; VFMADD231PD V0, V1, B0

// func(x, y []float64, at float64) (sum, slope float64)
TEXT POLESUMS(SB), NOSPLIT, $0-72
	TWOVECTORS
	VBROADCASTSD at+48(FP), U0
	MOVQ         $0x3ff0000000000000, AX
	SPLAT(AX, U1)
	ZERO(B0)
	GATHER(POLESTEP, VADDPD)
	VMOVSD       X0, sum+56(FP)
	VMOVAPD      B0, V0
	FOLD(VADDPD)
	VMOVSD       X0, slope+64(FP)
	VZEROUPPER
	RET

#define QUOTIENTSTEP(o, a, LD, ST) \
	LD(o(SI), V0); LD(o(DI), a); VSUBPD U0, a, a; VDIVPD a, V0, a; ST(a, o(DI))

// func(x, y []float64, at float64)
TEXT QUOTIENTS(SB), NOSPLIT, $0-56
	TWOVECTORS
	VBROADCASTSD at+48(FP), U0
	WALK(QUOTIENTSTEP)
	VZEROUPPER
	RET

// func(x, y []float64) float64, for a length that is a multiple of W.
TEXT RATIOS(SB), NOSPLIT, $0-56
	TWOVECTORS
	MOVQ $0x3ff0000000000000, AX
	SPLAT(AX, V0)
	SHRQ $LOGW, CX
	JEQ  done

loop:
	LOAD((SI), V1)
	VDIVPD (DI), V1, V1
	VMULPD V1, V0, V0
	ADDQ   $VB, SI
	ADDQ   $VB, DI
	DECQ   CX
	JNE    loop

done:
	FOLD(VMULPD)
	VMOVSD X0, ret+48(FP)
	VZEROUPPER
	RET
