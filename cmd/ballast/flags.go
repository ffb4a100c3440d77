package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ballast/ballast/backend"
	"github.com/ballast/ballast/internal/matfile"
	"github.com/ballast/ballast/internal/numberlist"
)

// commonFlags are the flags that runE acts on.
type commonFlags struct {
	backend    string // "" unless given
	threads    int    // 0 unless given
	json       bool
	out        string
	cpuProfile string
	memProfile string
	plot       string     // only where addPlotFlag has added it
	table      outputFile // only where addTableFlag has added it
}

func (a *app) addCommonFlags(root *cobra.Command) {
	f := root.PersistentFlags()
	f.StringVar(&a.flags.backend, "backend", "", "`NAME` of the backend: "+strings.Join(backend.Names(), ", ")+" (default $BALLAST_BACKEND, else auto)")
	f.IntVar(&a.flags.threads, "threads", 0, "use at most `N` threads (default GOMAXPROCS)")
	f.BoolVar(&a.flags.json, "json", false, "print one JSON object")
	f.StringVar(&a.flags.out, "out", "", "also write to `FILE`: the solution as "+matfile.Extensions+", or the whole result as .json")
	f.StringVar(&a.flags.cpuProfile, "cpuprofile", "", "write a CPU profile to `FILE`")
	f.StringVar(&a.flags.memProfile, "memprofile", "", "write an allocation profile to `FILE`")
	completeWith(root, "backend", backend.Names()...)
}

// addFileFlags gives a command that reads files the flags that adjust a.files.
func (a *app) addFileFlags(cmd *cobra.Command) {
	decimal := cmd.Flags().String("decimal", "", "the decimal `MARK` of ambiguous numbers such as 1,234: point or comma")
	mib := cmd.Flags().Int64("max-mib", matfile.DefaultLimit>>20, "refuse a file or matrix of more than `N` MiB")
	completeWith(cmd, "decimal", string(matfile.Point), string(matfile.Comma))
	cmd.PreRunE = func(*cobra.Command, []string) error {
		switch a.files.Decimal = matfile.Decimal(*decimal); a.files.Decimal {
		case "", matfile.Point, matfile.Comma:
		default:
			return fmt.Errorf("--decimal must be point or comma, not %q", *decimal)
		}
		if *mib < 1 {
			return fmt.Errorf("--max-mib must be at least 1, not %d", *mib)
		}
		a.files.Limit = min(*mib, math.MaxInt64>>20) << 20
		return nil
	}
}

// choice is a flag whose value is one of a few constants, which it takes by name.
type choice[T fmt.Stringer] struct {
	value   *T
	options []T
}

// addChoice adds such a flag. Its default is what value holds.
func addChoice[T fmt.Stringer](cmd *cobra.Command, value *T, flag, what string, options ...T) {
	c := choice[T]{value, options}
	cmd.Flags().Var(c, flag, "`NAME` of "+what+": "+c.list())
	completeWith(cmd, flag, c.names()...)
}

func (c choice[T]) String() string { return (*c.value).String() }
func (c choice[T]) Type() string   { return "string" }

func (c choice[T]) Set(name string) error {
	i := slices.Index(c.names(), name)
	if i < 0 {
		return errors.New("it must be " + c.list())
	}
	*c.value = c.options[i]
	return nil
}

func (c choice[T]) names() (names []string) {
	for _, option := range c.options {
		names = append(names, option.String())
	}
	return names
}

func (c choice[T]) list() string {
	names, last := c.names(), len(c.options)-1
	return strings.Join(names[:last], ", ") + " or " + names[last]
}

// completeWith offers the values of a flag to shell completion.
func completeWith(cmd *cobra.Command, flag string, values ...string) {
	if err := cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp)); err != nil {
		panic(err) // only a misspelt flag name can cause it
	}
}

// arguments requires one argument for each name.
func arguments(names ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch n := len(names); {
		case len(args) < n:
			return usageError(cmd, fmt.Errorf("missing argument: %s", strings.Join(names[len(args):], " and ")))
		case len(args) > n && slices.ContainsFunc(args, partOfList):
			return usageError(cmd, fmt.Errorf("unexpected argument %q: put a formula or a list that has spaces in quotes", args[n]))
		case len(args) > n:
			return usageError(cmd, fmt.Errorf("unexpected argument %q", args[n]))
		}
		return nil
	}
}

// partOfList reports whether an argument looks like a piece that the shell cut off at a space.
func partOfList(argument string) bool {
	_, err := numberlist.Parse(argument)
	return err == nil || strings.ContainsAny(argument, "=,+*^")
}
