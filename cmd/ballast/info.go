package main

import (
	"fmt"
	"runtime"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/kernels"
)

func (a *app) infoCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "info",
		Short: "Show the CPU, the kernel sets and the backends",
		Example: `  ballast info
  ballast info --json`,
		Args:              arguments(),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              a.runE(reportOnly, func([]string) (outcome, error) { return outcome{report: a.info()}, nil }),
	}
}

type infoReport struct {
	summary
	Version  string        `json:"version"`
	Go       string        `json:"go"`
	Platform string        `json:"platform"`
	CPU      cpuInfo       `json:"cpu"`
	Threads  int           `json:"threads"`
	Kernels  []string      `json:"kernels"`
	Backends []backendInfo `json:"backends"`
}

// cpuInfo has the cache sizes in bytes.
type cpuInfo struct {
	Name string `json:"name"`
	L1   int    `json:"l1"`
	L2   int    `json:"l2"`
	L3   int    `json:"l3"`
}

type backendInfo struct {
	Name        string `json:"name"`
	Available   bool   `json:"available"`
	Description string `json:"description"` // or why it is unavailable
}

func (a *app) info() infoReport {
	cpu := kernels.Host()
	r := infoReport{
		summary:  summary{Status: "ok", Backend: a.backend.Name()},
		Version:  version(),
		Go:       runtime.Version(),
		Platform: runtime.GOOS + "/" + runtime.GOARCH,
		CPU:      cpuInfo{Name: cpu.Name, L1: cpu.L1, L2: cpu.L2, L3: cpu.L3},
		Threads:  a.backend.Threads(),
	}
	for _, set := range kernels.Available() {
		r.Kernels = append(r.Kernels, set.Name())
	}
	for _, name := range backend.Names() {
		if b, err := backend.Open(name, backend.WithThreads(a.flags.threads)); err != nil {
			r.Backends = append(r.Backends, backendInfo{Name: name, Description: err.Error()})
		} else {
			r.Backends = append(r.Backends, backendInfo{Name: name, Available: true, Description: b.Description()})
		}
	}
	return r
}

func (r infoReport) text(p *page) {
	p.row("version", fmt.Sprintf("%s, %s, %s", r.Version, r.Go, r.Platform))
	p.row("cpu", r.CPU.Name)
	p.row("caches", fmt.Sprintf("L1 %d KiB, L2 %d KiB, L3 %d KiB", r.CPU.L1>>10, r.CPU.L2>>10, r.CPU.L3>>10))
	p.row("threads", strconv.Itoa(r.Threads))
	p.row("kernels", strings.Join(r.Kernels, ", "))
	p.row("backend", r.Backend)
	for _, b := range r.Backends {
		if b.Available {
			p.row("  "+b.Name, b.Description)
		} else {
			p.row("  "+b.Name, "unavailable: "+b.Description)
		}
	}
}
