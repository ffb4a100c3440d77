// Package modelfile reads linear and quadratic programs from MPS, QPS and CPLEX LP files, gzipped or not.
//
// [Read] returns a [Model], whose Problem goes to [qp.Minimize] and whose [Model.Objective] gives the value that
// the file means. The content tells the format. The text may be UTF-8, UTF-16, UTF-32 or Windows-1252, with any
// line ends. An error gives the line and the cause. Where programs disagree on what a file means, the choice that
// was made is among the model's Notes: show them to the user.
//
// In both formats a variable lies in [0, ∞) unless the file says otherwise, and a side of 1e20 or more is infinite.
// A model with integer or semi-continuous variables is refused unless [Options] relax it. Quadratic, indicator and
// general constraints and special ordered sets are always refused, and so is a file without its last line, ENDATA or End.
//
// # MPS and QPS
//
// Fields may be separated by spaces, or stand in the fixed columns, where names may contain spaces. A blank name
// for a column or a set is that of the line before. A comment starts with * at the start of a line, or with $ at the
// start of a field that is not a name.
//
//   - ROWS: the objective is the first row of type N, or the one that OBJNAME names. Others of that type are left
//     out, with a note.
//   - OBJSENSE: MIN or MAX, on its line or the next. Without it, PuLP's opening comment *SENSE:Maximize maximises,
//     with a note.
//   - COLUMNS: a repeated entry is refused. A column that only a later section names is added, with a note.
//   - RHS of the objective: minus its constant, as CPLEX, Clp and HiGHS mean it. GLPK and lp_solve mean plus: see
//     [Model.ConstantDoubt].
//   - RANGES with the value R: a row of type G lies in [rhs, rhs + |R|], and one of type L in [rhs − |R|, rhs]. One of
//     type E lies between rhs and rhs + R.
//   - BOUNDS: LO, UP, FX, FR, MI and PL. A negative UP with no lower bound makes that −∞, with a note.
//   - Of several sets in RHS, RANGES or BOUNDS, the first is used, with a note.
//   - QUADOBJ and QSECTION give one triangle of the G in x′Gx/2, and QMATRIX both.
//   - Integer markers and the bounds BV, LI, UI, SC and SI need Relax. A marked column with no bounds lies in
//     [0, 1], with a note.
//
// # CPLEX LP
//
// This is the format that glpsol, PuLP, Pyomo, Gurobi, CPLEX and HiGHS write, and the easiest to type: see the
// examples. lp_solve's own format is another one, and is refused.
//
//   - Keywords stand at the start of a line, in any letter case, and may have their short forms such as min and st. A
//     backslash starts a comment.
//   - The objective is a sum, with a constant if need be. Terms such as x^2 and 3 x*y stand in [ … ]/2. With no /2
//     they are not halved, and a note says so.
//   - A row is a sum with <=, >= or = and a number, or a range such as 1 <= x + y <= 4. The signs < and > admit
//     equality. A row with no label is named by its place: R1, R2. Variables on both sides, parentheses and
//     fractions are refused.
//   - A bound is like x <= 4, -inf <= x <= 4, x = 4 or x free. A negative upper bound leaves the lower one at 0,
//     with a note.
//   - A name starts with no digit, and has none of + - * ^ < > = : but within an index, as in ship[New-York,2].
//     So x/2 and x² are names, and get a note if x is one too. Columns are in the order of first use.
//   - A variable that first occurs in a bound or a declaration gets a note, and so does any text after End.
//   - GLPK's comment "constant term = 5" is left out, as GLPK leaves it out: see [Model.ConstantDoubt].
//   - The sections General, Binary and Semi-continuous need Relax, unless they are empty.
//
// # Limits
//
// A model is sparse from the first line on. It counts 96 bytes for each nonzero, and 256 and the name for each row and
// column, against [Options.Limit]. The default thus allows 22 million nonzeros, or 8 million rows and columns. A name
// may have 4,096 bytes. On Linux, a model that would not fit in the available memory is refused whatever the limit.
package modelfile
