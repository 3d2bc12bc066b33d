package doctor

import (
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/cli/textfile"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
)

// Write prints the report. given are the user's own arguments for settings, which the
// suggested command line repeats.
func (r *Report) Write(w io.Writer, given []string) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	section := func(title string, rows ...[]string) {
		fmt.Fprintln(table, title)
		if len(rows) == 0 {
			rows = [][]string{{"none"}}
		}
		for _, row := range rows {
			for i := range row {
				row[i] = textfile.Printable(row[i])
			}
			fmt.Fprintln(table, "  "+strings.TrimRight(strings.Join(row, "\t"), "\t"))
		}
		fmt.Fprintln(table)
	}
	fmt.Fprintf(table, "Listened for %v to a graph of %d topics. * marks what the command below uses.\n\n", r.listened, len(r.graph))
	section("Targets", append(r.describeStreams(bridge.Target), r.describeFrames()...)...)
	section("Paths", r.describeStreams(bridge.Path)...)
	section("Odometry", r.describeStreams(bridge.Odom)...)
	section("Scans", r.describeStreams(bridge.Scan)...)
	section("Who hears cmd_vel", r.describeBases()...)
	section("tf", r.describeTree()...)
	section("Clock", []string{r.describeClock()})
	section("What is wrong", rowsOf(r.problems)...)
	section("Start with", rowsOf(append([]string{r.commandLine(given)}, r.plan.notes...))...)
	return table.Flush()
}

func rowsOf(lines []string) (rows [][]string) {
	for _, line := range lines {
		rows = append(rows, []string{line})
	}
	return rows
}

func marked(name string, chosen bool) string {
	if chosen {
		return "* " + name
	}
	return "  " + name
}

func (r *Report) describeStreams(role bridge.Role) (rows [][]string) {
	for _, s := range r.streams {
		chosen := r.plan.inputs[role] == s
		if !role.Accepts(s.kind) || role == bridge.Target && s.kind == msgs.OdometryType && !chosen {
			continue
		}
		row := []string{marked(s.name, chosen), s.kind.Name, "silent"}
		if s.count > 0 {
			row = append(row[:2], s.describeRate(), s.describeDelay(), r.describeContent(s))
		}
		rows = append(rows, row)
	}
	return rows
}

func (s *survey) describeRate() string {
	if s.rate() == 0 {
		return "once"
	}
	return fmt.Sprintf("%.1f Hz", s.rate())
}

func (s *survey) describeDelay() string {
	switch delay, known := s.delay(); {
	case len(s.delays) == 0 && s.frame != "":
		return "no stamps"
	case !known:
		return "-"
	case delay.Abs().Hours() > 1:
		return "another clock"
	default:
		return fmt.Sprintf("delay %.3f s", delay.Seconds())
	}
}

func (r *Report) describeContent(s *stream) string {
	if slices.Contains(msgs.ListTypes, s.kind) && s.most == 0 {
		return "empty"
	}
	text := fmt.Sprintf("in %q", s.frame)
	if s.child != "" {
		text = fmt.Sprintf("%q %s", s.child, text)
	}
	if robot := r.plan.inputs[bridge.Odom]; robot != nil && robot.frame != "" && s.frame != "" && r.tree.Root(s.frame) != r.tree.Root(robot.frame) {
		text += fmt.Sprintf(", which tf does not join to %q", robot.frame)
	}
	if s.most > 1 {
		text += fmt.Sprintf(", up to %d at a time", s.most)
	}
	if len(s.ids) > 0 {
		text += ", ids " + strings.Join(s.ids, " ")
	}
	return text
}

func (r *Report) describeFrames() (rows [][]string) {
	for _, frame := range r.likelyFrames() {
		rows = append(rows, []string{marked(frame, frame == r.plan.config.TargetFrame), "a tf frame"})
	}
	return rows
}

func (r *Report) describeBases() (rows [][]string) {
	nodes := func(endpoints []transport.Endpoint) (names []string) {
		for _, endpoint := range endpoints {
			names = append(names, endpoint.Node)
		}
		slices.Sort(names)
		return slices.Compact(names)
	}
	for _, topic := range r.commandTopics() {
		row := []string{marked(topic.Name, topic == r.plan.base), topic.Subscribers[0].Type, "heard by " + strings.Join(nodes(topic.Subscribers), ", ")}
		if len(topic.Publishers) > 0 {
			row = append(row, "sent by "+strings.Join(nodes(topic.Publishers), ", "))
		}
		rows = append(rows, row)
	}
	return rows
}

func (r *Report) describeTree() (rows [][]string) {
	const mostNamed = 12
	for _, root := range r.tree.roots() {
		below := slices.DeleteFunc(slices.Sorted(slices.Values(r.tree.children)), func(child string) bool { return r.tree.Root(child) != root })
		if len(below) > mostNamed {
			below = append(below[:mostNamed], fmt.Sprintf("and %d more", len(below)-mostNamed))
		}
		rows = append(rows, []string{root + " holds " + strings.Join(below, ", ")})
	}
	return rows
}

func (r *Report) describeClock() string {
	c := &r.clock
	if !c.inUse {
		return "this computer's; nobody publishes /clock"
	}
	text := "simulated, from /clock"
	if span := c.latestHeard.Sub(c.firstHeard); span > 0 {
		text += fmt.Sprintf(", at %.2f times real time", c.latest.Sub(c.first).Seconds()/span.Seconds())
	}
	if !r.ros2 {
		text += "; the parameter /use_sim_time must be true"
	}
	return text
}

var plainWord = regexp.MustCompile(`^[\w/.:=,+-]+$`)

func (r *Report) commandLine(given []string) string {
	words := append([]string{"wayahead", "run"}, given...)
	for _, setting := range r.plan.settings {
		words = append(words, "--set", setting)
	}
	if r.ros2 {
		words = append([]string{"ros2", "run", "wayahead"}, words...)
	}
	if r.ros2 && len(r.plan.remaps) > 0 {
		words = append(words, "--ros-args")
	}
	for _, remap := range r.plan.remaps {
		if r.ros2 && remap == simulatedTime {
			words = append(words, "-p")
		} else if r.ros2 {
			words = append(words, "-r")
		}
		words = append(words, remap)
	}
	// Names come from the network, and the line is for a shell.
	for i, word := range words {
		if !plainWord.MatchString(word) {
			words[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(words, " ")
}
