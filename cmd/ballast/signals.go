//go:build !js

package main

import (
	"os"
	"syscall"
)

// endingSignals are those by which a user, a supervisor or a closed terminal ends the program.
var endingSignals = []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP}
