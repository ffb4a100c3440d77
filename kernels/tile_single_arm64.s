//go:build !purego

#define SINGLE
#define TILE ·tileSingleNEON

#include "tile_arm64.h"
