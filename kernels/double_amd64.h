// The part of the vocabulary that depends only on the elements being float64.

#define ES        8 // bytes in an element
#define W         H // lanes in a vector
#define LOGW      LOGH
#define MAGNITUDE 0x7fffffffffffffff // all bits but the sign

// Those that start with S work on the first lane alone.
#define FMA231    VFMADD231PD
#define FMA213    VFMADD213PD
#define FNMA231   VFNMADD231PD
#define VMUL      VMULPD
#define VADD      VADDPD
#define VSUB      VSUBPD
#define VMAX      VMAXPD
#define BROADCAST VBROADCASTSD
#define SMOV      VMOVSD
#define SMUL      VMULSD
#define SFMA231   VFMADD231SD

// SCALAR fills v with a float64 argument. It may overwrite V3.
#define SCALAR(at, v) VBROADCASTSD at, v

// EXCHANGE sets v to a with the two lanes of each pair exchanged.
#define EXCHANGE(a, v) VPERMILPD $0x55, a, v

// FOLD128 reduces the lanes of X0 by OP into the first.
#define FOLD128(OP) VUNPCKHPD X0, X0, X1; OP X1, X0, X0

// lanes has the index of each lane.
DATA lanes<>+0(SB)/8, $0
DATA lanes<>+8(SB)/8, $1
DATA lanes<>+16(SB)/8, $2
DATA lanes<>+24(SB)/8, $3
DATA lanes<>+32(SB)/8, $4
DATA lanes<>+40(SB)/8, $5
DATA lanes<>+48(SB)/8, $6
DATA lanes<>+56(SB)/8, $7
GLOBL lanes<>(SB), RODATA|NOPTR, $64
