// Package datafile reads matrices, vectors and tables from Matrix Market, NumPy .npy, CSV and similar files, gzipped
// or not.
//
// Name an input with [File] or [NewReader], and call the method for what you need of it:
//
//	h, err := datafile.File("H.mtx").Symmetric()
//	columns, err := datafile.File("cooling.csv").Columns("time", "temperature")
//
// The content tells the format. Every value must be finite, but in [Reader.Sides] and in the columns of a table that
// are not asked for. An error names the file, the place and the cause, with rows and columns counted from 1. What
// was assumed or left out is in [Reader.Notes].
//
// # Matrix Market
//
// Array or coordinate; real, integer or pattern (each entry is 1); general, symmetric or skew-symmetric. Complex files
// are refused, and so is a file named .mtx without its banner. A symmetric coordinate file may list an entry in either
// triangle, but not in both. Repeated entries are summed, with a note.
//
// # NumPy .npy
//
// Up to two dimensions, in either order and either byte order: float16, float32, float64, integers and booleans. A
// one-dimensional array is a column. Nothing is ever unpickled.
//
// # CSV, TSV and spaced text
//
//   - The text is UTF-8, UTF-16 or UTF-32, with any line ends. Other bytes are taken as Windows-1252, which can garble
//     a label but not a number.
//   - The separator is a tab, a semicolon, a comma, spaces or |: whichever yields the most numbers. A first line such
//     as "sep=;" sets it.
//   - A number is like 1.5e3, 1.5D+03, "1.5", 1,5, 1,234.5, 1.234,5 or −2. See [Reader.Decimal] for one like 1,234.
//   - Blank rows, and lines that start with #, % or //, are skipped. A comment among the rows that looks like data
//     gets a note, as does a blank row in a single column.
//   - Titles and headers above the numbers, and columns of text before or after them, are left out, with a note.
//   - So is an index column, if the header leaves it unnamed or calls it "index", or if it counts up from 0 or 1 and is
//     one too many for a vector or a symmetric matrix.
//   - So is a header of numbers, if it starts with an empty corner, as in ",0,1,2", or counts up from 0 and is one row
//     too many for a symmetric matrix.
//   - An empty cell, NaN, n/a or #DIV/0! among the numbers, a short row, and text below the numbers are refused.
//
// Text does not declare its size, so a first cell that is empty or mistyped can pass for a header, and cost a vector its
// first entry or a matrix its first row and column. Where the size is not checked otherwise, look at the notes.
//
// # Tables
//
// [Reader.Columns] follows the rules above, and these:
//
//   - The header is the line above the numbers, even a comment, that has the most of the names that are asked for.
//     Without one, as in Matrix Market and .npy files, the columns are col1, col2 and so on.
//   - Failing such a line, the first row is the header, with a note, if it has a word above a column of numbers, as in
//     "time,1,2", or is the ",0,1" above an index.
//   - If the header has one name too few, as R and pandas print a table, the first column is taken for row numbers, with
//     a note. It must count up from 0 or 1, or hold distinct whole numbers that are quoted or have a blank above them.
//     With commas or semicolons they must be quoted.
//   - A row of units below the header, such as s, °C or <dbl>, is left out, with a note. So are last rows labelled
//     Total, Sum, Mean or the like.
//   - A table that was printed with "..." for its middle rows is refused.
//   - One of NIST's nonlinear regression files is read as it is.
//
// # Limits
//
// [Reader.Limit] applies to the input, to what it expands to, to the cells of text at 16 bytes each, and to the matrix:
// 8 bytes for each element of a dense one, or 16 for each entry of a sparse one and 8 for each row and column. The
// default thus allows a dense matrix of order 16,384, text of order 11,500, or 130 million entries. A declared size
// is checked before anything is allocated. On Linux, what would not fit in the available memory is refused whatever
// the limit.
package datafile
