package main

import (
	"cmp"
	"fmt"
	"io"

	"github.com/spf13/cobra"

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

// addTableFlag gives a command a flag for a matrix beside its solution. Its job then sets outcome.writeTable.
func (a *app) addTableFlag(cmd *cobra.Command, name, usage string) {
	cmd.Flags().Func(name, usage+": "+matfile.Extensions, func(path string) error {
		a.flags.table = outputFile{"--" + name, path}
		return nil
	})
}

// saveTable honours that flag.
func (a *app) saveTable(o outcome) error {
	switch path := a.flags.table.path; {
	case path == "":
		return nil
	case o.solution == nil:
		a.sayNotWritten(path)
		return nil
	default:
		return o.writeTable(path)
	}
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
	if table := a.flags.table; table.path != "" && !matfile.CanWrite(table.path) {
		return fmt.Errorf("%s %q: the extension must be one of %s", table.flag, table.path, matfile.Extensions)
	}
	outputs := []outputFile{
		{"--out", a.flags.out}, a.flags.table, {"--plot", a.flags.plot},
		{"--cpuprofile", a.flags.cpuProfile}, {"--memprofile", a.flags.memProfile},
	}
	for i, out := range outputs {
		if out.path == "" {
			continue
		}
		for _, in := range inputs {
			if a.files.IsInput(in, out.path) {
				return fmt.Errorf("%s %s would overwrite an input (%s)", out.flag, matfile.Name(out.path), matfile.Name(in))
			}
		}
		for _, other := range outputs[:i] {
			if other.path != "" && matfile.SamePlace(other.path, out.path) {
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
