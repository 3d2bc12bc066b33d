package doctor

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/cli/textfile"
	"github.com/wayahead-robotics/wayahead/internal/settings"
)

// walkingSpeed is that of an adult at ease, in m/s.
const walkingSpeed = 1.4

// noteSpeed is for a robot that is to follow somebody. The doctor never raises v_max, as it cannot know what is safe.
func (p *plan) noteSpeed() {
	if p.base != nil && p.config.Standoff > 0 && p.config.VMax < walkingSpeed {
		p.notes = append(p.notes, fmt.Sprintf("v_max is %v m/s, so a walker at %v m/s will get away: after a slow first run, "+
			"raise it to what the base can safely do.", p.config.VMax, walkingSpeed))
	}
}

// WriteSettings writes what was found as a file of that name: for ROS 2 a parameter file, else a plain one.
// given are the keys that the user has set. From then on, the report's command line uses the file.
func (r *Report) WriteSettings(w io.Writer, name string, given []string) error {
	p := &r.plan
	p.settings = nil
	var text strings.Builder
	comment := func(indent, format string, args ...any) {
		// Names come from the network, and a line break in one would end the comment.
		fmt.Fprintln(&text, indent+strings.TrimSpace("# "+textfile.Printable(fmt.Sprintf(format, args...))))
	}
	comment("", "Written by 'wayahead doctor'. 'wayahead config' lists every setting.")
	comment("", "Topics are not settings, so start with:")
	comment("", "  %s", r.commandLine([]string{"--config", name}))
	comment("", "")
	for _, role := range []bridge.Role{bridge.Target, bridge.Path, bridge.Odom, bridge.Scan} {
		if s := p.inputs[role]; s != nil {
			comment("", "%s is %s: %s, %s", role, s.name, s.kind.Name, r.describeContent(s))
		}
	}
	if kind := p.commandType(); kind != nil {
		comment("", "cmd_vel is %s: %s", p.base.Name, kind.Name)
	}
	for _, problem := range r.problems {
		comment("", "Still wrong: %s", problem)
	}
	indent := ""
	if r.ros2 {
		text.WriteString("/**/wayahead:\n  ros__parameters:\n")
		indent = "    "
	}
	section := func(title string, keys []string, notes ...string) {
		if len(keys) > 0 {
			text.WriteString("\n")
			comment(indent, "---- %s ----", title)
			for _, note := range notes {
				comment(indent, "%s", note)
			}
			text.Write(settings.Excerpt(p.config, keys, indent))
		}
	}
	unknown := p.unknowable()
	section("Only you know these. Check each before the robot moves.", unknown, p.notes...)
	section("Found, or given", slices.DeleteFunc(append(settings.Changed(p.config), given...), func(key string) bool {
		return slices.Contains(unknown, key)
	}))
	_, err := io.WriteString(w, text.String())
	return err
}

// unknowable lists the settings that no topic tells.
func (p *plan) unknowable() []string {
	keys := []string{"v_max", "a_max"}
	if p.config.Drive == "none" {
		return keys
	}
	if keys = append(keys, "w_max", "alpha_max", "drive", "standoff"); len(p.config.Footprint) == 0 {
		keys = append(keys, "zones.robot_radius")
	}
	return keys
}
