//go:build !nodeonly

package main

import (
	"fmt"

	"github.com/wayahead-robotics/wayahead/internal/cli/atomicfile"
	"github.com/wayahead-robotics/wayahead/internal/cli/progress"
	"github.com/wayahead-robotics/wayahead/internal/report"
	"github.com/wayahead-robotics/wayahead/internal/sim/paper"
)

type paperCmd struct {
	Report string `default:"paper.html" placeholder:"FILE" help:"Where to write the page with every figure (default: ${default})."`
}

func (*paperCmd) Help() string {
	return `The paper is Simonetto, Mokhtari, Koppel, Leus and Ribeiro, "A Class of Prediction-Correction Methods for Time-Varying Convex Optimization" (arXiv 1509.05196).

Examples:

	wayahead paper
	wayahead paper --report figures.html > tables.txt`
}

func (c *paperCmd) Run(con console) error {
	page, err := atomicfile.Create(c.Report)
	if err != nil {
		return err
	}
	defer page.Discard()
	sections, err := runExperiments(con)
	if err != nil {
		return err
	}
	for _, section := range sections {
		for _, table := range section.Tables {
			fmt.Fprintln(con.out, table)
		}
	}
	if err := paper.Page(sections).Write(page); err != nil {
		return err
	}
	if err := page.Commit(); err != nil {
		return err
	}
	fmt.Fprintln(con.out, "The figures are in", c.Report)
	return nil
}

func runExperiments(con console) (sections []report.Section, err error) {
	experiments := paper.Experiments()
	bar := progress.New(con.err, "experiments", int64(len(experiments)))
	defer bar.Close()
	for _, experiment := range experiments {
		section, err := experiment()
		if err != nil {
			return nil, err
		}
		sections = append(sections, section)
		bar.Add(1)
	}
	return sections, nil
}
