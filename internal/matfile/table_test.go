package matfile

import (
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strconv"
	"testing"
)

// tables all have time = (1, 2) and y = (0.5, −3).
var tables = []string{
	"time y\n---- ---\n1 0.5\n2 -3\n",
	"time,y\n1,0.5\n2,-3\n",
	"Y;label;TIME\n0,5;caf\xe9;1\n-3;;2\n",
	"note,Time (s),y [m]\n\"a\nb\",1,0.5\nn/a,2,-3\n",
	"time,y,spare\n1,0.5,\n2,-3,NaN\n",
	"y against time\nRows,2\n\ntime,y\ns,m\n1,0.5\n2,-3\n",
	"input,output\ntime,y\n1,0.5\n2,-3\n",
	"# made today\n# time y\n1 0.5\n2 -3\n",
	"# time y\n1,0.5\n2,-3\n",
	"#,time,y\n7,1,0.5\n8,2,-3\n",
	"time y\n1\t0.5\n2\t-3\n",
	"\"time\" \"y\"\n\"1\" 1 0.5\n\"2\" 2 -3\n",
	"id,time,y\na,1,0.5\nb,2,-3\nTotal,3,-2.5\nMean:,1.5,-1.25\n",
	"id,time,y\nmean,1,0.5\nsum,2,-3\n",
	"id\ttime\ty\nRun 12\t1\t0.5\nControl\t2\t-3\n",
	"NIST/ITL StRD\nData:  1 Response\n b1 = 1 2\n\nData:  y  time\n  .5E0  1E0\n  -3  2\n",
}

func readColumn(text, name string) ([]float64, error) {
	table, err := from(text).Table("-", "time", "y", "b1")
	if err != nil {
		return nil, err
	}
	return table.Column(name)
}

func TestTableColumns(t *testing.T) {
	for _, text := range tables {
		for name, want := range map[string][]float64{"time": {1, 2}, "y": {0.5, -3}} {
			if got, err := readColumn(text, name); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%q, column %s: got %v, %v", text, name, got, err)
			}
		}
	}
}

func TestTableNames(t *testing.T) {
	for text, name := range map[string]string{
		"1 7\n2 8\n":                  "col2",
		"T,t\n1,7\n2,8\n":             "t",
		"x,Flow rate (l/s)\n1,7\n2,8": "flow_rate",
		"x,e\u0301\n1,7\n2,8":         "É",
		npyFile("|i1", "False", "2, 2", "\x01\x07\x02\x08"): "col2",
	} {
		if got, err := readColumn(text, name); err != nil || !reflect.DeepEqual(got, []float64{7, 8}) {
			t.Errorf("%q, column %s: got %v, %v", text, name, got, err)
		}
	}
	table, err := from("\na,b\n1,2\n").Table("-")
	if err != nil {
		t.Fatal(err)
	}
	if table.Match("A") != "a" || table.Match("COL1") != "a" || table.Match("c") != "" || !table.HasHeader() || len(table.Names()) != 2 || table.Place(0) != "standard input: line 3" {
		t.Errorf("names %q, first row at %q", table.Names(), table.Place(0))
	}
}

func TestTableRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"time,y\n1,\n2,3\n":             `line 2, column "y": the cell is empty`,
		"time,y\n1,oops\n2,3\n":         `line 2, column "y": "oops" is not a number`,
		"time,y\n?,?\n2,3\n":            `line 2, column "y": "?" is not a number`,
		"id,y\na,\nb,3\n":               `line 2, column "y": the cell is empty`,
		"id,y\na,oops\nb,3\n":           `line 2, column "y": "oops" is not a number`,
		"a,y\n\"p\nq\",1\nr,inf\n":      `line 4, column "y": "inf" is not finite`,
		"time,z\n1,2\n":                 `no column is named "y"; the columns are ["time" "z"]`,
		"y,y\n1,2\n":                    "columns 1 and 2 both have it",
		"time,y\n1,5,2,5\n":             "line 2 has 4 cells, but line 1 has 2 columns",
		"time y z\n1 2 3\n4 5\n6 7 8\n": "line 3 has 2 cells",
	} {
		_, err := readColumn(text, "y")
		wantError(t, err, want)
	}
}

func TestNISTTables(t *testing.T) {
	paths, err := filepath.Glob(dataFile(t, "nist", "*.dat"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no data sets: %v", err)
	}
	for _, path := range paths {
		table, err := new(Reader).Table(path)
		if err != nil {
			t.Fatal(err)
		}
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		want := string(regexp.MustCompile(`Number of Observations:\s+(\d+)`).FindSubmatch(text)[1])
		y, err := table.Column("y")
		if err != nil || strconv.Itoa(len(y)) != want || table.Place(0) != path+": line 61" {
			t.Errorf("%s: %d observations, %v; want %s", table.Place(0), len(y), err, want)
		}
	}
}
