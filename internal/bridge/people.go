package bridge

import (
	"fmt"
	"slices"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/tf"
)

// FollowsByLaser reports whether the target is one of the people that scans show.
func FollowsByLaser(config *controller.Config) bool {
	return config.TargetFrom == "scan" || config.TargetFrom == "both"
}

// UsesScans reports whether the settings call for the scan topic.
func UsesScans(config *controller.Config) bool { return config.Obstacles || FollowsByLaser(config) }

// UsesTargets reports whether they call for the target topic.
func UsesTargets(config *controller.Config) bool { return config.TargetFrom != "scan" }

// People appends everyone who is tracked.
func (b *Bridge) People(dst []controller.Person) []controller.Person { return b.controller.People(dst) }

// handleSelect makes whoever is nearest to a point the target. Someone has just pointed at them
// on a screen, so its stamp does not matter.
func (b *Bridge) handleSelect(in Input) error {
	var point msgs.PointStamped
	if err := b.decode(&point, in); err != nil {
		return err
	}
	chain, miss := b.lookupNewest(tf.Name(point.Header.Frame), localisationTimeout)
	at := chain.Apply(point.Point)
	switch {
	case miss.Cause != tf.Found:
		b.refuseSelection(b.describeMiss(miss))
	case !b.controller.Select(at):
		b.refuseSelection(fmt.Sprintf("nobody is tracked within 1 m of (%.1f, %.1f) in %q", at.X, at.Y, b.fixed.name))
	default:
		b.targets.repeat.found = false
	}
	return nil
}

// refuseSelection says why a point chose nobody, for the first few, so that they do not use up the warnings.
func (b *Bridge) refuseSelection(why string) {
	const most = 8
	if b.faults.refusedSelections++; b.faults.refusedSelections <= most {
		b.warnings.add(why, "ignored a point on ~select: %s", why)
	}
}

// reportFollowed reports the target as a sample, if a scan has just shown it and no topic does.
func (b *Bridge) reportFollowed(accepted int) {
	stats := b.controller.Stats()
	if UsesTargets(&b.config) || b.onSample == nil || stats.Accepted == accepted {
		return
	}
	b.people = b.controller.People(b.people[:0])
	if i := slices.IndexFunc(b.people, func(p controller.Person) bool { return p.Followed }); i >= 0 {
		sample := controller.Sample{Stamp: stats.SampleStamp, Received: b.now, Position: b.people[i].Position}
		// People says where they are by now.
		age := b.now.Sub(sample.Stamp).Seconds()
		sample.Position.X -= float64(age * b.people[i].Velocity.X)
		sample.Position.Y -= float64(age * b.people[i].Velocity.Y)
		b.onSample(sample, controller.Accepted)
	}
}

// laserReason says why the people in the scans give no target, if that is what is in the way.
func (b *Bridge) laserReason() string {
	const remedy = "choose someone on ~select, or call ~reset"
	stats, byLaserAlone := b.controller.Stats(), !UsesTargets(&b.config)
	switch {
	case !FollowsByLaser(&b.config):
		return ""
	case stats.Identity == controller.Confused:
		return "the target came so close to someone else that the two cannot be told apart: " + remedy
	case stats.Identity == controller.NobodyChosen && len(b.config.TargetNear) > 0 && stats.Accepted == 0:
		return fmt.Sprintf("no target yet: the scans show nobody within 1 m of target_near %v", b.config.TargetNear)
	case stats.Identity == controller.NobodyChosen && byLaserAlone:
		return "no target yet: waiting for someone to take a step in front of the robot, or for a point on ~select"
	case stats.Identity == controller.NobodyChosen:
		return ""
	case stats.State == controller.Lost && byLaserAlone:
		return "the target is lost, and no other is taken for it: " + remedy
	case stats.State == controller.Lost:
		return "the target is lost: neither the scans nor the target topic show it"
	}
	return "the target is hidden from the laser"
}
