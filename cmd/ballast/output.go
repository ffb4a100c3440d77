package main

import (
	"cmp"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/ballast/ballast/internal/matfile"
)

func (a *app) print(r report) error {
	if a.flags.json {
		return writeJSON(a.stdout, r)
	}
	return writeText(a.stdout, r)
}

// save honours --out.
func (a *app) save(makes product, o outcome) error {
	switch path := a.flags.out; {
	case path == "":
		return nil
	case matfile.Extension(path) == ".json":
		return matfile.WriteFile(path, func(w io.Writer) error { return writeJSON(w, o.report) })
	case makes == reportOnly:
		return matfile.WriteFile(path, func(w io.Writer) error { return writeText(w, o.report) })
	case o.solution == nil:
		a.sayNotWritten(path)
		return nil
	default:
		return matfile.Write(path, o.solution, o.columns...)
	}
}

// saveSteps honours --steps.
func (a *app) saveSteps(o outcome) error {
	switch {
	case a.flags.steps == "":
		return nil
	case o.steps == nil:
		a.sayNotWritten(a.flags.steps)
		return nil
	}
	return matfile.Write(a.flags.steps, o.steps)
}

func (a *app) sayNotWritten(path string) {
	a.say("note: " + matfile.Name(path) + " is not written, since there is no solution")
}

// outputFile is a flag that names a file to write, and its value.
type outputFile struct{ flag, path string }

// checkOutputs refuses, before any work, an output that could not be written, or that would
// replace an input or another output.
func (a *app) checkOutputs(makes product, inputs []string) error {
	if err := cmp.Or(checkExtension(makes, a.flags.out), a.checkPlotName()); err != nil {
		return err
	}
	if path := a.flags.steps; path != "" && !matfile.CanWrite(path) {
		return fmt.Errorf("--steps %q: the extension must be one of %s", path, matfile.Extensions)
	}
	outputs := []outputFile{
		{"--out", a.flags.out}, {"--steps", a.flags.steps}, {"--plot", a.flags.plot},
		{"--cpuprofile", a.flags.cpuProfile}, {"--memprofile", a.flags.memProfile},
	}
	for i, out := range outputs {
		if out.path == "" {
			continue
		}
		for _, in := range inputs {
			if a.isInput(in, out.path) {
				return fmt.Errorf("%s %s would overwrite an input (%s)", out.flag, matfile.Name(out.path), matfile.Name(in))
			}
		}
		for _, other := range outputs[:i] {
			if other.path != "" && samePlace(other.path, out.path) {
				return fmt.Errorf("%s and %s both name %s", other.flag, out.flag, matfile.Name(out.path))
			}
		}
		if err := matfile.CheckWritable(out.path); err != nil {
			return fmt.Errorf("%s %w", out.flag, err)
		}
	}
	return nil
}

func checkExtension(makes product, path string) error {
	ext := matfile.Extension(path)
	switch {
	case path == "" || ext == ".json":
		return nil
	case makes == reportOnly && ext != ".txt":
		return fmt.Errorf("--out %q: the extension must be .json or .txt", path)
	case !matfile.CanWrite(path):
		return fmt.Errorf("--out %q: the extension must be one of %s, .json", path, matfile.Extensions)
	}
	return nil
}

// isInput reports whether path is the file behind an argument, by any link or redirection.
func (a *app) isInput(argument, path string) bool {
	if argument != "-" {
		return sameFile(argument, path)
	}
	stdin, ok := a.files.Stdin.(fs.File)
	if !ok {
		return false
	}
	in, inErr := stdin.Stat()
	out, outErr := os.Stat(path)
	return inErr == nil && outErr == nil && os.SameFile(in, out)
}

func sameFile(p, q string) bool {
	pInfo, pErr := os.Stat(p)
	qInfo, qErr := os.Stat(q)
	return pErr == nil && qErr == nil && os.SameFile(pInfo, qInfo)
}

// samePlace is sameFile for files that need not exist yet.
func samePlace(p, q string) bool {
	return sameFile(p, q) || filepath.Base(p) == filepath.Base(q) && sameFile(filepath.Dir(p), filepath.Dir(q))
}
