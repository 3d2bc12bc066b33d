//go:build !nodeonly

package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/wayahead-robotics/wayahead/internal/cli/progress"
	"github.com/wayahead-robotics/wayahead/internal/replay"
)

type replayCmd struct {
	Files []string `arg:"" optional:"" name:"file" sep:"none" help:"A ROS 1 bag, MCAP, db3 or text file, or a ROS 2 bag folder. Several are one run. Any other folder is a set of runs."`

	Topic string   `placeholder:"NAME" help:"What to follow: a topic of poses, odometry, lists or paths, or none. A lone one is found by itself."`
	Odom  string   `placeholder:"NAME" help:"The robot's own odometry, or none. Else /odom, unless that is what is followed."`
	Path  string   `placeholder:"NAME" help:"A topic of paths to follow, or none."`
	Scan  []string `placeholder:"NAME" help:"With obstacles, the topics of scans or clouds. Else /scan, or the only one."`

	Costmap string `placeholder:"NAME" help:"With obstacles, the topic of a costmap, or none. Else /costmap."`

	Columns []string `placeholder:"QUANTITY=COLUMN" help:"For text: the column of t, received, x, y, z, yaw, qx to qw, vx to vz or id, by name or number. A minus turns an axis round."`
	Units   []string `placeholder:"UNIT" help:"For text: its units, such as ms,mm,deg. A rate such as 30Hz counts rows, or the frames in t."`
	settingsFlags

	Out    string `placeholder:"FILE" help:"Write every tick to this CSV file; - is standard output."`
	Report string `placeholder:"FILE" help:"Write the run's plots as one HTML page."`
	JSON   bool   `name:"json" help:"Print the summary as JSON."`

	Check     string  `placeholder:"FILE" help:"Compare every tick with this baseline, and exit with 1 if one differs."`
	Tolerance float64 `placeholder:"1e-6" default:"1e-6" help:"The largest difference that passes, in each field's own unit."`
	Update    bool    `help:"Write the baseline instead of comparing with it."`
	JUnit     string  `name:"junit" placeholder:"FILE" help:"Write the outcome as JUnit XML, for CI."`
}

func (*replayCmd) Help() string {
	return `For a folder of recordings, --check, --out and --report name folders.

Examples:

	wayahead replay run.bag --topic /person/pose --set v_max=2 --out ticks.csv --report run.html
	wayahead replay run.mcap --set target_frame=person
	wayahead replay log.csv --columns t=stamp,x=east,y=north --units ms,mm
	wayahead replay --set path.file=lap.csv --report lap.html
	wayahead replay run.bag --check baseline.csv --update
	wayahead replay cases --check cases --junit result.xml`
}

func (c *replayCmd) Run(con console) error {
	if c.Update && c.Check == "" {
		return errors.New("--update needs the baseline's name; add --check FILE")
	}
	if c.Out == "-" {
		c.Out = "/dev/stdout"
	}
	if slices.ContainsFunc([]string{c.Out, c.Report, c.JUnit}, isStandardOutput) {
		con.out = con.err
	}
	job := replay.Job{
		Files: c.Files, Settings: c.sources(),
		Topics: replay.Topics{
			Follow: c.Topic, Odom: c.Odom, Path: c.Path, Scan: joined(c.Scan), Costmap: c.Costmap,
			Columns: joined(c.Columns), Units: joined(c.Units),
		},
		Out: c.Out, Report: c.Report, Baseline: c.Check, Update: c.Update, Tolerance: c.Tolerance,
	}
	if len(c.Files) == 1 && replay.IsFolder(c.Files[0]) {
		return c.runFolder(job, con)
	}
	return c.runOne(job, con)
}

func joined(items []string) replay.List { return replay.List(strings.Join(items, ",")) }

func isStandardOutput(name string) bool {
	file, _ := os.Stat(name)
	out, _ := os.Stdout.Stat()
	return os.SameFile(file, out)
}

func (c *replayCmd) runOne(job replay.Job, con console) error {
	one := &replay.Case{Name: strings.Join(c.Files, ", "), Job: job}
	err := c.runCases([]*replay.Case{one}, con)
	switch {
	case one.Failure != "":
		return errors.New(one.Failure)
	case err != nil:
		return err
	}
	if err := c.print(con.out, one.Summary, one.String()); err != nil || !one.Differs() {
		return err
	}
	return fmt.Errorf("%w: %v", errDiffers, one.Check.First)
}

func (c *replayCmd) runFolder(model replay.Job, con console) error {
	cases, err := replay.Plan(c.Files[0], model)
	if err == nil {
		err = c.runCases(cases, con)
	}
	if err != nil {
		return err
	}
	var text strings.Builder
	var passed, differing, failed int
	for _, one := range cases {
		text.WriteString(one.Verdict())
		switch {
		case one.Failure != "":
			failed++
		case one.Differs():
			differing++
		case one.Skipped == "":
			passed++
		}
	}
	fmt.Fprintf(&text, "%d passed, %d failed\n", passed, differing+failed)
	switch err := c.print(con.out, cases, text.String()); {
	case err != nil:
		return err
	case failed > 0:
		return fmt.Errorf("%d of the recordings could not be run; the list says why", failed)
	case differing > 0:
		return fmt.Errorf("%w in %d of the recordings; if it is meant, accept it with --update", errDiffers, differing)
	}
	return nil
}

func (c *replayCmd) runCases(cases []*replay.Case, con console) error {
	const steps = 1000
	bar := progress.New(con.err, "replaying", steps)
	defer bar.Close()
	return replay.RunAll(cases, c.JUnit, func(share float64) { bar.Set(int64(share * (steps - 1))) })
}

func (c *replayCmd) print(w io.Writer, value any, text string) error {
	if !c.JSON {
		_, err := io.WriteString(w, text)
		return err
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}
