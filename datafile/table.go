package datafile

import (
	"fmt"

	"github.com/ballast/ballast/internal/matfile"
)

// Columns reads the named columns of a table, each under the name that was asked for. The others are not parsed, and
// may hold anything. With no names it reads every column that has numbers, under the file's own names.
//
// A name stands for the column with just that name. Failing that it stands, with a note, for one in another letter
// case, then for one with its unit left off and _ for its spaces, as flow_rate does for "Flow rate (l/s)". Last, col2 is
// the second column, whatever its name.
func (r *Reader) Columns(names ...string) (map[string][]float64, error) {
	return read(r, func(files *matfile.Reader, path string) (map[string][]float64, error) {
		table, err := files.Table(path, names...)
		if err != nil {
			return nil, err
		}
		if len(names) == 0 {
			names = numberColumns(table, files, path)
		}
		if r.SkipMissing {
			count, note, err := table.SkipMissing(names...)
			if err != nil {
				return nil, err
			}
			if count > 0 {
				files.Notes = append(files.Notes, note)
			}
		}
		columns := make(map[string][]float64, len(names))
		for _, name := range names {
			if columns[name], err = table.Column(name); err != nil {
				return nil, err
			}
			if spelling := table.Match(name); spelling != name {
				files.Note(path, fmt.Sprintf("%q is taken to be the column %q", name, spelling))
			}
		}
		return columns, nil
	})
}

// numberColumns names the columns that have numbers, and notes the rest.
func numberColumns(table *matfile.Table, files *matfile.Reader, path string) (names []string) {
	for j, name := range table.Names() {
		if table.HasNumbers(j) {
			names = append(names, name)
		} else {
			files.Note(path, fmt.Sprintf("the column %q has no numbers, and is left out", name))
		}
	}
	return names
}
