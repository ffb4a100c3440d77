package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"
)

// showProgress counts the seconds of long work on standard error, if that is a terminal, until
// the returned function is called.
func (a *app) showProgress(label string) (stop func()) {
	if f, ok := a.stderr.(*os.File); !ok || !term.IsTerminal(int(f.Fd())) {
		return func() {}
	}
	ticker := time.NewTicker(time.Second)
	done := make(chan struct{})
	var counter sync.WaitGroup
	counter.Go(func() { countSeconds(a.stderr, label, ticker.C, done) })
	return func() {
		ticker.Stop()
		close(done)
		counter.Wait()
	}
}

// countSeconds rewrites one line at each tick, and blanks it at the end.
func countSeconds(w io.Writer, label string, ticks <-chan time.Time, done <-chan struct{}) {
	line := ""
	for seconds := 1; ; seconds++ {
		select {
		case <-ticks:
			line = fmt.Sprintf("%s: %d s", label, seconds)
			_, _ = io.WriteString(w, "\r"+line)
		case <-done:
			if line != "" {
				_, _ = io.WriteString(w, "\r"+strings.Repeat(" ", len(line))+"\r")
			}
			return
		}
	}
}
