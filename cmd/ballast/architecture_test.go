package main

import (
	"go/build"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestImportsPointDownTheTablesOfTheArchitecture(t *testing.T) {
	const module, moduleRoot = "github.com/ballast/ballast/", "../.."
	page, err := os.ReadFile(filepath.Join(moduleRoot, "docs", "architecture.md"))
	if err != nil {
		t.Fatal(err)
	}
	_, tables, _ := strings.Cut(string(page), "## Packages")
	tables, _, _ = strings.Cut(tables, "\n## ")
	var order []string
	for _, cell := range regexp.MustCompile("(?m)^\\| `[^|]*").FindAllString(tables, -1) {
		order = append(order, regexp.MustCompile(`[\w/]+`).FindAllString(cell, -1)...)
	}
	var found []string
	err = fs.WalkDir(os.DirFS(moduleRoot), ".", func(dir string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() || dir == "." {
			return err
		}
		if strings.HasPrefix(entry.Name(), ".") || entry.Name() == "testdata" || dir == "examples" {
			return fs.SkipDir
		}
		if p, _ := build.ImportDir(filepath.Join(moduleRoot, dir), 0); len(p.GoFiles) > 0 {
			found = append(found, dir)
			for _, path := range p.Imports {
				if name, ours := strings.CutPrefix(path, module); ours && slices.Index(order, name) <= slices.Index(order, dir) {
					t.Errorf("%s imports %s, which is not below it", dir, name)
				}
			}
		}
		return nil
	})
	slices.Sort(order)
	if slices.Sort(found); err != nil || !slices.Equal(found, order) {
		t.Errorf("the tables list %v, but the packages are %v; %v", order, found, err)
	}
}
