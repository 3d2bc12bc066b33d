package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"time"

	"go.uber.org/zap"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros1"
	"github.com/wayahead-robotics/wayahead/timing"
)

// These are in simulated time.
const (
	stepLength   = 10 * time.Millisecond
	tickPeriod   = 20 * time.Millisecond // of wayahead, at its default rate
	sensorPeriod = 100 * time.Millisecond
	sensorDelay  = 100 * time.Millisecond
	sensorNoise  = 0.02 // m, on each axis
)

// These are in real time, and generous because the computer may be busy.
const (
	patience     = 3 * time.Minute
	tickPatience = 2 * time.Second
	// longestSilence is the number of steps in a row for which a tick may fail to come.
	longestSilence = 30
)

// world advances Gazebo step by step, and lets wayahead answer each step.
type world struct {
	node                      *ros1.Node
	runUntil, sightings, path *ros1.Publisher

	now           timing.Time
	robot, target msgs.PoseStamped // the true poses
	ticked        timing.Time      // the stamp of wayahead's newest waypoint
	command       msgs.Twist       // and its newest cmd_vel
	silence       int

	blind    bool // the sensor does not see the target
	noise    *rand.Rand
	underway []msgs.PoseStamped // what the sensor has seen and not yet delivered
}

// joinWorld joins the ROS graph, once there is a master, and sets it to simulated time.
func joinWorld(ctx context.Context) (*world, error) {
	args, err := ros1.ParseArgs("referee", nil, os.Getenv)
	if err != nil {
		return nil, err
	}
	node, err := ros1.NewNode(ctx, args, zap.NewNop())
	if err != nil {
		return nil, err
	}
	w := &world{
		node:      node,
		runUntil:  node.Advertise("/harness/run_until", ros1.Type(*msgs.ClockType), ros1.PublishOptions{Queue: 1}),
		sightings: node.Advertise("/target", ros1.Type(*msgs.PoseStampedType), ros1.PublishOptions{Queue: 10}),
		path:      node.Advertise("/path", ros1.Type(*msgs.PathType), ros1.PublishOptions{Latch: true, Queue: 1}),
		noise:     rand.New(rand.NewPCG(1, 1)),
	}
	listen(node, "/harness/robot", func(pose msgs.PoseStamped) { w.robot = pose })
	listen(node, "/harness/target", func(pose msgs.PoseStamped) { w.target = pose })
	listen(node, "/waypoint", func(pose msgs.PoseStamped) {
		if pose.Header.Stamp <= w.now { // else it is from before a reset
			w.ticked = pose.Header.Stamp
		}
	})
	listen(node, "/cmd_vel", func(command msgs.Twist) { w.command = command })
	if err := node.Join(); err != nil {
		node.Close()
		return nil, err
	}
	node.Go(w.stir)
	if err := w.await("the ROS master", patience, func() bool { return node.SetParam("/use_sim_time", true) == nil }); err != nil {
		node.Close()
		return nil, err
	}
	return w, nil
}

func listen[M any, P interface {
	*M
	msgs.Message
}](node *ros1.Node, topic string, take func(M)) {
	options := ros1.SubscribeOptions{Types: []ros1.Type{ros1.Type(*P(new(M)).Type())}, MaxSize: msgs.MaxMessageSize}
	node.Subscribe(topic, options, func(_ int, data []byte) {
		var message M
		if msgs.Decode(P(&message), data) == nil {
			take(message)
		}
	})
}

// stir makes await look at its condition and its deadline when no message comes.
func (w *world) stir() {
	for w.node.Context().Err() == nil {
		time.Sleep(50 * time.Millisecond)
		w.node.Wake()
	}
}

var errWaited = errors.New("gave up waiting")

// await handles messages until a condition holds.
func (w *world) await(what string, limit time.Duration, holds func() bool) error {
	for deadline := time.Now().Add(limit); !holds(); {
		if time.Now().After(deadline) {
			return fmt.Errorf("%w for %s", errWaited, what)
		}
		if err := errors.Join(w.node.Spin(ros1.NoAlarm), context.Cause(w.node.Context())); err != nil {
			return err
		}
	}
	return nil
}

func (w *world) connect() error {
	return w.await("Gazebo and wayahead to subscribe", patience, func() bool {
		return w.runUntil.Subscribers() > 0 && w.sightings.Subscribers() > 0 && w.path.Subscribers() > 0
	})
}

// reset makes the next step reset the simulation, whose clock starts again from zero.
func (w *world) reset() { w.now, w.ticked, w.underway = 0, 0, nil }

func (w *world) step() error {
	w.now = w.now.Add(stepLength)
	w.runUntil.Publish(msgs.Encode(&msgs.Clock{Time: w.now}))
	err := w.await("Gazebo", patience, func() bool { return w.robot.Header.Stamp == w.now && w.target.Header.Stamp == w.now })
	if err != nil {
		return err
	}
	w.sense()
	err = w.await("wayahead's waypoint", tickPatience, func() bool { return w.now.Sub(w.ticked) < tickPeriod })
	if errors.Is(err, errWaited) && w.silence < longestSilence {
		w.silence++
		return nil
	}
	w.silence = 0
	return err
}

// sense plays the target's sensor, which is slow, late and noisy.
func (w *world) sense() {
	if !w.blind && w.now.Sub(0)%sensorPeriod == 0 {
		sighting := w.target
		noise := r3.Vec{X: w.noise.NormFloat64(), Y: w.noise.NormFloat64()}
		sighting.Pose.Position = r3.Add(sighting.Pose.Position, r3.Scale(sensorNoise, noise))
		w.underway = append(w.underway, sighting)
	}
	if len(w.underway) > 0 && w.now.Sub(w.underway[0].Header.Stamp) >= sensorDelay {
		w.sightings.Publish(msgs.Encode(&w.underway[0]))
		w.underway = w.underway[1:]
	}
}

// moment is the truth after one step, seen from above.
type moment struct {
	robot, target r3.Vec
	heading       r3.Vec // of the robot
}

func (w *world) moment() moment {
	flat := func(v r3.Vec) r3.Vec { return r3.Vec{X: v.X, Y: v.Y} }
	heading := r3.Rotation(w.robot.Pose.Orientation).Rotate(r3.Vec{X: 1})
	return moment{flat(w.robot.Pose.Position), flat(w.target.Pose.Position), r3.Unit(flat(heading))}
}

// watch lets simulated time pass, and returns what happened.
func (w *world) watch(duration time.Duration) ([]moment, error) {
	moments := make([]moment, duration/stepLength)
	for i := range moments {
		if err := w.step(); err != nil {
			return nil, err
		}
		moments[i] = w.moment()
	}
	return moments, nil
}
