//go:build !purego

#include "textflag.h"

// func prefetchLines(x []float64)
TEXT ·prefetchLines(SB), NOSPLIT, $0-24
	MOVQ x_base+0(FP), SI
	MOVQ x_len+8(FP), CX
	JMP  test

line:
	PREFETCHT0 (SI)
	ADDQ       $64, SI

test:
	SUBQ $8, CX
	JGE  line
	RET
