package memory

import (
	"io/fs"
	"math"
	"path"
	"slices"
	"strings"
)

// hierarchy is one version of Linux's control groups. A machine may have both.
type hierarchy struct {
	// controller picks its line in /proc/self/cgroup, and fsType its mounts.
	controller, fsType string
	usualMount         string
	// limit and usage are files of a group. Both cover the group's descendants, and so do the
	// keys of memory.stat that start with statPrefix.
	limit, usage, statPrefix string
}

var hierarchies = []hierarchy{
	{"", "cgroup2", "/sys/fs/cgroup", "memory.max", "memory.current", ""},
	{"memory", "cgroup", "/sys/fs/cgroup/memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_"},
}

// groups returns the directories of this process's group and of its ancestors, as far as they are mounted.
func (h hierarchy) groups(root fs.FS) (dirs []string) {
	mountPoint, group := h.locate(root, h.ownGroup(root))
	for group = path.Join("/", group); ; group = path.Dir(group) {
		dirs = append(dirs, path.Join(".", mountPoint, group))
		if group == "/" {
			return dirs
		}
	}
}

// ownGroup returns the path of this process's group, from a line "id:controllers:path".
func (h hierarchy) ownGroup(root fs.FS) string {
	for _, line := range lines(root, "proc/self/cgroup") {
		if parts := strings.SplitN(line, ":", 3); len(parts) == 3 && listed(h.controller, parts[1]) {
			return parts[2]
		}
	}
	return "/"
}

// locate returns a mount point that shows the group, and the group's path below it. A container
// may have only its own subtree mounted.
func (h hierarchy) locate(root fs.FS, group string) (mountPoint, below string) {
	unescape := strings.NewReplacer(`\040`, " ", `\134`, `\`).Replace
	for _, line := range slices.Backward(lines(root, "proc/self/mountinfo")) { // a later mount hides an earlier one
		// id parent device subtree mount-point … - type source options
		before, after, _ := strings.Cut(line, " - ")
		mount, system := strings.Fields(before), strings.Fields(after)
		if len(mount) < 5 || len(system) < 3 || system[0] != h.fsType || h.controller != "" && !listed(h.controller, system[2]) {
			continue
		}
		subtree := strings.TrimSuffix(unescape(mount[3]), "/") + "/"
		if below, ok := strings.CutPrefix(group+"/", subtree); ok {
			return unescape(mount[4]), below
		}
	}
	return h.usualMount, group
}

func listed(name, commaList string) bool { return slices.Contains(strings.Split(commaList, ","), name) }

// room returns the bytes that a group can still be given: its limit, less its usage, plus the file
// cache that the kernel would drop. If the usage is not shown, this process's resident bytes stand for it.
func (h hierarchy) room(root fs.FS, dir string, resident float64) float64 {
	limit, ok := field(root, path.Join(dir, h.limit), "")
	if !ok {
		return math.Inf(1)
	}
	stat := path.Join(dir, "memory.stat")
	if inherited, ok := field(root, stat, "hierarchical_memory_limit "); ok { // in version 1, even from an ancestor that is not mounted
		limit = min(limit, inherited)
	}
	usage, ok := field(root, path.Join(dir, h.usage), "")
	if !ok {
		return limit - resident
	}
	// The keys "file" and "cache" would count shared memory too, which cannot be dropped.
	active, _ := field(root, stat, h.statPrefix+"active_file ")
	inactive, _ := field(root, stat, h.statPrefix+"inactive_file ")
	return limit - usage + active + inactive
}
