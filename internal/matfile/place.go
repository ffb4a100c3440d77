package matfile

import (
	"io/fs"
	"os"
	"path/filepath"
)

// IsInput reports whether path is the file that r would read for input, by any link or redirection.
func (r *Reader) IsInput(input, path string) bool {
	if input != "-" {
		return sameFile(input, path)
	}
	stdin, ok := r.Stdin.(fs.File)
	if !ok {
		return false
	}
	in, inErr := stdin.Stat()
	out, outErr := os.Stat(path)
	return inErr == nil && outErr == nil && os.SameFile(in, out)
}

// SamePlace reports whether two paths lead to one file, which need not exist yet.
func SamePlace(p, q string) bool {
	return sameFile(p, q) || filepath.Base(p) == filepath.Base(q) && sameFile(filepath.Dir(p), filepath.Dir(q))
}

func sameFile(p, q string) bool {
	pInfo, pErr := os.Stat(p)
	qInfo, qErr := os.Stat(q)
	return pErr == nil && qErr == nil && os.SameFile(pInfo, qInfo)
}
