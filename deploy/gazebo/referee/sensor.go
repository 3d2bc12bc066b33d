package main

import (
	"math/rand/v2"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/ros1"
	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
	"github.com/wayahead-robotics/wayahead/timing"
)

const (
	sightingTopic = "/sighting"
	sensorDelay   = 100 * time.Millisecond
	sensorNoise   = 0.02 // m, on each axis
)

// sensor passes Gazebo's poses of the target on as a detector would: late, noisy and without a twist.
type sensor struct {
	sightings transport.Publisher
	noise     *rand.Rand
	underway  []msgs.PoseStamped // what it has seen and not yet delivered

	blind bool
	// frame, if set, turns a sighting in the world into the frame that it is sent in.
	frame func(msgs.PoseStamped) msgs.PoseStamped
}

func newSensor(node *ros1.Node) *sensor {
	s := &sensor{
		sightings: node.Advertise(sightingTopic, msgs.PoseStampedType, transport.PublishOptions{Queue: 10}),
		noise:     rand.New(rand.NewPCG(1, 1)),
	}
	listen(node, "/target", s.see)
	return s
}

func (s *sensor) see(target msgs.Odometry) {
	if s.blind {
		return
	}
	noise := r3.Vec{X: s.noise.NormFloat64(), Y: s.noise.NormFloat64()}
	target.Pose.Position = r3.Add(target.Pose.Position, r3.Scale(sensorNoise, noise))
	s.underway = append(s.underway, msgs.PoseStamped{Header: target.Header, Pose: target.Pose})
}

func (s *sensor) deliver(now timing.Time) {
	for ; len(s.underway) > 0 && now.Sub(s.underway[0].Header.Stamp) >= sensorDelay; s.underway = s.underway[1:] {
		sighting := s.underway[0]
		if s.frame != nil {
			sighting = s.frame(sighting)
		}
		s.sightings.Publish(msgs.Encode(&sighting))
	}
}
