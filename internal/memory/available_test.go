package memory

import (
	"strings"
	"testing"
	"testing/fstest"
)

func TestAvailableIsTheTightestLimit(t *testing.T) {
	for _, c := range []struct {
		path, text string
		want       float64
	}{
		{"sys/fs/cgroup/memory.max", "max\n", 1000 << 10},
		{"sys/fs/cgroup/memory.max", "102400\n", 90 << 10},
		{"sys/fs/cgroup/memory/memory.limit_in_bytes", "1024\n", 0},
		{"proc/self/limits", "Max address space   unlimited   unlimited   bytes\n", 1000 << 10},
		{"proc/self/limits", "Max address space   102400   unlimited   bytes\n", 7},
		{"proc/self/limits", "Max data size   102400   unlimited   bytes\n", 7},
	} {
		root := fstest.MapFS{
			"proc/meminfo":     {Data: []byte("MemTotal:  4000 kB\nMemAvailable:   900 kB\nSwapFree:  100 kB\n")},
			"proc/self/status": {Data: []byte("VmSize:\t  50 kB\nVmRSS:\t  10 kB\nVmData:\t  20 kB\n")},
			c.path:             {Data: []byte(c.text)},
		}
		if got := available(root, 7); got != c.want {
			t.Errorf("%s with %q: got %v, want %v", c.path, c.text, got, c.want)
		}
	}
}

func TestAddressSpaceCountsInWholeArenas(t *testing.T) {
	root := fstest.MapFS{
		"proc/self/status": {Data: []byte("VmSize:\t  102400 kB\n")},
		"proc/self/limits": {Data: []byte("Max address space   262144000   unlimited   bytes\n")},
	}
	for idle, want := range map[float64]float64{50 << 20: 128 << 20, 300 << 20: 300 << 20} {
		if got := available(root, idle); got != want {
			t.Errorf("with 150 MiB unmapped and %v idle: got %v, want %v", idle, got, want)
		}
	}
}

func TestCheck(t *testing.T) {
	if err := Check("a little", 3e6); err != nil {
		t.Error(err)
	}
	if err := Check("a lot", 1<<45); err == nil || !strings.HasPrefix(err.Error(), "a lot needs about 256 TiB") {
		t.Errorf("got %v", err)
	}
}
