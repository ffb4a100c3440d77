package matfile

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strconv"
	"strings"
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
	// Row numbers, as R and pandas print and write them.
	"  time    y\n1    1  0.5\n2    2 -3.0\n",
	"   time    y\n0     1  0.5\n1     2 -3.0\n",
	"    time    y\n17     1  0.5\n4      2 -3.0\n",
	"time\ty\n1\t1\t0.5\n2\t2\t-3\n",
	"\"time\",\"y\"\n\"7\",1,0.5\n\"3\",2,-3\n",
	"     time    y\n[1,]    1  0.5\n[2,]    2 -3.0\n",
	"    time     y\n   <int> <num>\n1:     1   0.5\n2:     2  -3.0\n",
	"# A tibble: 2 × 3\n  id     time     y\n  <chr> <dbl> <dbl>\n1 a         1   0.5\n2 b         2  -3\n",
	"  time    y\n     s   °C\n1    1  0.5\n2    2 -3.0\n",
	// Names that are numbers.
	"time,y,2020\n1,0.5,7\n2,-3,8\n",
	"7,id,time,y\n0,1,1,0.5\n0,2,2,-3\n,Total,3,-2.5\n",
	"Plate 1\n0.1;time;y\n7;1;0,5\n8;2;-3\n",
	// Units.
	"id,time,y\n-,s,°C\n1,1,0.5\n2,2,-3\n",
	"id,time,y\nunit,min,mg/L\na,1,0.5\nb,2,-3\n",
	"time,y\n1,%\n1,0.5\n2,-3\n",
	"time,y\n[1],[W/(m²·K)]\n1,0.5\n2,-3\n",
	"time,y\n-,nA\n1,0.5\n2,-3\n",
	"time y\nfortnights -\n1 0.5\n2 -3\n",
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
		"time,y\n1,\n2,3\n":                `line 2, column "y": the cell is empty`,
		"time,y\n1,oops\n2,3\n":            `line 2, column "y": "oops" is not a number`,
		"time,y\n?,?\n2,3\n":               `line 2, column "y": "?" is not a number`,
		"id,y\na,\nb,3\n":                  `line 2, column "y": the cell is empty`,
		"id,y\na,oops\nb,3\n":              `line 2, column "y": "oops" is not a number`,
		"a,y\n\"p\nq\",1\nr,inf\n":         `line 4, column "y": "inf" is not finite`,
		"time,z\n1,2\n":                    `no column is named "y"; the columns are ["time" "z"]`,
		"y,y\n1,2\n":                       "columns 1 and 2 both have it",
		"time,y\n1,5,2,5\n":                "line 2 has 4 cells, but line 1 has 2 columns",
		"time y\n20 1.2 0.1\n30 1.4 0.1\n": "line 2 has 3 cells, but line 1 has 2 columns",
		"time,y\n1,2,5\n2,3,5\n":           "line 2 has 3 cells, but line 1 has 2 columns",
		"    time   y\n0   1   2\n..  ...  ...\n99  3  4\n\n[100 rows x 2 columns]\n": "line 3: the table was printed with rows left out",
		"time y z\n1 2 3\n4 5\n6 7 8\n":                                               "line 3 has 2 cells",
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

