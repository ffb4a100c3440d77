//go:build !purego

#define MOVE  ·moveNEON
#define TWIST ·twistNEON

#include "move_arm64.h"
#include "twist_arm64.h"
