package sim

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/report"
	"github.com/wayahead-robotics/wayahead/internal/settings"
)

// Named returns the demo's scenario of that name.
func Named(name string) (*Scenario, error) {
	var names []string
	for _, scenario := range Scenarios() {
		if strings.EqualFold(scenario.Name, name) {
			return scenario, nil
		}
		names = append(names, scenario.Name)
	}
	return nil, fmt.Errorf("there is no scenario %q: choose one of %s", name, strings.Join(names, ", "))
}

// A Demo is a scenario's run beside a follower without prediction.
type Demo struct {
	// Summary is for a terminal.
	Summary string
	Report  *report.Run
}

// Demo runs the scenario twice, with the same noise.
func (s *Scenario) Demo() (*Demo, error) {
	if s.Config.Drive == "none" {
		return nil, errors.New("the demo's robot takes cmd_vel: set drive to diff or holonomic")
	}
	page := &report.Run{
		Title: "wayahead demo: " + s.Name, Subtitle: s.About, Config: s.Config, Settings: string(settings.Marshal(s.Config)),
		ErrorCaption: "The simulated robot's true " + s.measure() + ".",
	}
	other, otherName, err := s.Unpredicted()
	if err != nil {
		return nil, err
	}
	var otherErrors []float64
	theirs := s.Run(other, func(m Moment) {
		otherErrors = append(otherErrors, m.Error)
		page.Unpredicted(m.Robot.Position)
	})

	follower, err := s.NewWayahead(s.Config)
	if err != nil {
		return nil, err
	}
	follower.OnTick = page.Tick
	follower.OnSample = func(sample controller.Sample, verdict controller.Rejection) {
		page.Sample(sample.Received, sample.Position, verdict)
	}
	ours := s.Run(follower, func(m Moment) {
		otherError := math.NaN()
		if len(otherErrors) > 0 {
			otherError, otherErrors = otherErrors[0], otherErrors[1:]
		}
		page.Error(m.Time, m.Error, otherError)
		page.Robot(m.Robot.Position)
		page.Target(m.Target)
	})

	page.Facts = []report.Fact{
		{Label: "RMS error", Value: centimetres(ours.RMS)},
		{Label: "With " + otherName, Value: centimetres(theirs.RMS)},
		{Label: "Worst error", Value: centimetres(ours.Worst)},
		{Label: "Simulated time", Value: fmt.Sprintf("%.1f s", ours.Seconds)},
	}
	table := report.Table{Header: []string{"follower", "RMS", "worst", "time"}, Rows: [][]string{ours.row("wayahead"), theirs.row(otherName)}}
	summary := fmt.Sprintf("%s\n\nThe robot's %s%s:\n%s%s", s.About, s.measure(), s.counted(), table, follower.remarks())
	return &Demo{Summary: summary, Report: page}, nil
}

// measure says what a Moment's Error is.
func (s *Scenario) measure() string {
	switch {
	case s.Target == nil:
		return "distance from the path"
	case s.Config.Standoff > 0:
		return "error in the standoff"
	}
	return "distance from the target"
}

// counted says which part of the run a Result covers.
func (s *Scenario) counted() (part string) {
	if s.WarmUp > 0 {
		part = fmt.Sprintf(", after the first %g s", s.WarmUp)
	}
	if len(s.Config.Zones.KeepOut)+len(s.Config.Zones.Fence) > 0 {
		part += ", while the target is clear of the zones"
	}
	return part
}

func (r Result) row(name string) []string {
	return []string{name, centimetres(r.RMS), centimetres(r.Worst), fmt.Sprintf("%.1f s", r.Seconds)}
}

func centimetres(metres float64) string {
	if math.IsNaN(metres) {
		return "none"
	}
	return fmt.Sprintf("%.1f cm", 100*metres)
}

// remarks are what else a reader needs to judge the run by.
func (w *Wayahead) remarks() string {
	lines, stats := w.Warnings(), w.Stats()
	for reason, count := range stats.Rejections() {
		lines = append(lines, fmt.Sprintf("Samples rejected as %v: %d", reason, count))
	}
	if 2*stats.SpeedLimited > stats.Ticks {
		lines = append(lines, "v_max limited most ticks: the robot is too slow for this target")
	}
	if len(lines) == 0 {
		return ""
	}
	return "\n" + strings.Join(lines, "\n") + "\n"
}
