package replay

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/recording"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
)

// A Summary is what a person or a script needs to judge a run.
type Summary struct {
	Recording string `json:"recording"`
	Followed  string `json:"followed"`
	Odometry  string `json:"odometry,omitempty"`
	Frame     string `json:"frame"`
	Method    string `json:"method"`

	// Tables says which columns of each text file were read, and in what units.
	Tables []recording.Table `json:"tables,omitempty"`

	Samples Samples `json:"samples"`
	Scans   Scans   `json:"scans,omitzero"`
	Paths   int     `json:"paths"`

	Ticks   int     `json:"ticks"`
	Seconds float64 `json:"duration_s"`
	// States counts the ticks in each.
	States       map[string]int `json:"states"`
	TopSpeed     float64        `json:"top_speed_mps"`
	VMax         float64        `json:"v_max_mps"`
	SpeedLimited int            `json:"speed_limited_ticks"`
	Overruns     int            `json:"overruns"`

	Guard Guard `json:"guard,omitzero"`

	Error            *Distances `json:"error,omitempty"`
	ErrorUnpredicted *Distances `json:"error_without_prediction,omitempty"`

	Flight *Flight `json:"flight,omitempty"`
	Check  *Check  `json:"check,omitempty"`
	// Notes are what is wrong with the recording or the settings, a line each.
	Notes []string `json:"notes"`
}

// Samples describes the sightings of the target.
type Samples struct {
	Read     int `json:"read"`
	Accepted int `json:"accepted"`
	// Rejected counts the others by reason.
	Rejected map[string]int `json:"rejected"`
	Period   float64        `json:"period_s"`
	Delay    float64        `json:"delay_s"`
	Noise    float64        `json:"noise_m"`
}

// Scans counts the sweeps of the range sensors.
type Scans struct {
	Topics []string `json:"topics,omitempty"`
	Used   int      `json:"used"`
	// Dropped were stale, malformed, too large or without a transform.
	Dropped int `json:"dropped"`
}

// Distances sums up how far the waypoint was from the target's samples.
type Distances struct {
	Median float64 `json:"median_m"`
	P95    float64 `json:"p95_m"`
	RMS    float64 `json:"rms_m"`
	Worst  float64 `json:"worst_m"`
}

func (d *distribution) distances() *Distances {
	if d.n == 0 {
		return nil
	}
	return &Distances{Median: d.quantile(0.5), P95: d.quantile(0.95), RMS: math.Sqrt(d.squares / float64(d.n)), Worst: d.worst}
}

// Differs reports whether the run failed its check.
func (s *Summary) Differs() bool { return s.Check != nil && !s.Check.Passed }

func (s *Summary) describeInputs(chosen *choice, config controller.Config) {
	followed := []string{chosen.name(bridge.Target), chosen.name(bridge.Path), config.Path.File}
	if config.TargetFrame != "" {
		followed = append(followed, "the tf frame "+config.TargetFrame)
	}
	if bridge.FollowsByLaser(&config) {
		followed = append(followed, "a person in "+chosen.name(bridge.Scan))
	}
	s.Followed = cmp.Or(strings.Join(slices.DeleteFunc(followed, func(name string) bool { return name == "" }), " and "), "nothing")
	s.Odometry, s.Scans.Topics, s.Notes = chosen.name(bridge.Odom), chosen.names[bridge.Scan], append(s.Notes, chosen.notes...)
}

