//go:build !purego

#define SINGLE
#define DOT    ·dotSingleNEON
#define SUMABS ·sumAbsSingleNEON
#define MAXABS ·maxAbsSingleNEON
#define AXPY   ·axpySingleNEON
#define SCALE  ·scaleSingleNEON
#define ROTATE ·rotateSingleNEON
#define SWAP   ·swapSingleNEON

#include "vector_arm64.h"
