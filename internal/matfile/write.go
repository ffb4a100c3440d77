package matfile

import (
	"bufio"
	"compress/gzip"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"gonum.org/v1/gonum/mat"
)

// Extensions lists, for a message, the extensions that Write knows.
const Extensions = ".mtx, .npy, .csv, .tsv, .txt"

var separators = map[string]rune{".csv": ',', ".tsv": '\t', ".txt": ' '}

// extension returns the extension in lower case, looking past a final .gz.
func extension(path string) (ext string, gzipped bool) {
	path, gzipped = strings.CutSuffix(strings.ToLower(path), ".gz")
	return filepath.Ext(path), gzipped
}

// Extension returns the extension that decides the format of path: ".csv" for "A.CSV.gz".
func Extension(path string) string {
	ext, _ := extension(path)
	return ext
}

// CanWrite reports whether Write knows the extension of path.
func CanWrite(path string) bool {
	ext := Extension(path)
	return ext == ".mtx" || ext == ".npy" || separators[ext] != 0
}

// Write stores m through WriteFile, in the format of the path's extension, with every bit of each
// number. The names of the columns, if any, become a header or a comment; .npy has no place for them.
// A mat.Vector is a one-dimensional array in .npy.
func Write(path string, m mat.Matrix, names ...string) error {
	if !CanWrite(path) {
		return fmt.Errorf("%s: the extension must be one of %s", Name(path), Extensions)
	}
	return WriteFile(path, func(w io.Writer) error {
		switch ext := Extension(path); ext {
		case ".mtx":
			return writeMarket(w, m, names)
		case ".npy":
			return writeNPY(w, m)
		default:
			return writeDelimited(w, m, names, separators[ext])
		}
	})
}

// WriteFile replaces the file at path with what write produces, whole or not at all, compressed if
// the name ends in .gz. It follows a symbolic link, and keeps the permissions of an existing file.
func WriteFile(path string, write func(io.Writer) error) error {
	f, target, err := createBeside(path)
	if err == nil {
		defer forget(f)
		_, gzipped := extension(path)
		err = fill(f, gzipped, write)
		if closeErr := f.Close(); err == nil {
			err = closeErr
		}
		if err == nil {
			err = os.Rename(f.Name(), target)
		}
		if err != nil {
			_ = os.Remove(f.Name()) // the first error is the one to report
		}
	}
	return cannotWrite(path, err)
}

// CheckWritable returns the error that WriteFile would meet in creating path, before any long work.
func CheckWritable(path string) error {
	f, _, err := createBeside(path)
	if err == nil {
		defer forget(f)
		err = errors.Join(f.Close(), os.Remove(f.Name()))
	}
	return cannotWrite(path, err)
}

func cannotWrite(path string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: cannot write: %w", Name(path), cause(err))
}

// createBeside opens a new temporary file that can be renamed to target, the file that path names.
func createBeside(path string) (f *os.File, target string, err error) {
	if target, err = filepath.EvalSymlinks(path); err != nil {
		target = path
	}
	mode := fs.FileMode(0o666)
	if old, err := os.Stat(target); err == nil {
		switch mode = old.Mode(); {
		case !mode.IsRegular():
			return nil, "", errors.New("it is not a regular file")
		case mode&0o222 == 0:
			return nil, "", errors.New("it is read-only")
		}
	}
	temporary := filepath.Join(filepath.Dir(target), ".ballast-"+rand.Text())
	f, err = createTemporary(temporary, mode.Perm())
	return f, target, err
}

func fill(f *os.File, gzipped bool, write func(io.Writer) error) error {
	buffer := bufio.NewWriter(f)
	var err error
	if gzipped {
		z := gzip.NewWriter(buffer)
		if err = write(z); err == nil {
			err = z.Close()
		}
	} else {
		err = write(buffer)
	}
	if err == nil {
		err = buffer.Flush()
	}
	if err == nil {
		err = f.Sync()
	}
	return err
}
