//go:build purego || !(amd64 || arm64)

package kernels

func assemblySets() []*Set { return nil }

// The portable set returns before it gets to these.

const noAssembly = "kernels: no assembly in this build"

func (t *target) tile(p *tileArgs)                              { panic(noAssembly) }
func (t *target) plain(p *tileArgs)                             { panic(noAssembly) }
func (t *target) rows(p *tileArgs)                              { panic(noAssembly) }
func (s *Set) leaf(a *float64, stride, n int, inv *float64) int { panic(noAssembly) }
func (t *target) move(p *moveArgs)                              { panic(noAssembly) }
func (t *target) twist(p *twistArgs)                            { panic(noAssembly) }
func (t *target) dots(p *matvecArgs)                            { panic(noAssembly) }
func (t *target) combine(p *matvecArgs)                         { panic(noAssembly) }
func (t *target) symv(p *matvecArgs)                            { panic(noAssembly) }

func (s *Set) peak(n int) int { return peakGo(n) }
