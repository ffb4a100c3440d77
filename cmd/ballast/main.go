// Ballast solves second-order optimisation problems that are stored in files.
//
// Usage:
//
//	ballast trs H g --radius R
//	ballast sweep H g (--lambda LIST | --radius LIST)
//	ballast qp G c [A b] [--rows FILE] [--row-lower V] [--row-upper V] [--lower V] [--upper V]
//	ballast qp MODEL [--maximize | --minimize] [--relax]
//	ballast fit DATA --model MODEL [--start NAME=VALUE,...]
//	ballast minimize FORMULA [--start NAME=VALUE,...] [--subject-to CONSTRAINT]...
//	ballast bench [NAME...]
//	ballast info
//
// "ballast help COMMAND" lists the flags, and docs/command.md describes the output and the exit statuses. The
// packages datafile and modelfile document the formats of the input.
package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ballast/ballast/internal/matfile"
	"github.com/ballast/ballast/internal/printable"
	"github.com/ballast/ballast/modelfile"
)

// commands makes the subcommands. Each lives in its own file, and gets its RunE from app.runE.
func (a *app) commands() []*cobra.Command {
	return []*cobra.Command{
		a.trsCommand(),
		a.sweepCommand(),
		a.qpCommand(),
		a.fitCommand(),
		a.minimizeCommand(),
		a.benchCommand(),
		a.infoCommand(),
	}
}

const (
	exitSolved     = 0
	exitNoSolution = 1
	exitBadInput   = 2
	exitSignal     = 128 // plus its number, as shells report it
)

// noSolutionError marks a run whose input was good, and whose result has been printed.
type noSolutionError struct{ error }

func main() {
	os.Exit(run(os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// run is the whole program, and returns its exit status.
func run(args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	a := &app{stdout: stdout, stderr: stderr}
	a.files.Stdin = stdin
	root := a.rootCommand()
	root.SetArgs(shieldFormula(root, args))
	err := root.Execute()
	if err == nil {
		return exitSolved
	}
	a.say(err.Error() + advice(err))
	if errors.As(err, new(noSolutionError)) {
		return exitNoSolution
	}
	return exitBadInput
}

// advice names the flag that would remove the cause of an error in a file.
func advice(err error) string {
	switch {
	case errors.Is(err, matfile.ErrTooLarge):
		return " (see --max-mib)"
	case errors.Is(err, matfile.ErrAmbiguous):
		return "; give --decimal comma or --decimal point"
	case errors.Is(err, matfile.ErrMissing):
		return "; --skip-missing leaves out such rows"
	case errors.Is(err, modelfile.ErrNotContinuous):
		return "; --relax solves the continuous relaxation"
	}
	return ""
}

// say writes one line to standard error, where a failure to write has nowhere to be reported.
func (a *app) say(message string) {
	oneLine := strings.NewReplacer("\n\n", ". ", "\n\t", " ", "\n", " ")
	_, _ = fmt.Fprintln(a.stderr, "ballast:", printable.Escape(oneLine.Replace(strings.TrimSpace(message))))
}

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "ballast",
		Short: "Second-order optimisation",
		Long: `Ballast solves second-order optimisation problems.

Exit status: 0 solved; 1 no solution, with the result still printed; 2 bad input or usage.`,
		Example: `  ballast trs examples/H.mtx examples/g.mtx --radius 1
  ballast fit examples/cooling.csv --model 'temperature = a + b*exp(-time/c)'
  ballast minimize '100*(y-x^2)^2+(1-x)^2' --start x=-1.2,y=1
  ballast help trs`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	root.SetFlagErrorFunc(usageError)
	a.addCommonFlags(root)
	root.AddCommand(a.commands()...)
	refuseUnknownTopics(root)
	return root
}

// refuseUnknownTopics makes usage errors of "help nonsense" and "completion nonsense", which cobra
// answers with a page of help and exit status 0.
func refuseUnknownTopics(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	for _, cmd := range root.Commands() {
		switch cmd.Name() {
		case "help":
			cmd.Args = func(_ *cobra.Command, args []string) error {
				_, _, err := root.Find(args)
				return err
			}
		case "completion":
			cmd.Example = "  source <(ballast completion bash)"
			cmd.Args = cobra.ArbitraryArgs
			cmd.RunE = func(*cobra.Command, []string) error {
				return usageError(cmd, errors.New("the shell must be bash, zsh, fish or powershell"))
			}
		}
	}
}

func usageError(cmd *cobra.Command, err error) error {
	if bad, ok := errors.AsType[*strconv.NumError](err); ok { // it names a Go function
		err = errors.New(strings.Replace(err.Error(), bad.Error(), "not a valid number", 1))
	}
	return fmt.Errorf("%w (see %s --help)", err, cmd.CommandPath())
}

// version is the module version that the Go toolchain stamped on the binary.
func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
