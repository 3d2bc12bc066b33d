//go:build ros2

package node

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"go.uber.org/zap"

	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/bridge/nav2"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/ros2"
	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
	"github.com/wayahead-robotics/wayahead/timing"
)

// feedbackPeriod is that of Nav2's controller server.
const feedbackPeriod = 50 * time.Millisecond

// These structs have the fields of every release of Nav2's actions.
type (
	pathGoal     struct{ Path ros2.Encoded }
	pathFeedback struct {
		DistanceToGoal, Speed float64
		TrackingFeedback      trackingFeedback
	}
	trackingFeedback struct {
		Header                                      header
		PositionTrackingError, HeadingTrackingError float64
		CurrentPathIndex                            int
		RobotPose                                   poseStamped
		DistanceToGoal, Speed, RemainingPathLength  float64
	}
	header struct {
		Stamp   timing.Time
		FrameID string
	}
	poseStamped struct {
		Header header
		Pose   struct{ Position, Orientation struct{ X, Y, Z, W float64 } }
	}

	objectGoal struct {
		PoseTopic, TrackedFrame string
		MaxDuration             time.Duration
	}
	objectFeedback struct {
		State         nav2.ObjectState
		FollowingTime time.Duration
	}

	goalResult struct {
		TotalElapsedTime time.Duration
		ErrorCode        uint16
		ErrorMsg         string
	}
)

// A nav2Server passes Nav2's goals to the control loop, and their status back.
type nav2Server struct {
	node *node
	// open are the goals whose senders have yet to be told the result.
	open []*openGoal
	// poses is the pose_topic of the newest goal, while that lasts.
	poses    *ros2.Subscription
	reported time.Time
}

type openGoal struct {
	*nav2.Goal // belongs to the control loop
	action     string
	handle     interface{ End(ros2.Status, goalResult) }
	report     func(status nav2.Status, frame string)
}

func (n *node) serveNav2() error {
	drives := n.config.Drive != "none"
	if err := ros2.Installed(msgs.SpeedLimitType.ROS2Name()); err != nil {
		if drives {
			n.log.Info("going on without follow_path, follow_object and speed_limit", zap.Error(err))
		}
		return nil
	}
	limits := transport.SubscribeOptions{Types: []*msgs.Type{msgs.SpeedLimitType}, Newest: 1, MaxSize: 1 << 10, Latched: true}
	n.ros.Subscribe("speed_limit", limits, func(_ *msgs.Type, data []byte) { n.loop.limitSpeed(data) })
	if !drives {
		return nil
	}
	s := &nav2Server{node: n}
	n.dialect.PollActions(s.poll)
	path := ros2.Action[pathGoal, pathFeedback, goalResult]{
		Now: n.clock.now, Start: s.followPath, Cancel: func(g *ros2.Goal[pathFeedback, goalResult]) { s.cancel(g) },
	}
	object := ros2.Action[objectGoal, objectFeedback, goalResult]{
		Now: n.clock.now, Start: s.followObject, Cancel: func(g *ros2.Goal[objectFeedback, goalResult]) { s.cancel(g) },
	}
	optional := func(name string, err error) error {
		if errors.Is(err, ros2.ErrNotInstalled) {
			n.log.Info("going on without "+name, zap.Error(err))
			return nil
		}
		return err
	}
	return cmp.Or(
		optional("follow_path", path.Serve(n.dialect.Node, "follow_path", "nav2_msgs/action/FollowPath")),
		optional("follow_object", object.Serve(n.dialect.Node, "follow_object", "nav2_msgs/action/FollowObject")),
	)
}

func (s *nav2Server) followPath(request pathGoal, handle *ros2.Goal[pathFeedback, goalResult]) {
	path := nav2.ReadPath(msgs.CDR, request.Path)
	s.stopListening()
	report := func(status nav2.Status, frame string) { handle.Report(toPathFeedback(status.Path, frame)) }
	s.start(&openGoal{action: "follow_path", handle: handle, report: report}, func(goals *nav2.Supervisor, now timing.Time) *nav2.Goal {
		return goals.FollowPath(path, now)
	})
}

func toPathFeedback(f nav2.PathFeedback, frame string) pathFeedback {
	robot, yaw := poseStamped{Header: header{f.Robot.Stamp, frame}}, msgs.Yaw(f.Robot.Yaw)
	position, orientation := &robot.Pose.Position, &robot.Pose.Orientation
	position.X, position.Y, position.Z = f.Robot.Position.X, f.Robot.Position.Y, f.Robot.Position.Z
	orientation.Z, orientation.W = yaw.Kmag, yaw.Real
	return pathFeedback{DistanceToGoal: f.Left, Speed: f.Speed, TrackingFeedback: trackingFeedback{
		Header: robot.Header, PositionTrackingError: f.Offset, HeadingTrackingError: f.Heading, CurrentPathIndex: f.Index,
		RobotPose: robot, DistanceToGoal: f.ToGoal, Speed: f.Speed, RemainingPathLength: f.Left,
	}}
}

