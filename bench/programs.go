package bench

import (
	"cmp"
	"context"
	_ "embed"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/modelfile"
	"github.com/ballast/ballast/solvers/qp"
)

//go:embed highs_side.py
var highsScript string

// programLimit is how long a side may take over one model.
const programLimit = time.Minute

// ProgramReport is the result of [Programs].
type ProgramReport struct {
	// Peer describes HiGHS, and is empty if it was not found.
	Peer   string        `json:"peer"`
	Runs   []ProgramRun  `json:"runs"`
	Speeds []ProgramMean `json:"speeds"`
	Notes  []string      `json:"notes,omitempty"`
}

// ProgramRun is the record on one model.
type ProgramRun struct {
	File      string `json:"file"`
	Rows      int    `json:"rows"`
	Columns   int    `json:"columns"`
	Quadratic bool   `json:"quadratic"`

	// Status is that of the result, or "unsolved". Fault says what is wrong with the answer, and is empty if nothing is.
	Status     string  `json:"status"`
	Fault      string  `json:"fault,omitempty"`
	Iterations int     `json:"iterations"`
	Seconds    float64 `json:"seconds"`

	// Linprog is the seconds of SciPy's call, and HiGHS the part of them that is spent in HiGHS. Both are 0 for a
	// quadratic program, and where PeerFault says what is wrong with HiGHS's answer.
	Linprog   float64 `json:"linprog_seconds,omitempty"`
	HiGHS     float64 `json:"highs_seconds,omitempty"`
	PeerFault string  `json:"peer_fault,omitempty"`
	// PIQP is the seconds that optima.tsv records, or 0.
	PIQP float64 `json:"recorded_piqp_seconds,omitempty"`
}

// ProgramMean is the geometric mean of a peer's time over ours, on the models of a group that both get right.
type ProgramMean struct {
	Group  string  `json:"group"`
	Peer   string  `json:"peer"`
	Models int     `json:"models"`
	Ratio  float64 `json:"ratio"`
}

// Programs solves model files with qp.Minimize's default options, and the linear ones with HiGHS's interior
// point too. A path is a file, or a folder of them. Each side solves a model again until it has spent span on it,
// and its least time counts; reading is not timed.
//
// An answer is right if its point meets the constraints and has the optimum to six digits. The optimum comes
// from optima.tsv beside the file, which has the columns file and optimum (a number or a status), and may have
// piqp_seconds. Without it the two sides must agree. If ctx ends, the runs so far are returned with its error.
func Programs(ctx context.Context, b backend.Backend, span time.Duration, paths ...string) (ProgramReport, error) {
	files, err := listPrograms(paths)
	if err != nil {
		return ProgramReport{}, err
	}
	var report ProgramReport
	peer, err := openPython(ctx, "highs", "HiGHS", highsScript)
	if err != nil {
		report.Notes = append(report.Notes, "HiGHS comes with SciPy, and is left out: "+err.Error())
	}
	report.Peer = peer.Description
	for _, file := range files {
		run, err := runProgram(ctx, b, peer, span, file)
		if err != nil {
			report.Speeds = programMeans(report.Runs)
			return report, err
		}
		report.Runs = append(report.Runs, run)
	}
	report.Speeds = programMeans(report.Runs)
	return report, nil
}

func runProgram(ctx context.Context, b backend.Backend, peer side, span time.Duration, file programFile) (ProgramRun, error) {
	m, err := modelfile.ReadFile(file.path)
	if err != nil {
		return ProgramRun{}, err
	}
	run := ProgramRun{File: filepath.Base(file.path), Rows: len(m.RowNames), Columns: len(m.ColumnNames), Quadratic: m.Problem.G != nil, PIQP: file.piqp}
	r, seconds, failure := timeProgram(ctx, b, m.Problem, span)
	run.Status, run.Iterations, run.Seconds = r.Status.String(), r.Iterations, seconds
	ours, want := answerAt(m, run.Status, r.X), file.known
	if peer.python != "" && !run.Quadratic && ctx.Err() == nil {
		reply, err := peer.solveByHiGHS(ctx, m.Problem, span)
		if err != nil {
			return run, cmp.Or(ctx.Err(), fmt.Errorf("%s: %w", run.File, err))
		}
		theirs := answerAt(m, reply.Status, reply.X)
		run.PeerFault = theirs.fault(want)
		if run.PeerFault == "" {
			run.Linprog, run.HiGHS, want = reply.Linprog, reply.Inside, cmp.Or(want, theirs)
		}
	}
	run.Fault = ours.fault(want)
	if failure != nil {
		run.Fault = failure.Error()
	}
	return run, ctx.Err()
}

