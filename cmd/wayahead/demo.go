//go:build !nodeonly

package main

import (
	"fmt"

	"github.com/wayahead-robotics/wayahead/internal/cli/atomicfile"
	"github.com/wayahead-robotics/wayahead/internal/sim"
)

type demoCmd struct {
	settingsFlags

	Scenario string `arg:"" optional:"" default:"stop" help:"One of the scenarios above."`
	Report   string `default:"wayahead-demo.html" placeholder:"FILE" help:"Write the report page here (default ${default}); empty for none."`
}

func (*demoCmd) Help() string {
	help := "Scenarios:\n\n"
	for _, scenario := range sim.Scenarios() {
		help += scenario.Name + ": " + scenario.About + ".\n\n"
	}
	return help + `Examples:

	wayahead demo
	wayahead demo building
	wayahead demo eight --report eight.html
	wayahead demo zones --set drive=diff`
}

func (c *demoCmd) Run(con console) error {
	scenario, err := sim.Named(c.Scenario)
	if err != nil {
		return err
	}
	if scenario.Config, err = c.sources().Over(scenario.Config); err != nil {
		return err
	}
	demo, err := scenario.Demo()
	if err != nil {
		return err
	}
	if _, err := fmt.Fprint(con.out, demo.Summary); err != nil || c.Report == "" {
		return err
	}
	if err := atomicfile.Write(c.Report, demo.Report.Write); err != nil {
		return err
	}
	_, err = fmt.Fprintln(con.out, "\nReport:", c.Report)
	return err
}
