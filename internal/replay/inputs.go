package replay

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/cli/textfile"
	"github.com/wayahead-robotics/wayahead/internal/recording"
	"github.com/wayahead-robotics/wayahead/internal/recording/track"
)

// Topics names what to take from a recording. An empty name is chosen from what is there,
// and "none" takes nothing.
type Topics struct {
	// Follow is a topic of targets, of paths or of tf.
	Follow string `yaml:"topic"`
	Odom   string `yaml:"odom"`
	Path   string `yaml:"path"`
	Scan   List   `yaml:"scan"`
	// Costmap also stands for the topic of its updates.
	Costmap string `yaml:"costmap"`
	// Columns and Units are those of a track.Layout.
	Columns List `yaml:"columns"`
	Units   List `yaml:"units"`
}

// A List has commas between its items.
type List string

// UnmarshalYAML also takes a sequence, and a mapping for items of the form a=b.
func (l *List) UnmarshalYAML(node *yaml.Node) error {
	text := node.Value
	for i, item := range node.Content {
		switch {
		case item.Kind != yaml.ScalarNode:
			return fmt.Errorf("line %d: an item of a list is no plain value", item.Line)
		case node.Kind == yaml.MappingNode && i%2 == 1:
			text += "="
		case i > 0:
			text += ","
		}
		text += item.Value
	}
	*l = List(text)
	return nil
}

func (l List) items() []string {
	return strings.FieldsFunc(string(l), func(r rune) bool { return r == ',' || r == ' ' })
}

// read lays a case's file over the flags.
func (t *Topics) read(name string) error {
	file, err := os.Open(name)
	if err != nil {
		return err
	}
	defer file.Close()
	const maxSize = 64 << 10
	decoder := yaml.NewDecoder(textfile.NewReader(io.LimitReader(file, maxSize)))
	decoder.KnownFields(true)
	if err := decoder.Decode(t); err != nil && !errors.Is(err, io.EOF) {
		return fmt.Errorf("%s: %s; it takes the keys topic, odom, path, scan, costmap, columns and units", name, strings.Join(strings.Fields(err.Error()), " "))
	}
	return nil
}

// onlyUsual reports whether each role is left the topic that a live node subscribes to.
func (t Topics) onlyUsual() bool {
	for role, name := range map[bridge.Role]string{
		bridge.Target: t.Follow, bridge.Odom: t.Odom, bridge.Path: t.Path, bridge.Scan: string(t.Scan), bridge.Costmap: t.Costmap,
	} {
		if name != "" && recording.TopicName(name) != recording.TopicName(role.String()) {
			return false
		}
	}
	return true
}

func (job Job) layout() track.Layout {
	config, _ := job.configure(controller.DefaultConfig()) // Bad settings are for the run to report.
	return track.Layout{Columns: string(job.Topics.Columns), Units: string(job.Topics.Units), Topic: job.Topics.Follow, Target: config.TargetID}
}

// loadPath reads path.file, if it is set. The flags for columns are its own where no recording is text.
func (r *run) loadPath(config controller.Config) ([]controller.PathPoint, error) {
	var layout *track.Layout
	if len(r.source.Tables()) == 0 {
		layout = new(r.job.layout())
	}
	if config.Path.File == "" {
		if layout != nil && layout.IsSet() && !r.job.inFolder {
			return nil, errors.New("--columns and --units are for text, and no file here is; drop them")
		}
		return nil, nil
	}
	path, err := track.LoadPath(config.Path.File, layout)
	r.summary.Tables = append(r.summary.Tables, recording.Table{File: config.Path.File, Uses: path.Uses})
	for _, note := range path.Notes {
		r.summary.Notes = append(r.summary.Notes, config.Path.File+": "+note)
	}
	return path.Points, err
}
