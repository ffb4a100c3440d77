package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"runtime"
	"runtime/pprof"

	"github.com/ballast/ballast/internal/matfile"
)

// profiles gathers what --cpuprofile and --memprofile ask for. The CPU profile waits in memory,
// so that a run that fails leaves no file.
type profiles struct {
	cpuPath, memPath string
	cpu              bytes.Buffer
}

func (a *app) startProfiles() (*profiles, error) {
	p := &profiles{cpuPath: a.flags.cpuProfile, memPath: a.flags.memProfile}
	if p.cpuPath != "" {
		if err := pprof.StartCPUProfile(&p.cpu); err != nil {
			return nil, fmt.Errorf("--cpuprofile: %w", err)
		}
	}
	return p, nil
}

func (p *profiles) stop() {
	if p.cpuPath != "" {
		pprof.StopCPUProfile()
	}
}

func (p *profiles) save() error {
	var cpuErr, memErr error
	if p.cpuPath != "" {
		cpuErr = matfile.WriteFile(p.cpuPath, func(w io.Writer) error {
			_, err := p.cpu.WriteTo(w)
			return err
		})
	}
	if p.memPath != "" {
		runtime.GC() // the profile is as of the last collection
		memErr = matfile.WriteFile(p.memPath, func(w io.Writer) error { return pprof.Lookup("allocs").WriteTo(w, 0) })
	}
	return errors.Join(cpuErr, memErr)
}
