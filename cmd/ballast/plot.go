package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/ballast/ballast/internal/chart"
)

// addPlotFlag gives a command --plot. Its job then sets outcome.figure.
func (a *app) addPlotFlag(cmd *cobra.Command, subject string) {
	cmd.Flags().StringVar(&a.flags.plot, "plot", "", "draw "+subject+" to `FILE`, .png or .svg")
	if err := cmd.MarkFlagFilename("plot", "png", "svg"); err != nil {
		panic(err) // only a misspelt flag name can cause it
	}
}

func (a *app) checkPlotName() error {
	if a.flags.plot == "" {
		return nil
	}
	if err := chart.CheckName(a.flags.plot); err != nil {
		return fmt.Errorf("--plot %w", err)
	}
	return nil
}

// savePlot honours --plot.
func (a *app) savePlot(o outcome) error {
	switch {
	case a.flags.plot == "":
		return nil
	case o.figure == nil:
		a.sayNotWritten(a.flags.plot)
		return nil
	}
	return chart.Write(a.flags.plot, o.figure())
}
