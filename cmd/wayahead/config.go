package main

import (
	"github.com/wayahead-robotics/wayahead/internal/settings"
)

// settingsFlags are the flags of every command that runs the controller.
type settingsFlags struct {
	Config string   `placeholder:"FILE" help:"Read settings from this YAML file, which may be a ROS 2 parameter file."`
	Set    []string `placeholder:"KEY=VALUE" sep:"none" help:"Change one setting; the value is YAML. May be repeated."`
}

func (f settingsFlags) sources() settings.Sources {
	return settings.Sources{File: f.Config, Set: f.Set}
}

// arguments spells the flags out again.
func (f settingsFlags) arguments() (words []string) {
	if f.Config != "" {
		words = append(words, "--config", f.Config)
	}
	for _, setting := range f.Set {
		words = append(words, "--set", setting)
	}
	return words
}

type configCmd struct {
	settingsFlags
}

func (*configCmd) Help() string {
	return `Examples:

	wayahead config > robot.yaml
	wayahead config --config robot.yaml --set 'start=[0, 1.5]'`
}

func (c *configCmd) Run(con console) error {
	config, err := c.sources().Load()
	if err != nil {
		return err
	}
	_, err = con.out.Write(settings.Commented(config))
	return err
}
