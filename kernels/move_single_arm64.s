//go:build !purego

#define SINGLE
#define MOVE  ·moveSingleNEON
#define TWIST ·twistSingleNEON

#include "move_arm64.h"
#include "twist_arm64.h"
