package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"time"

	"go.uber.org/zap"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/ros1"
	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
	"github.com/wayahead-robotics/wayahead/timing"
)

// These are in simulated time.
const (
	stepLength = 10 * time.Millisecond
	tickPeriod = 20 * time.Millisecond // of wayahead, at its default rate
)

// These are in real time, and generous because the computer may be busy.
const (
	patience     = 3 * time.Minute
	tickPatience = 2 * time.Second
	// longestSilence is the number of steps in a row for which a tick may fail to come.
	longestSilence = 30
)

// moment is the truth after one step, seen from above. The harness sends the exported fields.
type moment struct {
	Time          timing.Time
	Robot, Target r3.Vec
	Yaw           float64 // of the robot
	Touched       string  // the last thing that the robot has run into

	command msgs.Twist // wayahead's newest
}

func (m moment) heading() r3.Vec { return r3.Vec{X: math.Cos(m.Yaw), Y: math.Sin(m.Yaw)} }

// inBase returns a point of the world as the robot's base sees it.
func (m moment) inBase(point r3.Vec) r3.Vec {
	return r3.Rotate(r3.Sub(point, m.Robot), -m.Yaw, r3.Vec{Z: 1})
}

// world advances Gazebo step by step, and lets wayahead answer each step.
type world struct {
	node         *ros1.Node
	orders, path transport.Publisher
	sensor       *sensor // nil where wayahead hears of the target from Gazebo itself

	now     moment
	track   []moment
	ticked  timing.Time // the stamp of wayahead's newest waypoint
	silence int
	// waypoints and commands are the subscriptions to wayahead.
	waypoints, commands transport.Subscription
}

// joinWorld joins the ROS graph, once there is a master, and sets it to simulated time.
func joinWorld(ctx context.Context, withSensor bool) (*world, error) {
	args, err := ros1.ParseArgs("referee", nil, os.Getenv)
	if err != nil {
		return nil, err
	}
	node, err := ros1.NewNode(ctx, args, zap.NewNop())
	if err != nil {
		return nil, err
	}
	w := &world{
		node:   node,
		orders: node.Advertise("/harness/orders", msgs.StringType, transport.PublishOptions{Queue: 100}),
		path:   node.Advertise("/path", msgs.PathType, transport.PublishOptions{Latch: true, Queue: 1}),
	}
	if withSensor {
		w.sensor = newSensor(node)
	}
	listen(node, "/harness/truth", func(truth msgs.String) { _ = json.Unmarshal([]byte(truth.Data), &w.now) })
	w.waypoints = listen(node, "/waypoint", func(pose msgs.PoseStamped) {
		if pose.Header.Stamp <= w.now.Time.Add(stepLength) { // else it is from before a reset
			w.ticked = pose.Header.Stamp
		}
	})
	w.commands = listen(node, "/cmd_vel", func(command msgs.Twist) { w.now.command = command })
	err = w.await("the ROS master", patience, func() bool { return node.SetParam("/use_sim_time", true) == nil })
	if err = errors.Join(err, node.Join()); err != nil {
		node.Close()
		return nil, err
	}
	return w, nil
}

func listen[M any, P interface {
	*M
	msgs.Message
}](node *ros1.Node, topic string, take func(M)) transport.Subscription {
	options := transport.SubscribeOptions{Types: []*msgs.Type{P(new(M)).Type()}, MaxSize: msgs.MaxMessageSize}
	return node.Subscribe(topic, options, func(_ *msgs.Type, data []byte) {
		var message M
		if msgs.Decode(P(&message), data) == nil {
			take(message)
		}
	})
}

var errWaited = errors.New("gave up waiting")

// await handles messages until a condition holds.
func (w *world) await(what string, limit time.Duration, holds func() bool) error {
	const poll = 50 * time.Millisecond // The condition may come to hold without a message.
	for deadline := time.Now().Add(limit); !holds(); {
		if time.Now().After(deadline) {
			return fmt.Errorf("%w for %s", errWaited, what)
		}
		if err := errors.Join(w.node.Spin(time.Now().Add(poll)), context.Cause(w.node.Context())); err != nil {
			return err
		}
	}
	return nil
}

// connect waits for every link. The harness takes orders only once its own topics are connected.
func (w *world) connect() error {
	return w.await("Gazebo and wayahead to connect", patience, func() bool {
		return w.orders.Subscribers() > 0 && w.path.Subscribers() > 0 && w.waypoints.Trouble() == nil && w.commands.Trouble() == nil &&
			(w.sensor == nil || w.sensor.sightings.Subscribers() > 0)
	})
}

// order sends the harness one of the orders that harness.cc lists.
func (w *world) order(words ...any) {
	w.orders.Publish(msgs.Encode(&msgs.String{Data: fmt.Sprintln(words...)}))
}

// reset resets the simulation, whose clock starts again from zero.
func (w *world) reset() {
	w.order("reset")
	w.now, w.ticked = moment{}, 0
	if w.sensor != nil {
		w.sensor.underway = nil
	}
}

// sendPath gives wayahead a path through these points.
func (w *world) sendPath(frame string, points []r3.Vec) {
	path := msgs.Path{Header: msgs.Header{Stamp: w.now.Time, Frame: frame}}
	for _, point := range points {
		path.Poses = append(path.Poses, msgs.PoseStamped{Pose: msgs.Pose{Position: point, Orientation: msgs.Yaw(0)}})
	}
	w.path.Publish(msgs.Encode(&path))
}

func (w *world) step() error {
	until := w.now.Time.Add(stepLength)
	w.order("run", int64(until), w.now.command.Linear.X, w.now.command.Angular.Z)
	if err := w.await("Gazebo", patience, func() bool { return w.now.Time == until }); err != nil {
		return err
	}
	if w.sensor != nil {
		w.sensor.deliver(until)
	}
	err := w.awaitTick()
	w.track = append(w.track, w.now)
	return err
}

// awaitTick waits for a tick that is due. None comes before wayahead has odometry.
func (w *world) awaitTick() error {
	limit := tickPatience
	if w.ticked == 0 {
		limit = tickPatience / 10
	}
	err := w.await("wayahead's waypoint", limit, func() bool { return w.now.Time.Sub(w.ticked) < tickPeriod })
	if errors.Is(err, errWaited) && w.silence < longestSilence {
		w.silence++
		return nil
	}
	w.silence = 0
	return err
}

// watch lets simulated time pass, and returns what happened.
func (w *world) watch(duration time.Duration) ([]moment, error) {
	first := len(w.track)
	for range duration / stepLength {
		if err := w.step(); err != nil {
			return nil, err
		}
	}
	return w.track[first:], nil
}
