// The kernel that completes the real factor of a complex product. Its contract is
// with twistArgs. It shares a file with the move kernel, and the names of its registers.

// REPEATPAIR loads the next two weights into each pair of lanes, and EXCHANGE sets v to
// a with the two lanes of each pair exchanged.
#ifdef SINGLE
#define REPEATPAIR(v)  VLD1R.P 8(FROM), [v.D2]
#define EXCHANGE(a, v) VREV64 a.S4, v.S4
#else
#define REPEATPAIR(v)  VLD1.P 16(FROM), [v.D2]
#define EXCHANGE(a, v) VEXT $8, a.B16, a.B16, v.B16
#endif

// func(p *twistArgs)
TEXT TWIST(SB), NOSPLIT, $0-8
	MOVD  p+0(FP), ARGS
	MOVD  twistArgs_x(ARGS), TO
	MOVD  twistArgs_count(ARGS), ROWSLEFT
	MOVD  twistArgs_weights(ARGS), FROM
	MOVBU twistArgs_mixed(ARGS), TURN
	REPEATPAIR(V16)
	REPEATPAIR(V17)
	REPEATPAIR(V18)

pair:
	FLDPQ (TO), (F4, F5)
	FMULV(16, 4, 0)
	FMULV(16, 5, 1)
	CBZ   TURN, second
	EXCHANGE(V4, V4)
	EXCHANGE(V5, V5)
	FMLAV(17, 4, 0)
	FMLAV(17, 5, 1)

second:
	EXCHANGE(V0, V2)
	EXCHANGE(V1, V3)
	FMULV(18, 2, 2)
	FMULV(18, 3, 3)
	VST1.P [V0.D2, V1.D2, V2.D2, V3.D2], (2*PB)(TO)
	SUBS   $1, ROWSLEFT
	BNE    pair
	RET
