package memory

import (
	"testing"
	"testing/fstest"
)

func TestAvailableIsTheLeastRoomAlongTheCgroupPath(t *testing.T) {
	const unlimited = "9223372036854771712\n" // as version 1 spells it
	for _, c := range []struct {
		name  string
		files map[string]string
		want  float64
	}{
		{"a systemd service whose slice is nearly full", map[string]string{
			"proc/self/cgroup":                               "0::/a.slice/b.service/c\n",
			"proc/self/mountinfo":                            "30 22 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw\n",
			"sys/fs/cgroup/a.slice/b.service/c/memory.max":   "max\n",
			"sys/fs/cgroup/a.slice/b.service/memory.max":     "5000\n",
			"sys/fs/cgroup/a.slice/b.service/memory.current": "1000\n",
			"sys/fs/cgroup/a.slice/memory.max":               "9000\n",
			"sys/fs/cgroup/a.slice/memory.current":           "8000\n",
			"sys/fs/cgroup/a.slice/memory.stat":              "file 900\nshmem 600\ninactive_file 200\nactive_file 100\n",
			"sys/fs/cgroup/other/memory.max":                 "1\n",
		}, 1300},
		{"a Slurm job in version 1, mounted elsewhere", map[string]string{
			"proc/self/cgroup": "5:cpu:/\n4:cpuset,memory:/slurm/job:7/step\n0::/\n",
			"proc/self/mountinfo": "35 31 0:32 / /cg\\040v1/memory rw - cgroup cgroup rw,cpuset,memory\n" +
				"36 31 0:33 / /cg/cpu rw - cgroup cgroup rw,cpu\n",
			"cg v1/memory/slurm/job:7/step/memory.limit_in_bytes": unlimited,
			"cg v1/memory/slurm/job:7/memory.limit_in_bytes":      "5000\n",
			"cg v1/memory/slurm/job:7/memory.usage_in_bytes":      "3000\n",
			"cg v1/memory/slurm/job:7/memory.stat":                "active_file 1\ntotal_inactive_file 20\ntotal_active_file 30\n",
		}, 2050},
		{"a service in a container that has its own subtree mounted", map[string]string{
			"proc/self/cgroup":    "4:memory:/docker/id/service\n",
			"proc/self/mountinfo": "35 31 0:32 /docker/id /sys/fs/cgroup/memory ro - cgroup cgroup rw,memory\n",
			"sys/fs/cgroup/memory/service/memory.limit_in_bytes": "700\n",
			"sys/fs/cgroup/memory/service/memory.usage_in_bytes": "100\n",
		}, 600},
		{"a container whose pod has the limit", map[string]string{
			"proc/self/cgroup":                           "4:memory:/pod/id\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": unlimited,
			"sys/fs/cgroup/memory/memory.usage_in_bytes": "100\n",
			"sys/fs/cgroup/memory/memory.stat":           "hierarchical_memory_limit 900\n",
		}, 800},
		{"a container that other processes have filled", map[string]string{
			"proc/self/cgroup":             "0::/\n",
			"sys/fs/cgroup/memory.max":     "500000\n",
			"sys/fs/cgroup/memory.current": "500100\n",
		}, 0},
	} {
		root := fstest.MapFS{"proc/meminfo": {Data: []byte("MemAvailable: 900 kB\n")}}
		for path, text := range c.files {
			root[path] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := available(root, 0); got != c.want {
			t.Errorf("%s: got %v, want %v", c.name, got, c.want)
		}
	}
}
