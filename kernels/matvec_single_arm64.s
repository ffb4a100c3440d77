//go:build !purego

#define SINGLE
#define DOTS    ·dotsSingleNEON
#define COMBINE ·combineSingleNEON
#define SYMV    ·symvSingleNEON

#include "matvec_arm64.h"
