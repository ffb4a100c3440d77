package memory

import (
	"fmt"
	"io/fs"
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"strconv"
	"strings"
)

// Check returns an error, which starts with what, unless so many more float64 values fit in memory.
func Check(what string, floats float64) error {
	const slight = 16 << 20 // bytes that are not worth asking about
	need, root := 8*floats, os.DirFS("/")
	if need <= slight || need <= available(root, 0) {
		return nil
	}
	debug.FreeOSMemory()
	var heap runtime.MemStats
	runtime.ReadMemStats(&heap)
	// The idle heap is in pieces, which large blocks cannot fill.
	if free := available(root, float64(heap.HeapIdle)/2); need > free {
		return fmt.Errorf("%s needs about %s of memory, but only %s is available", what, Size(need), Size(free))
	}
	return nil
}

// The heap grows by whole arenas, each with some memory for its index. A large block cannot lie partly in new
// arenas and partly in the scraps that are idle in old ones.
const (
	arena      = 64 << 20
	arenaIndex = 1 << 20
)

// available returns the bytes that Linux will still give this process, which has mapped idle bytes
// that it can use again. Other systems lack these files, and get only a generous bound.
func available(root fs.FS, idle float64) float64 {
	const kib = 1024
	free := min(1<<40, float64(math.MaxInt))
	if ram, ok := field(root, "proc/meminfo", "MemAvailable:"); ok {
		swap, _ := field(root, "proc/meminfo", "SwapFree:")
		free = min(free, kib*(ram+swap))
	}
	resident, _ := field(root, "proc/self/status", "VmRSS:")
	for _, h := range hierarchies {
		for _, group := range h.groups(root) {
			free = min(free, h.room(root, group, kib*resident))
		}
	}
	for resource, use := range map[string]string{"Max address space": "VmSize:", "Max data size": "VmData:"} {
		if limit, ok := field(root, "proc/self/limits", resource); ok {
			used, _ := field(root, "proc/self/status", use)
			free = min(free, max(arena*math.Floor((limit-kib*used)/(arena+arenaIndex)), idle))
		}
	}
	return max(free, 0)
}

// field returns the number after label, on the first line of a file that starts with it.
func field(root fs.FS, path, label string) (value float64, ok bool) {
	for _, line := range lines(root, path) {
		if rest, found := strings.CutPrefix(line, label); found {
			word, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
			value, err := strconv.ParseFloat(word, 64)
			return value, err == nil
		}
	}
	return 0, false
}

// lines returns the lines of a file, or none if it cannot be read.
func lines(root fs.FS, path string) []string {
	text, err := fs.ReadFile(root, path)
	if err != nil {
		return nil
	}
	return strings.Split(string(text), "\n")
}

// Size spells a number of bytes for a message.
func Size(bytes float64) string {
	units := []string{"bytes", "KiB", "MiB", "GiB", "TiB"}
	for bytes >= 1024 && len(units) > 1 {
		bytes, units = bytes/1024, units[1:]
	}
	return fmt.Sprintf("%.4g %s", bytes, units[0])
}
