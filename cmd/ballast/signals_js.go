package main

import "os"

// endingSignals is empty: a JavaScript host sends none.
var endingSignals []os.Signal
