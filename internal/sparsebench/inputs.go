package sparsebench

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"

	"github.com/ballast/ballast/internal/csc"
	"github.com/ballast/ballast/internal/matfile"
	"github.com/ballast/ballast/internal/memory"
	"github.com/ballast/ballast/internal/mesh"
)

// Generated names the matrices that are timed by default.
var Generated = []string{"grid2-300", "grid2-1000", "mesh2-500", "grid3-30", "grid3-60", "mesh3-45"}

// generatedName has the kind, the dimensions and the points on a side.
var generatedName = regexp.MustCompile(`^(grid|mesh)([23])-([1-9][0-9]{0,8})$`)

// expand replaces each folder by the Matrix Market files in it, and "generated" by the default matrices.
func expand(names []string) (inputs []string, err error) {
	if len(names) == 0 {
		return Generated, nil
	}
	for _, name := range names {
		info, err := os.Stat(name)
		switch {
		case name == "generated":
			inputs = append(inputs, Generated...)
		case generatedName.MatchString(name), err == nil && !info.IsDir():
			inputs = append(inputs, name)
		case err != nil:
			return nil, fmt.Errorf("%q is not a file, a folder, or a name such as grid2-1000 or mesh3-45", name)
		default:
			files, err := marketFiles(name)
			if err != nil {
				return nil, err
			}
			inputs = append(inputs, files...)
		}
	}
	return inputs, nil
}

func marketFiles(folder string) (paths []string, err error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		if matfile.Extension(entry.Name()) == ".mtx" {
			paths = append(paths, filepath.Join(folder, entry.Name()))
		}
	}
	if len(paths) == 0 {
		return nil, fmt.Errorf("%s has no .mtx file", folder)
	}
	return paths, nil
}

// load generates a matrix or reads it.
func load(name string) (*csc.Symmetric, error) {
	parts := generatedName.FindStringSubmatch(name)
	if parts == nil {
		a, err := new(matfile.Reader).SymmetricAsStored(name)
		if err != nil {
			return nil, err
		}
		return csc.SymmetricOf(a)
	}
	side, err := strconv.Atoi(parts[3])
	if err != nil {
		return nil, err
	}
	const floatsPerPoint = 100 // its entries as they are listed, sorted and copied
	dimensions := int(parts[2][0] - '0')
	if err := memory.Check("the matrix", floatsPerPoint*math.Pow(float64(side), float64(dimensions))); err != nil {
		return nil, err
	}
	if parts[1] == "grid" {
		return mesh.Grid(side, dimensions)
	}
	return mesh.Irregular(side, dimensions)
}