func (r *run) summarise() {
	s, m, stats, config := &r.summary, &r.meter, r.bridge.Stats(), r.config
	s.Frame, s.Method, s.VMax = r.bridge.Frame(), config.Method, config.VMax
	s.Paths, s.SpeedLimited, s.Overruns = stats.Paths, stats.SpeedLimited, stats.Overruns
	s.Ticks, s.Seconds, s.TopSpeed = m.ticks, m.seconds, math.Sqrt(m.topSpeedSquared)
	s.Error, s.ErrorUnpredicted = m.err.distances(), m.errUnpredicted.distances()
	s.States = map[string]int{}
	for state, count := range m.states {
		if count > 0 {
			s.States[controller.State(state).String()] = count
		}
	}
	s.Samples = Samples{
		Read: stats.Accepted, Accepted: stats.Accepted, Rejected: map[string]int{},
		Period: stats.SamplePeriod.Seconds(), Delay: m.delay.quantile(0.5), Noise: stats.Noise,
	}
	for reason, count := range stats.Rejections() {
		s.Samples.Rejected[reason.String()] = count
		s.Samples.Read += count
	}
	s.Scans.Used, s.Scans.Dropped = stats.Scans, stats.BadScans
	s.Tables = append(r.source.Tables(), s.Tables...)
	s.Notes = append([]string{}, slices.Concat(r.source.Notes(), r.job.beside(), s.Notes, r.bridge.Warnings())...)
	r.noteOversized()
	s.Notes = append(s.Notes, r.halts.notes()...)
	r.addNotes(stats)
}

// oversized names a topic that had messages over the limit.
type oversized struct {
	topic string
	role  bridge.Role
}

// noteOversized accounts for the messages that never reached the bridge, as they would not in a live node.
func (r *run) noteOversized() {
	s := &r.summary
	for _, o := range slices.SortedFunc(maps.Keys(r.tooLarge), func(a, b oversized) int { return cmp.Compare(a.topic, b.topic) }) {
		if o.role == bridge.Scan {
			s.Scans.Dropped += r.tooLarge[o]
		}
		s.Notes = append(s.Notes, fmt.Sprintf("messages on %s that were too large (over %d MiB), and dropped as in a live node: %d%s",
			o.topic, msgs.MaxMessageSize>>20, r.tooLarge[o], msgs.SizeRemedy(msgs.MaxMessageSize)))
	}
}

func (r *run) addNotes(stats bridge.Stats) {
	s, m := &r.summary, &r.meter
	note := func(applies bool, format string, args ...any) {
		if text := fmt.Sprintf(format, args...); applies && !slices.Contains(s.Notes, text) {
			s.Notes = append(s.Notes, text)
		}
	}
	moved := m.states[controller.Tracking]+m.states[controller.Arrived] > 0
	reason := r.bridge.Reason()
	note(!moved && !slices.ContainsFunc(s.Notes, func(note string) bool { return strings.Contains(note, reason) }) && reason != "", "%s", reason)
	// On a path without times, v_max is the pace that is asked for.
	note(2*s.SpeedLimited > s.Ticks && s.Paths == 0,
		"v_max limited most ticks (%s), so the error shows that limit and not the prediction: raise it above %g m/s with --set v_max=... if the robot can go faster",
		percent(s.SpeedLimited, s.Ticks), s.VMax)
	note(5*stats.Rejected(controller.Outlier) > s.Samples.Read, "many samples were outliers, as when two targets share a topic")
	note(s.Error != nil && (r.config.Tether.Mu1 > 0 || len(r.config.Zones.KeepOut)+len(r.config.Zones.Fence) > 0),
		"the error includes what the tether and the zones ask for, which the follower without prediction ignores")
	note(r.blockage != "", "%s", r.blockage)
	note(s.Overruns > 0, "ticks that ran out of budget: %d", s.Overruns)
	note(stats.Jumps > 0, "times that the target jumped elsewhere: %d", stats.Jumps)
	note(stats.ClockJumps > 0, "times that the clock jumped back: %d", stats.ClockJumps)
	note(stats.BadOdometry > 0, "odometry messages that were not usable: %d", stats.BadOdometry)
	note(m.gaps > 0, "gaps in the recording that were cut short, with no ticks after the first %v: %d", longestSilence, m.gaps)
	note(m.endless, "the waypoint never reached the end of the path")
}

// nothingFollowed is the error of a run that has no ticks.
func (s *Summary) nothingFollowed() error {
	causes := s.Notes
	if s.Samples.Read > 0 && s.Samples.Accepted == 0 {
		causes = append([]string{"no sample was usable: " + counts(s.Samples.Rejected)}, causes...)
	}
	return errors.New("there are no ticks; " + strings.Join(causes, "; "))
}
