package matfile

import (
	"io/fs"
	"os"
	"sync"
)

// temporaries are the files that are being written, and do not have their final names yet.
var temporaries = struct {
	sync.Mutex
	open map[*os.File]bool
}{open: map[*os.File]bool{}}

func createTemporary(path string, mode fs.FileMode) (*os.File, error) {
	temporaries.Lock()
	defer temporaries.Unlock()
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err == nil {
		temporaries.open[f] = true
	}
	return f, err
}

// forget is for a temporary file that has been renamed or removed.
func forget(f *os.File) {
	temporaries.Lock()
	defer temporaries.Unlock()
	delete(temporaries.open, f)
}

// Abandon removes the files that are being written. It is for a program that is about to exit:
// every write, under way or yet to come, then blocks for ever.
func Abandon() {
	temporaries.Lock()
	for f := range temporaries.open {
		_ = f.Close() // Windows cannot remove an open file
		_ = os.Remove(f.Name())
	}
}