func timeProgram(ctx context.Context, b backend.Backend, p qp.Problem, span time.Duration) (r qp.Result, least float64, err error) {
	ctx, cancel := context.WithTimeoutCause(ctx, programLimit+span, errors.New("no answer within a minute"))
	defer cancel()
	least = math.Inf(1)
	for begun := time.Now(); ; {
		start := time.Now()
		r, err = qp.Minimize(ctx, p, qp.Options{Backend: b})
		least = min(least, time.Since(start).Seconds())
		if err != nil || time.Since(begun) >= span {
			return r, least, err
		}
	}
}

type highsReply struct {
	Status          string
	X               []float64
	Linprog, Inside float64
}

func (s side) solveByHiGHS(ctx context.Context, p qp.Problem, span time.Duration) (reply highsReply, err error) {
	var rows, columns, values []float64
	if a, ok := p.Rows.(mat.NonZeroDoer); ok {
		a.DoNonZero(func(i, j int, v float64) {
			rows, columns, values = append(rows, float64(i)), append(columns, float64(j)), append(values, v)
		})
	}
	input, err := binary.Append(nil, binary.LittleEndian, slices.Concat(rows, columns, values, p.C, p.RowLower, p.Lower, p.RowUpper, p.Upper))
	if err != nil {
		return reply, err
	}
	out, err := s.script(ctx, input, strconv.Itoa(len(p.RowLower)), strconv.Itoa(len(p.C)), strconv.Itoa(len(values)), fmt.Sprint(span.Seconds()))
	if err != nil {
		return reply, err
	}
	err = json.Unmarshal(out, &reply)
	return reply, err
}

func programMeans(runs []ProgramRun) (means []ProgramMean) {
	const large, slow = 1500, 5 // rows and columns together; seconds
	add := func(group, peer string, in func(ProgramRun) bool, seconds func(ProgramRun) float64) {
		mean, logs := ProgramMean{Group: group, Peer: peer}, 0.0
		for _, r := range runs {
			if r.Fault == "" && seconds(r) > 0 && r.Seconds > 0 && in(r) {
				mean.Models++
				logs += math.Log(seconds(r) / r.Seconds)
			}
		}
		if mean.Models > 0 {
			mean.Ratio = math.Exp(logs / float64(mean.Models))
			means = append(means, mean)
		}
	}
	linear := func(r ProgramRun) bool { return !r.Quadratic && r.Status == qp.Optimal.String() }
	infeasible := func(r ProgramRun) bool { return r.Status == qp.Infeasible.String() }
	linprog := func(r ProgramRun) float64 { return r.Linprog }
	piqp := func(r ProgramRun) float64 { return r.PIQP }
	add("linear programs with an optimum", "SciPy's linprog", linear, linprog)
	add("linear programs with an optimum", "HiGHS alone", linear, func(r ProgramRun) float64 { return r.HiGHS })
	add("infeasible linear programs", "SciPy's linprog", infeasible, linprog)
	add("quadratic programs of 1,500 rows and columns or more", "PIQP, as recorded",
		func(r ProgramRun) bool { return r.Quadratic && r.Rows+r.Columns >= large }, piqp)
	add("quadratic programs on which PIQP takes over 5 s", "PIQP, as recorded", func(r ProgramRun) bool { return r.Quadratic && r.PIQP > slow }, piqp)
	return means
}
