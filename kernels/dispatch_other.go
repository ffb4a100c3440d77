//go:build purego || !(amd64 || arm64)

package kernels

func assemblySets() []*Set { return nil }

// The portable set returns before it gets to these.

const noAssembly = "kernels: no assembly in this build"

func (s *Set) tile(p *tileArgs)                                 { panic(noAssembly) }
func (s *Set) leaf(a *float64, stride, n int, inv *float64) int { panic(noAssembly) }
func (s *Set) move(p *moveArgs)                                 { panic(noAssembly) }
func (s *Set) dots(p *matvecArgs)                               { panic(noAssembly) }
func (s *Set) combine(p *matvecArgs)                            { panic(noAssembly) }
func (s *Set) symv(p *matvecArgs)                               { panic(noAssembly) }

func (s *Set) peak(n int) int { return peakGo(n) }
