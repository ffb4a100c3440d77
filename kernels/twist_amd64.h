// The kernel that completes the real factor of a complex product. Its contract is
// with twistArgs.

TEXT TWIST(SB), NOSPLIT, $0-8
	MOVQ p+0(FP), DX
	MOVQ twistArgs_x(DX), DI
	MOVQ twistArgs_count(DX), CX
	MOVQ twistArgs_weights(DX), SI
	REPEATPAIR (SI), A0
	REPEATPAIR (2*ES)(SI), A1
	REPEATPAIR (4*ES)(SI), A2

pair:
	LOAD((DI), V1)
	VMUL A0, V1, V0
	CMPB twistArgs_mixed(DX), $0
	JEQ  second
	EXCHANGE(V1, V1)
	FMA231 A1, V1, V0

second:
	STORE(V0, (DI))
	EXCHANGE(V0, V1)
	VMUL A2, V1, V1
	STORE(V1, VB(DI))
	ADDQ $(2*VB), DI
	DECQ CX
	JNE  pair
	VZEROUPPER
	RET