func (s *nav2Server) followObject(request objectGoal, handle *ros2.Goal[objectFeedback, goalResult]) {
	object := nav2.Object{Frame: request.TrackedFrame, Duration: request.MaxDuration}
	if object.Frame == "" && request.PoseTopic != "" {
		object.Topic = s.node.ros.Resolve(request.PoseTopic)
		object.Fault = s.listen(request.PoseTopic, object.Topic)
	} else {
		s.stopListening()
	}
	report := func(status nav2.Status, _ string) { handle.Report(objectFeedback{status.Object, status.Elapsed}) }
	s.start(&openGoal{action: "follow_object", handle: handle, report: report}, func(goals *nav2.Supervisor, now timing.Time) *nav2.Goal {
		return goals.FollowObject(object, now)
	})
}

// listen keeps the subscription of the goal before, if it can, so that no pose is missed.
func (s *nav2Server) listen(name, topic string) error {
	if s.poses != nil && s.poses.Topic() == topic {
		return nil
	}
	s.stopListening()
	l := s.node.loop
	poses, err := s.node.dialect.Listen(name, subscribeOptions(bridge.Target), func(kind *msgs.Type, data []byte) {
		l.goals.Sight(topic, bridge.Input{Role: bridge.Target, Type: kind, Encoding: l.encoding, Data: data, Received: l.clock.now()})
	})
	if err == nil {
		s.poses = poses
	}
	return err
}

func (s *nav2Server) stopListening() {
	if s.poses != nil {
		s.poses.Close()
		s.poses = nil
	}
}

func (s *nav2Server) start(g *openGoal, start func(*nav2.Supervisor, timing.Time) *nav2.Goal) {
	var started *nav2.Goal
	if err := s.node.onLoop(func() { started = start(s.node.loop.goals, s.node.clock.now()) }); err != nil {
		g.handle.End(ros2.Aborted, goalResult{ErrorMsg: err.Error()})
		return
	}
	g.Goal, s.open, s.reported = started, append(s.open, g), time.Time{}
}

func (s *nav2Server) cancel(handle any) {
	for _, g := range s.open {
		if any(g.handle) == handle {
			_ = s.node.onLoop(func() { s.node.loop.goals.Cancel(g.Goal, s.node.clock.now()) }) // else poll ends it
		}
	}
}

// poll tells the senders how their goals stand, and returns when to do so again.
func (s *nav2Server) poll() time.Duration {
	if len(s.open) == 0 {
		return 0
	}
	n, open, statuses, frame := s.node, s.open, make([]nav2.Status, len(s.open)), ""
	err := n.onLoop(func() {
		n.loop.goals.Check(n.clock.now())
		for i, g := range open {
			statuses[i] = g.Status
		}
		frame = n.loop.bridge.Frame()
	})
	due := time.Since(s.reported) >= feedbackPeriod
	s.open = nil
	for i, g := range open {
		switch {
		case err != nil:
			s.end(g, nav2.Status{Outcome: g.Abandon()})
		case statuses[i].State == nav2.Running:
			if s.open = append(s.open, g); due {
				s.reported = time.Now()
				g.report(statuses[i], frame)
			}
		default:
			// Only the newest can have ended by itself. A goal that is replaced is nothing to log.
			if i == len(open)-1 {
				s.explain(g, &statuses[i])
			}
			s.end(g, statuses[i])
		}
	}
	if len(s.open) == 0 {
		s.stopListening()
		return 0
	}
	return max(feedbackPeriod-time.Since(s.reported), time.Millisecond)
}

// explain logs a goal's end, and adds what the graph says of its topic.
func (s *nav2Server) explain(g *openGoal, status *nav2.Status) {
	if status.State != nav2.Aborted {
		s.node.log.Info(g.action + map[nav2.State]string{nav2.Succeeded: " has succeeded", nav2.Canceled: " was cancelled"}[status.State])
		return
	}
	troubles := []string{s.node.loop.outputs.unheard()}
	if s.poses != nil && s.poses.Trouble() != nil {
		troubles = append(troubles, s.poses.Trouble().Error())
	}
	for _, trouble := range slices.DeleteFunc(troubles, func(text string) bool { return text == "" }) {
		status.Message += " (" + trouble + ")"
	}
	s.node.log.Warn(g.action+" is aborted: "+status.Message, zap.Uint16("error_code", status.Code))
}

func (*nav2Server) end(g *openGoal, status nav2.Status) {
	states := map[nav2.State]ros2.Status{nav2.Succeeded: ros2.Succeeded, nav2.Canceled: ros2.Canceled, nav2.Aborted: ros2.Aborted}
	g.handle.End(states[status.State], goalResult{status.Elapsed, status.Code, status.Message})
}

// limitSpeed runs on the control loop. Nav2's speed filter may send the same limit again and again.
func (l *loop) limitSpeed(data []byte) {
	limit, err := nav2.ReadSpeedLimit(l.encoding, data)
	if err == nil && limit != l.speedLimit {
		l.speedLimit = limit
		err = l.reconfigure(l.settings)
	}
	if err != nil {
		l.log.Warn("dropped a message on speed_limit", zap.Error(err))
	}
}
