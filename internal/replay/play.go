package replay

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
	"github.com/wayahead-robotics/wayahead/internal/recording"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/timing"
)

const (
	// longestSilence is how long a waypoint at rest ticks on without a message. The rest of
	// the gap is skipped, as when a clock is set from 1970 to today.
	longestSilence = 10 * time.Minute
	// mostSilentTicks ends a gap in which the waypoint never comes to rest.
	mostSilentTicks = 2_000_000
	restingSpeed    = 1e-6 // m/s

	never = timing.Time(math.MaxInt64)
)

// A player stands in for the live node: it hands over messages, and ticks when a tick is due.
type player struct {
	*run
	// now is when the last input came.
	now     timing.Time
	started bool
	inputs  int
}

// play runs a recording that is no flight record.
func (r *run) play() error {
	config, err := r.job.configure(controller.DefaultConfig())
	if err != nil {
		return err
	}
	if len(r.job.Files) == 0 && config.Path.File == "" {
		return errors.New("there is nothing to replay; name a recording, or a path with --set path.file=FILE")
	}
	chosen, err := choose(r.source, r.job.Topics, &config)
	if err != nil {
		return r.named(err)
	}
	path, err := r.loadPath(config)
	if err != nil {
		return err
	}
	if err := r.begin(config); err != nil {
		return err
	}
	r.summary.describeInputs(chosen, config)
	p := &player{run: r}
	if err := p.playTopics(chosen, path); err != nil {
		return err
	}
	if !p.started {
		if err := p.start(0, path); err != nil {
			return err
		}
	}
	// With no robot to wait for, a path goes on to its end after the last message.
	if chosen.name(bridge.Odom) == "" && r.bridge.Stats().Paths > 0 {
		return p.tickBefore(never)
	}
	return p.tickBefore(p.now + 1)
}

// named puts the recording's name before an error about its content.
func (r *run) named(err error) error {
	if len(r.job.Files) == 0 {
		return err
	}
	return fmt.Errorf("%s: %w", r.summary.Recording, err)
}

func (p *player) playTopics(chosen *choice, path []controller.PathPoint) error {
	inputs := map[*recording.Topic]bridge.Input{}
	for role := range chosen.names {
		for _, topic := range chosen.of(role) {
			inputs[topic] = bridge.Input{Role: role, Type: msgs.Lookup(topic.Type), Encoding: topic.Encoding}
		}
	}
	if len(chosen.names) == 1 && chosen.name(bridge.Scan) == "" && p.config.Frame == "" && p.config.TargetFrame == "" {
		p.bridge.IgnoreFrames()
	}
	topics := slices.Collect(maps.Keys(inputs))
	clock, note, err := chooseClock(p.source, topics)
	if err != nil {
		return err
	}
	if note != "" {
		p.summary.Notes = append(p.summary.Notes, note)
	}
	for m, err := range p.source.Messages(append(topics, clock.topics...)...) {
		if err == nil && !clock.take(m) {
			clock.retime(m)
			err = p.deliver(m, inputs[m.Topic], path)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// deliver runs the ticks before a message, and hands it over. The first one starts the path, if there is one.
func (p *player) deliver(m *recording.Message, input bridge.Input, path []controller.PathPoint) error {
	if !p.started {
		if err := p.start(m.Received, path); err != nil {
			return err
		}
	}
	if err := p.advance(m.Received); err != nil {
		return err
	}
	switch {
	case m.Sample != nil:
		p.bridge.Observe(*m.Sample)
	case m.TooLarge:
		p.tooLarge[oversized{m.Topic.Name, input.Role}]++
	default:
		input.Data, input.Received = m.Data, m.Received
		p.bridge.Handle(input)
	}
	return nil
}

func (p *player) start(now timing.Time, path []controller.PathPoint) error {
	if p.now, p.started = now, true; path == nil {
		return nil
	}
	return p.followFile(path, now)
}

func (r *run) followFile(points []controller.PathPoint, received timing.Time) error {
	if err := r.bridge.Follow(points, received); err != nil {
		return fmt.Errorf("path.file %s: %w", r.config.Path.File, err)
	}
	return nil
}

// advance runs the ticks that are due before the next input. Inputs of one instant share a tick.
func (p *player) advance(next timing.Time) (err error) {
	p.showProgress()
	if next != p.now {
		err = p.tickBefore(max(next, p.now+1))
	}
	p.now = next
	return err
}

func (p *player) showProgress() {
	const every = 256
	if p.inputs++; p.inputs%every == 0 && p.job.Progress != nil {
		p.job.Progress(p.source.Progress())
	}
}

func (p *player) tickBefore(limit timing.Time) error {
	last := p.now - 1
	for silent := 0; ; silent++ {
		due, scheduled := p.bridge.NextTick()
		if due = max(due, p.now); !scheduled || due >= limit || due <= last {
			return nil
		}
		resting := silent > 0 && vec3.Norm(p.out.Velocity) < restingSpeed
		if limit == never && resting && p.out.State != controller.Tracking {
			return nil
		}
		if resting && due.Sub(p.now) > longestSilence || silent == mostSilentTicks {
			p.meter.skip(limit != never)
			return nil
		}
		if _, err := p.tick(due, p.nominalBudget()); err != nil {
			return err
		}
		last = due
	}
}
