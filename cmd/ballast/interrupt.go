package main

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"syscall"

	"github.com/ballast/ballast/internal/matfile"
)

// interruptible returns a context that ends at Ctrl-C. A second Ctrl-C ends the program as usual.
func interruptible() (context.Context, context.CancelFunc) {
	ctx, release := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, release)
	return ctx, release
}

// plainInterrupt replaces Go's words for a table that Ctrl-C cut short.
func plainInterrupt(err error) error {
	if errors.Is(err, context.Canceled) {
		return errors.New("interrupted; the table has the rows that were finished")
	}
	return err
}

// tidily runs work that creates files. A signal meanwhile ends the program as it would at any other
// time, but first removes the file that is half written.
func tidily(work func() error) error {
	signals := make(chan os.Signal, 1)
	for _, s := range endingSignals {
		if !signal.Ignored(s) {
			signal.Notify(signals, s)
		}
	}
	done := make(chan error, 1)
	go func() { done <- work() }()
	select {
	case err := <-done:
		signal.Stop(signals)
		return err
	case s := <-signals:
		matfile.Abandon()
		number, _ := s.(syscall.Signal)
		os.Exit(exitSignal + int(number))
		return nil
	}
}
