package main

import (
	"context"
	"fmt"
	"os"
	"time"

	"go.uber.org/zap"

	"github.com/wayahead-robotics/wayahead/internal/node"
	"github.com/wayahead-robotics/wayahead/internal/node/doctor"
)

type doctorCmd struct {
	settingsFlags
	Listen time.Duration `default:"4s" help:"How long to listen."`
	rosFlags
}

func (*doctorCmd) Help() string {
	return `Topics that are remapped as for 'wayahead run', and settings from --config and --set, are taken
as decided. The rest is guessed. The exit code is 1 if something is wrong.

Examples:

	wayahead doctor
	wayahead doctor --config robot.yaml --listen 10s`
}

func (c *doctorCmd) Run(con console) error {
	if c.Listen <= 0 {
		return fmt.Errorf("--listen is %v; give a time such as 5s", c.Listen)
	}
	config, err := c.sources().Load()
	if err != nil {
		return err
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
	var given []string
	if c.Config != "" {
		given = append(given, "--config", c.Config)
	}
	for _, setting := range c.Set {
		given = append(given, "--set", setting)
	}
	if err := report.Write(con.out, given); err != nil || report.Problems() == 0 {
		return err
	}
	return finding(fmt.Sprintf("things that are wrong: %d", report.Problems()))
}

// A finding ends the program as a check that found a difference does.
type finding string

func (f finding) Error() string      { return string(f) }
func (finding) Is(target error) bool { return target == errDiffers }
