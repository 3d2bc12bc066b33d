package replay

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/wayahead-robotics/wayahead/internal/cli/textfile"
	"github.com/wayahead-robotics/wayahead/internal/recording"
)

// String lays the summary out for a person.
func (s *Summary) String() string {
	var text strings.Builder
	line := func(label, format string, args ...any) {
		fmt.Fprintf(&text, "%-9s%s\n", label, textfile.Printable(fmt.Sprintf(format, args...)))
	}
	line("followed", "%s", s.subtitle())
	for _, table := range s.Tables {
		line("columns", "%s", describeTable(table, len(s.Tables) > 1))
	}
	if s.Samples.Read > 0 {
		line("samples", "%v", s.Samples)
	}
	if s.Scans.Topics != nil || s.Scans.Used+s.Scans.Dropped > 0 {
		line("scans", "%v", s.Scans)
	}
	if s.Paths > 0 {
		line("paths", "%d", s.Paths)
	}
	line("ticks", "%d in %.1f s: %s", s.Ticks, s.Seconds, s.describeStates())
	line("speed", "up to %.3g m/s; v_max is %g, and limited %s of the ticks", s.TopSpeed, s.VMax, percent(s.SpeedLimited, s.Ticks))
	for _, braking := range s.Guard.lines() {
		line("guard", "%s", braking)
	}
	if s.Error != nil {
		const row = "%-15s%10s%10s%10s%10s"
		line("error", row, "", "median", "95%", "RMS", "worst")
		labels := []string{s.Method, "no prediction"}
		for i, d := range []*Distances{s.Error, s.ErrorUnpredicted} {
			if d != nil {
				line("", row, labels[i], length(d.Median), length(d.P95), length(d.RMS), length(d.Worst))
			}
		}
		line("", "%s", errorMeaning)
		line("", "%s", unpredictedMeaning)
	}
	if s.Flight != nil {
		line("flight", "%v", s.Flight)
	}
	if s.Check != nil {
		line("check", "%v", s.Check)
	}
	for _, note := range s.Notes {
		line("note", "%s", note)
	}
	return text.String()
}

const (
	errorMeaning       = "The distance to each sample at its stamp, sensor noise included."
	unpredictedMeaning = "No prediction: straight for the newest sample, with v_max as its only limit."
)

func (s *Summary) subtitle() string {
	text := s.Followed
	if s.Frame != "" {
		text += " in the frame " + s.Frame
	}
	if s.Odometry != "" {
		text += ", with the robot on " + s.Odometry
	}
	return text
}

func (s *Summary) describeStates() string {
	var shares []string
	for _, state := range commonestFirst(s.States) {
		shares = append(shares, percent(s.States[state], s.Ticks)+" "+state)
	}
	return strings.Join(shares, ", ")
}

func (s Samples) String() string {
	text := fmt.Sprintf("%d, all used", s.Read)
	if s.Accepted < s.Read {
		text = fmt.Sprintf("%d, %d used (rejected: %s)", s.Read, s.Accepted, counts(s.Rejected))
	}
	if s.Period > 0 {
		text += fmt.Sprintf("; %.3g Hz, %.0f ms late", 1/s.Period, s.Delay*1e3)
	}
	if s.Noise > 0 {
		text += ", noise about " + length(s.Noise)
	}
	return text
}

func describeTable(table recording.Table, withName bool) string {
	var uses []string
	for _, use := range table.Uses {
		uses = append(uses, use.String())
	}
	if withName {
		return table.File + ": " + strings.Join(uses, "; ")
	}
	return strings.Join(uses, "; ")
}

func (s Scans) String() string {
	text := fmt.Sprintf("%d, all used", s.Used)
	if s.Dropped > 0 {
		text = fmt.Sprintf("%d, %d used", s.Used+s.Dropped, s.Used)
	}
	if s.Topics != nil {
		text += "; on " + list(s.Topics)
	}
	return text
}

func (f *Flight) String() string {
	switch {
	case f.Identical:
		return fmt.Sprintf("identical to the live run, bit for bit, in all %d ticks", f.Ticks)
	case f.Differing == 0:
		return "not compared with the live run, as another rate gives other ticks"
	case f.Changed:
		return fmt.Sprintf("with these settings, %d of the %d live ticks come out otherwise, the first at t=%s", f.Differing, f.Ticks, f.First)
	}
	return fmt.Sprintf("%d of the %d live ticks come out otherwise, the first at t=%s: another release or architecture flew it, or the bag was rewritten",
		f.Differing, f.Ticks, f.First)
}

func commonestFirst(count map[string]int) []string {
	return slices.SortedFunc(maps.Keys(count), func(a, b string) int { return cmp.Or(count[b]-count[a], cmp.Compare(a, b)) })
}

func counts(count map[string]int) string {
	var items []string
	for _, name := range commonestFirst(count) {
		items = append(items, fmt.Sprint(count[name], " ", name))
	}
	return strings.Join(items, ", ")
}

// percent never rounds a few to none, or most to all.
func percent(part, whole int) string {
	switch share := 100 * float64(part) / float64(max(whole, 1)); {
	case part == 0 || part == whole:
		return fmt.Sprintf("%.0f%%", share)
	case share < 0.1:
		return "<0.1%"
	default:
		return fmt.Sprintf("%.1f%%", min(share, 99.9))
	}
}

func length(metres float64) string {
	switch {
	case metres < 0.01:
		return fmt.Sprintf("%.1f mm", metres*1e3)
	case metres < 1:
		return fmt.Sprintf("%.1f cm", metres*1e2)
	}
	return fmt.Sprintf("%.2f m", metres)
}
