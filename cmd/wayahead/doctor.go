package main

import (
	"context"
	"fmt"
	"os"
	"time"

	"go.uber.org/zap"

	"github.com/wayahead-robotics/wayahead/internal/cli/atomicfile"
	"github.com/wayahead-robotics/wayahead/internal/node"
	"github.com/wayahead-robotics/wayahead/internal/node/doctor"
)

type doctorCmd struct {
	settingsFlags
	Listen time.Duration `default:"4s" help:"How long to listen."`
	Write  string        `placeholder:"FILE" help:"Write the settings that it finds to this new file, with comments."`
	rosFlags
}

func (*doctorCmd) Help() string {
	return `Topics that are remapped as for 'wayahead run', and settings from --config and --set, are taken
as decided. The rest is guessed. The exit code is 1 if something is wrong.

Examples:

	wayahead doctor --write robot.yaml
	wayahead doctor --config robot.yaml --listen 10s`
}

func (c *doctorCmd) Run(con console) error {
	if c.Listen <= 0 {
		return fmt.Errorf("--listen is %v; give a time such as 5s", c.Listen)
	}
	config, keys, err := c.sources().LoadGiven()
	if err != nil {
		return err
	}
	var file *atomicfile.File
	if c.Write != "" {
		if file, err = createNew(c.Write); err != nil {
			return err
		}
		defer file.Discard()
	}
	ctx, release := node.UntilSignalled(context.Background())
	defer release()
	// A name of its own, since in ROS 1 a namesake would be shut down.
	ros, err := node.Connect(ctx, fmt.Sprint("wayahead_doctor_", os.Getpid()), c.ROSArgs, zap.NewNop())
	if err != nil {
		return err
	}
	report, err := doctor.Examine(ctx, ros, config, c.Listen)
	ros.Close()
	if err != nil {
		return err
	}
	given := c.arguments()
	if file != nil {
		if err := report.WriteSettings(file, c.Write, keys); err != nil {
			return err
		}
		if err := file.Commit(); err != nil {
			return err
		}
		given = settingsFlags{Config: c.Write}.arguments()
	}
	if err := report.Write(con.out, given); err != nil || report.Problems() == 0 {
		return err
	}
	return finding(fmt.Sprintf("things that are wrong: %d", report.Problems()))
}

// createNew refuses a file that has content, as somebody may have tuned it.
func createNew(name string) (*atomicfile.File, error) {
	if info, err := os.Stat(name); err == nil && info.Mode().IsRegular() && info.Size() > 0 {
		return nil, fmt.Errorf("%s exists already; give --write another name, and --config %s to start from it", name, name)
	}
	return atomicfile.Create(name)
}

// A finding ends the program as a check that found a difference does.
type finding string

func (f finding) Error() string      { return string(f) }
func (finding) Is(target error) bool { return target == errDiffers }
