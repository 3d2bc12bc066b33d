package sim

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge"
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

// A Demo is a scenario's run beside another follower.
type Demo struct {
	// Summary is for a terminal.
	Summary string
	Report  *report.Run
}

// Demo runs the scenario twice, with the same noise.
func (s *Scenario) Demo() (*Demo, error) {
	if s.Config.Drive == "none" {
		return nil, errors.New("the demo's robot takes cmd_vel: set drive to diff, holonomic or car")
	}
	follower, err := s.NewWayahead(s.Config)
	if err != nil {
		return nil, err
	}
	other, otherName, err := s.other()
	if err != nil {
		return nil, err
	}
	page := &report.Run{
		Title: "wayahead demo: " + s.Name, Subtitle: s.About, Config: s.Config, Settings: string(settings.Marshal(s.Config)),
		ErrorCaption: "The simulated robot's true " + s.measure() + ".", Other: otherName,
		View: follower.View, Scenery: s.scenery(), BodyRadius: BodyRadius,
	}
	var otherGaps []float64
	theirs := s.Run(other, func(m Moment) {
		otherGaps = append(otherGaps, m.Gap)
		page.OtherPosition(m.Robot.Position)
	})

	follower.OnTick = page.Tick
	if !bridge.UsesTargets(&s.Config) {
		follower.Watch(func(sample controller.Sample, verdict controller.Rejection) { follower.OnSample(sample, verdict) }, nil)
	}
	follower.OnSample = func(sample controller.Sample, verdict controller.Rejection) {
		page.Sample(sample.Received, sample.Position, verdict)
	}
	ours := s.Run(follower, func(m Moment) {
		otherGap := math.NaN()
		if len(otherGaps) > 0 {
			otherGap, otherGaps = otherGaps[0], otherGaps[1:]
		}
		s.draw(page, m, otherGap)
	})

	table := report.Table{Header: []string{"follower"}, Rows: [][]string{{"wayahead"}, {otherName}}}
	for _, figure := range s.figures() {
		table.Header = append(table.Header, figure.heading)
		table.Rows[0], table.Rows[1] = append(table.Rows[0], figure.of(ours)), append(table.Rows[1], figure.of(theirs))
		if figure.label != "" {
			page.Facts = append(page.Facts, report.Fact{Label: figure.label, Value: figure.of(ours), Beside: otherName + ": " + figure.of(theirs)})
		}
	}
	summary := fmt.Sprintf("%s\n%s\nRMS and worst are the robot's %s%s.\nAcceleration, jerk and turning are the RMS of cmd_vel's.\n%s",
		s.About, table, s.measure(), s.counted(), follower.remarks())
	return &Demo{Summary: summary, Report: page}, follower.err
}

func (s *Scenario) draw(page *report.Run, m Moment, otherGap float64) {
	page.Robot(controller.Odometry{Position: m.Robot.Position, Velocity: m.Robot.Velocity, Yaw: m.Robot.Yaw, YawRate: m.Robot.YawRate})
	people := make([]r3.Vec, len(s.World.People))
	for i, person := range s.World.People {
		people[i] = person(Since(m.Time))
	}
	if s.Target == nil {
		page.Truth(s.Path[len(s.Path)-1], people)
	} else {
		page.Truth(m.Target, people)
		page.Target(m.Target)
	}
	if s.keepsGap() {
		page.Gap(m.Time, m.Gap, otherGap)
	} else {
		page.Error(m.Time, m.Error, otherGap)
	}
}

func (s *Scenario) keepsGap() bool { return s.Target != nil && s.Config.Standoff > 0 }

func (s *Scenario) scenery() []report.Series {
	gap := report.Point{X: math.NaN()}
	point := func(v r3.Vec) report.Point { return report.Point{X: v.X, Y: v.Y} }
	path := report.Series{Name: "path", Color: report.Grey, Style: report.Dashed}
	for _, at := range s.Path {
		path.Points = append(path.Points, point(at))
	}
	walls := report.Series{Name: "walls and posts", Color: report.Grey}
	for _, wall := range s.World.Walls {
		walls.Points = append(walls.Points, point(wall.From), point(wall.To), gap)
	}
	posts := report.Series{Name: walls.Name, Color: report.Grey, Style: report.Area}
	for _, post := range s.World.Posts {
		posts.Points = append(append(posts.Points, report.Circle(post.Center.X, post.Center.Y, post.Radius)...), gap)
	}
	return []report.Series{path, walls, posts}
}

// A figure is a column of the summary and, if it has a label, a headline of the page.
type figure struct {
	heading, label string
	of             func(Result) string
}

// figures returns those that mean something in the scenario.
func (s *Scenario) figures() []figure {
	figures := []figure{
		{"RMS", "RMS error", func(r Result) string { return centimetres(r.RMS) }},
		{"worst", "", func(r Result) string { return centimetres(r.Worst) }},
	}
	if s.keepsGap() {
		figures = append(figures, figure{"closest", "Closest to the target", func(r Result) string { return centimetres(r.Closest) }})
	}
	if len(s.World.Walls)+len(s.World.Posts)+len(s.World.People) > 0 {
		// Off its line is where a robot should be, with something in the way.
		figures[0].label = ""
		figures = append(figures, figure{"clearance", "Least clearance", func(r Result) string {
			switch {
			case r.Clearance == 0 || r.Bumps > 0:
				return "contact"
			case r.Passing == 0:
				return "walked into"
			}
			return centimetres(min(r.Clearance, r.Passing))
		}})
	}
	return append(figures,
		figure{"acceleration", "RMS acceleration", func(r Result) string { return fmt.Sprintf("%.2f m/s²", r.Acceleration) }},
		figure{"jerk", "RMS jerk", func(r Result) string { return fmt.Sprintf("%.1f m/s³", r.Jerk) }},
		figure{"turning", "", func(r Result) string { return fmt.Sprintf("%.2f rad/s²", r.TurnAcceleration) }},
		figure{"time", "", func(r Result) string { return fmt.Sprintf("%.1f s", r.Seconds) }},
	)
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
