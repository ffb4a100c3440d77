// The part of the vocabulary that depends only on the elements being float32.
// double_amd64.h explains it.

#define SINGLE

#define ES        4
#define W         (2*H)
#define LOGW      (LOGH+1)
#define MAGNITUDE 0x7fffffff

#define FMA231    VFMADD231PS
#define FMA213    VFMADD213PS
#define FNMA231   VFNMADD231PS
#define VMUL      VMULPS
#define VADD      VADDPS
#define VSUB      VSUBPS
#define VMAX      VMAXPS
#define BROADCAST VBROADCASTSS
#define SMOV      VMOVSS
#define SMUL      VMULSS
#define SFMA231   VFMADD231SS

#define SCALAR(at, v) VMOVSD at, X3; VCVTSD2SS X3, X3, X3; VBROADCASTSS X3, v

#define EXCHANGE(a, v) VPERMILPS $0xb1, a, v
#define REPEATPAIR     VBROADCASTSD

#define FOLD128(OP) VUNPCKHPD X0, X0, X1; OP X1, X0, X0; VMOVSHDUP X0, X1; OP X1, X0, X0

// ZIP is WEAVE for lanes of 32 bits.
#define ZIP(a, b, lo, hi) VUNPCKLPS b, a, lo; VUNPCKHPS b, a, hi

// TURN4 transposes each 4×4 block of the rows a to d, through four other registers.
#define TURN4(a, b, c, d, p, q, r, s) \
	ZIP(a, b, p, q); ZIP(c, d, r, s); WEAVE(p, r, a, b); WEAVE(q, s, c, d)

// SUMS4 leaves in each 128 bits of a the sums of those bits of a to d.
#define SUMS4(a, b, c, d) ADDBY(ZIP, a, b); ADDBY(ZIP, c, d); ADDBY(WEAVE, a, c)

DATA lanes<>+0(SB)/8, $0x0000000100000000
DATA lanes<>+8(SB)/8, $0x0000000300000002
DATA lanes<>+16(SB)/8, $0x0000000500000004
DATA lanes<>+24(SB)/8, $0x0000000700000006
DATA lanes<>+32(SB)/8, $0x0000000900000008
DATA lanes<>+40(SB)/8, $0x0000000b0000000a
DATA lanes<>+48(SB)/8, $0x0000000d0000000c
DATA lanes<>+56(SB)/8, $0x0000000f0000000e
GLOBL lanes<>(SB), RODATA|NOPTR, $64
