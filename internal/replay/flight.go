package replay

import (
	"bytes"
	"cmp"
	"reflect"
	"slices"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/recording/flight"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/timing"
)

// Flight compares the replay of a flight record with what was sent live.
type Flight struct {
	// Identical says that every message is the same, bit for bit.
	Identical bool `json:"identical"`
	// Ticks counts those that published live, and Differing those that came out otherwise.
	Ticks     int `json:"ticks"`
	Differing int `json:"differing_ticks"`
	// First is the time of the first of those.
	First string `json:"first_difference_t,omitempty"`
	// Changed says that the user's settings differ from the recorded ones.
	Changed bool `json:"settings_changed"`
}

// A pilot repeats a flight: the same calls in the same order, and each tick with its
// recorded time and number of steps.
type pilot struct {
	player
	result   *Flight
	encoding msgs.Encoding
	// ownSchedule says that the user has changed the rate, so that the recorded ticks do not apply.
	ownSchedule bool
	// ownPath is a path file that the user has named, until it is followed.
	ownPath     []controller.PathPoint
	pathChanged bool
	err         error

	// replayed holds the messages of the last tick that have not yet met their live twins.
	replayed bridge.Encoded
	tickTime timing.Time
	differs  bool
	steps    timing.Counted
}

func (r *run) fly() error {
	p := &pilot{player: player{run: r}, result: new(Flight), encoding: flight.Encoding(r.source)}
	if err := cmp.Or(flight.Fly(r.source, p), p.err); err != nil {
		return err
	}
	r.summary.Followed, r.summary.Flight = "what the node did", p.result
	if p.result.Identical = p.result.Differing == 0 && !p.ownSchedule; p.ownSchedule {
		return p.tickBefore(p.now + 1)
	}
	return nil
}

func (p *pilot) Settings(recorded controller.Config) error {
	config, err := p.job.configure(recorded)
	if err != nil {
		return err
	}
	p.result.Changed = p.result.Changed || !slices.EqualFunc(config.Settings(), recorded.Settings(), sameValue)
	p.ownSchedule = p.ownSchedule || config.Rate != recorded.Rate
	if p.bridge != nil {
		p.config = config
		return p.bridge.Reconfigure(config)
	}
	if p.pathChanged = config.Path.File != recorded.Path.File; p.pathChanged {
		if p.ownPath, err = p.loadPath(config); err != nil {
			return err
		}
	}
	return p.begin(config)
}

func sameValue(a, b controller.Setting) bool { return reflect.DeepEqual(a.Value, b.Value) }

// reach lets time pass. It fails late, for the calls of a Pilot that cannot.
func (p *pilot) reach(now timing.Time) {
	switch {
	case p.err != nil:
	case !p.started:
		p.err = p.start(now, p.ownPath)
	case p.ownSchedule:
		p.err = p.advance(now)
	default:
		p.now = now
		p.showProgress()
	}
}

func (p *pilot) PathFile(received timing.Time, points []controller.PathPoint) error {
	if p.reach(received); p.pathChanged {
		return nil
	}
	return p.followFile(points, received)
}

func (p *pilot) Input(input bridge.Input) {
	p.reach(input.Received)
	p.bridge.Handle(input)
}

func (p *pilot) Enable(on bool)        { p.bridge.Enable(on) }
func (p *pilot) Reset()                { p.bridge.Reset() }
func (p *pilot) Retarget(frame string) { p.bridge.Retarget(frame) }

func (p *pilot) Tick(now timing.Time, steps int) error {
	if p.reach(now); p.err != nil || p.ownSchedule {
		return p.err
	}
	if p.replayed.Waypoint != nil {
		p.differ()
	}
	p.replayed, p.tickTime, p.differs, p.steps = bridge.Encoded{}, now, false, timing.Counted(steps)
	budget := timing.Budget(&p.steps)
	if p.result.Changed {
		// Other settings need other steps.
		budget = p.nominalBudget()
	}
	published, err := p.tick(now, budget)
	if published {
		p.replayed = p.bridge.EncodeAs(p.encoding, p.out)
	}
	return err
}

func (p *pilot) Published(live bridge.Encoded) {
	if live.Waypoint != nil {
		p.result.Ticks++
	}
	// In ROS 2 the subscribers choose the type, which only the recorded command tells.
	if kind := live.CommandType; kind != nil && kind != p.bridge.CommandType() {
		if p.bridge.SetCommandType(kind); p.replayed.Command != nil {
			p.replayed.Command = p.encoding.Encode(p.bridge.Command(kind))
		}
	}
	if !p.ownSchedule {
		p.match(&p.replayed.Waypoint, live.Waypoint)
		p.match(&p.replayed.Velocity, live.Velocity)
		p.match(&p.replayed.Command, live.Command)
	}
}

func (p *pilot) match(replayed *[]byte, live []byte) {
	if live == nil {
		return
	}
	if !bytes.Equal(*replayed, live) {
		p.differ()
	}
	*replayed = nil
}

func (p *pilot) differ() {
	if p.differs {
		return
	}
	p.differs = true
	if p.result.Differing++; p.result.Differing == 1 {
		p.result.First = p.tickTime.String()
	}
}
