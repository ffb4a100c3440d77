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

// progress is the latest iteration of a solve, which another goroutine shows.
type progress struct {
	mu        sync.Mutex
	iteration int
	measure   string // "" until the first iteration
	value     float64
	stage     string // of a solve that has no iterations
}

func (p *progress) setStage(stage string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.stage = stage
}

func (p *progress) set(iteration int, measure string, value float64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.iteration, p.measure, p.value = iteration, measure, value
}

// detail is what follows the count of seconds.
func (p *progress) detail() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.stage != "" {
		return ", " + p.stage
	}
	if p.measure == "" {
		return ""
	}
	return fmt.Sprintf(", iteration %d, %s %.8g", p.iteration, p.measure, p.value)
}

// showProgress counts the seconds of long work on standard error, if that is a terminal, until
// the returned function is called.
func (a *app) showProgress(label string) (stop func()) {
	if f, ok := a.stderr.(*os.File); !ok || !term.IsTerminal(int(f.Fd())) {
		return func() {}
	}
	ticker := time.NewTicker(time.Second)
	done := make(chan struct{})
	var counter sync.WaitGroup
	counter.Go(func() { countSeconds(a.stderr, label, &a.progress, ticker.C, done) })
	return func() {
		ticker.Stop()
		close(done)
		counter.Wait()
	}
}

// countSeconds rewrites one line at each tick, and blanks it at the end.
func countSeconds(w io.Writer, label string, latest *progress, ticks <-chan time.Time, done <-chan struct{}) {
	line := ""
	for seconds := 1; ; seconds++ {
		select {
		case <-ticks:
			line = fmt.Sprintf("%-*s", len(line), fmt.Sprintf("%s: %d s%s", label, seconds, latest.detail()))
			_, _ = io.WriteString(w, "\r"+line)
		case <-done:
			if line != "" {
				_, _ = io.WriteString(w, "\r"+strings.Repeat(" ", len(line))+"\r")
			}
			return
		}
	}
}
