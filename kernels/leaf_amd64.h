// The Cholesky leaf. Its contract is with Set.Cholesky.
//
// A row is one vector. Elimination uses the rows before they are scaled, as in
// U′DU, which keeps the square root off the chain from one pivot to the next.
// The latest such row and its quotient by the pivot are in A0 and A1, and the
// earlier ones are in the frame.

// func(a *float64, stride, n int, inv *float64) int
TEXT LEAF(SB), 0, $1088-40
	MOVQ  a+0(FP), DI
	MOVQ  stride+8(FP), BX
	MOVQ  n+16(FP), CX
	MOVQ  inv+24(FP), R8
	MOVQ  $0x3ff0000000000000, AX
	VMOVQ AX, X2
	ZERO(A0)
	ZERO(A1)
	XORL  DX, DX

row:
	MASK(CX, M0)
	UNMASK(DX, M0)
	MOVQ DX, AX
	PICK(AX, A2)
	MLOAD((DI), M0, B0)
	LEAQ (VB-1)(SP), SI
	ANDQ $-VB, SI // a store across two cache lines is slow to load again
	LEAQ -1(DX), AX
	JMP  more

earlier:
	VBROADCASTSD (SI)(DX*8), V0
	VFNMADD231PD VB(SI), V0, B0
	ADDQ         $(2*VB), SI
	DECQ         AX

more:
	TESTQ AX, AX
	JGT   earlier
	STORE(A0, (SI))
	STORE(A1, VB(SI))
	LANE(A2, A0, V0)
	VFNMADD231PD A1, V0, B0
	LANE(A2, B0, V0)
	VXORPD   X1, X1, X1
	VUCOMISD X1, X0
	JLS      done // also for NaN
	VDIVPD   V0, B0, A1
	VMOVAPD  B0, A0

	VSQRTSD      X0, X0, X0
	VDIVSD       X0, X2, X1
	VMOVSD       X1, (R8)(DX*8)
	VBROADCASTSD X1, V1
	VMULPD       V1, B0, B0
	MSTORE(B0, M0, (DI))
	VMOVSD       X0, (DI)(DX*8)
	ADDQ         BX, DI
	INCQ         DX
	CMPQ         DX, CX
	JLT          row

done:
	MOVQ DX, ret+32(FP)
	VZEROUPPER
	RET