func TestUnitsAreNotTakenForNames(t *testing.T) {
	table, err := from("m,s\ns,m\n1,7\n2,8\n").Table("-", "s", "m")
	if err != nil {
		t.Fatal(err)
	}
	if got, err := table.Column("s"); err != nil || !reflect.DeepEqual(got, []float64{7, 8}) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestSkipMissing(t *testing.T) {
	// The second and fourth rows have values in time and y, and the others do not.
	for text, wantNote := range map[string]string{
		"time,y,spare\n0,,1\n1,0.5,\n,4,1\n2,-3,NaN\n":                      "2 rows of 4 are left out for missing values: lines 2, 4",
		"time;y\nNA;NA\n1;0,5\n5;#N/A\n2;-3\n6;-\n":                         "3 rows of 5",
		"   time    y\n0 0 NaN\n1 1 0.5\n2 <NA> 1\n3 2 -3\n":                "lines 2, 4",
		"time y\n0\n1 0.5\n5\n2 -3\n7 nan\n":                                "lines 2, 4, 6",
		"time,y\n0,?\n1,0.5\n5,null\n2,-3\n" + strings.Repeat("9,n/a\n", 9): "11 rows of 13",
	} {
		table, err := from(text).Table("-", "time", "y")
		if err != nil {
			t.Fatalf("%q: %v", text, err)
		}
		_, err = table.Column("y")
		wantError(t, err, ErrMissing.Error())
		if _, note, err := table.SkipMissing("time", "y", "absent"); err != nil || !strings.Contains(note, wantNote) {
			t.Errorf("%q: got %q, %v", text, note, err)
		}
		y, err := table.Column("y")
		if err != nil || !reflect.DeepEqual(y, []float64{0.5, -3}) || table.Row(1) != 4 || table.Place(1) != "standard input: line 5" {
			t.Errorf("%q: got %v, %v", text, y, err)
		}
	}
}

func TestOnlyMissingValuesAreSkipped(t *testing.T) {
	for _, cell := range []string{"oops", "1.2.3", "inf", "1e999"} {
		table, err := from("time,y\n1,2\n2," + cell + "\n3,4\n").Table("-")
		if err != nil {
			t.Fatal(err)
		}
		count, _, _ := table.SkipMissing("y")
		if _, err := table.Column("y"); count != 0 || err == nil || errors.Is(err, ErrMissing) {
			t.Errorf("%s: %d rows skipped, and %v", cell, count, err)
		}
	}
	table, err := from("time,y\n1,\n2,NA\n").Table("-")
	if err != nil {
		t.Fatal(err)
	}
	_, _, err = table.SkipMissing("y")
	wantError(t, err, "every row has a missing value")
}

func TestSkipMissingInNPY(t *testing.T) {
	body := encoded(le, 1, 7, math.NaN(), 2, math.NaN(), 0, 3, 8, math.Inf(1))
	table, err := from(npyFile("<f8", "False", "3, 3", body)).Table("-")
	if err != nil {
		t.Fatal(err)
	}
	_, err = table.Column("col2")
	wantError(t, err, `row 2, column "col2": NaN is not finite, so the row is incomplete`)
	count, _, _ := table.SkipMissing("col1", "col2")
	if got, err := table.Column("col2"); count != 1 || !reflect.DeepEqual(got, []float64{7, 8}) {
		t.Errorf("%d rows skipped, and %v, %v", count, got, err)
	}
}

func TestAHeaderWithNumbersIsNoObservation(t *testing.T) {
	for text, want := range map[string][]float64{
		"time,1,2\n0,5,7\n1,6,8\n":       {7, 8},
		"nm 0.1 0.2\n400 5 7\n410 6 8\n": {7, 8},
		"[H+],1,2\n0,5,7\n1,6,8\n":       {7, 8},
		",0,1\n0,5,7\n1,6,8\n":           {7, 8},
		"a,1,2\nb,5,7\n3,6,8\n":          {2, 7, 8},
		"NA,1,2\n0,5,7\n1,6,8\n":         {2, 7, 8},
		",1,2\n4,5,7\n9,6,8\n":           {2, 7, 8},
		"1O,1,2\n20,5,7\n30,6,8\n":       {2, 7, 8},
		"first,1,2\n,5,7\n,6,8\n":        {2, 7, 8},
	} {
		r := from(text)
		table, err := r.Table("-")
		if err != nil {
			t.Fatalf("%q: %v", text, err)
		}
		got, err := table.Column("col3")
		if err != nil || !reflect.DeepEqual(got, want) || len(r.Notes) != 3-len(want) {
			t.Errorf("%q: got %v, %v, with the notes %q", text, got, err, r.Notes)
		}
	}
}
