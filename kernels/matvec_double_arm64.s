//go:build !purego

#define DOTS    ·dotsNEON
#define COMBINE ·combineNEON
#define SYMV    ·symvNEON

#include "matvec_arm64.h"
