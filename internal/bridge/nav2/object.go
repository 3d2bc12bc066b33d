package nav2

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/timing"
)

// FollowObject's error codes.
const (
	objectNoTransform = 901
	objectNotSeen     = 902
	objectCannotDrive = 903
	objectUnknown     = 999
)

// standing is the share of its limits below which a robot's commands count as standing still.
const standing = 0.02

// An ObjectState is FollowObject's feedback.
type ObjectState uint16

// The states, by Nav2's numbers.
const (
	Looking ObjectState = iota + 1
	Following
	Standing
)

// An Object is a FollowObject goal.
type Object struct {
	// Frame is the tf frame to follow. Without one, Topic is where the poses come from.
	Frame, Topic string
	// Duration is how long to follow. 0 is for ever.
	Duration time.Duration
	// Fault is why the topic cannot be listened to, if so.
	Fault error
}

// FollowObject starts a goal that succeeds when its time is up.
func (s *Supervisor) FollowObject(object Object, now timing.Time) *Goal {
	if object.Frame != "" {
		object.Topic = ""
	}
	return s.start(&following{Object: object}, now)
}

// Sight hands the robot a message of a topic, if the goal is to follow that topic.
func (s *Supervisor) Sight(topic string, input bridge.Input) {
	if s.current == nil {
		return
	}
	if t, ok := s.current.task.(*following); ok && t.Topic == topic {
		s.robot.Handle(input)
	}
}

type following struct {
	Object
	// The object is seen once the robot has accepted more than that many samples, and then ticked.
	accepted, ticks int
	sampled         bool
	// looking is how long the goal had run when that wait began.
	looking time.Duration
}

// look begins the wait for the object.
func (t *following) look(p *bridge.Progress, elapsed time.Duration) {
	t.accepted, t.sampled, t.looking = p.Accepted, false, elapsed
}

func (*following) codes() codes {
	return codes{noTransform: objectNoTransform, cannotDrive: objectCannotDrive, other: objectUnknown}
}

func (t *following) begin(s *Supervisor, before task) Outcome {
	switch {
	case t.Frame == "" && t.Topic == "":
		return abort(objectUnknown, "the goal has neither a tracked_frame nor a pose_topic")
	case t.Fault != nil:
		return abort(objectUnknown, "cannot listen to the pose_topic: "+t.Fault.Error())
	case t.Duration < 0:
		return abort(objectUnknown, fmt.Sprintf("max_duration is %v: use 0 to follow for ever", t.Duration))
	}
	if same, ok := before.(*following); ok && same.Frame == t.Frame && same.Topic == t.Topic {
		t.accepted, t.ticks, t.sampled = same.accepted, same.ticks, same.sampled
		return Outcome{}
	}
	p := s.robot.Progress()
	t.look(&p, 0)
	s.moved = s.now
	s.handPath(&msgs.Path{})
	s.robot.Retarget(t.Frame)
	return Outcome{}
}

func (t *following) judge(s *Supervisor, g *Goal, p *bridge.Progress) Outcome {
	if !t.sampled {
		t.sampled, t.ticks = p.Accepted > t.accepted, p.Ticks
	} else if p.Ticks > t.ticks && p.State == controller.Waiting {
		t.look(p, g.Elapsed) // after a reset, or a jump of the clock
	}
	seen, config := t.sampled && p.Ticks > t.ticks, s.robot.Config()
	switch {
	case !seen || p.State != controller.Tracking && p.State != controller.Blocked:
		g.Object = Looking
	case r3.Norm(p.Command.Linear) <= standing*config.VMax && math.Abs(p.Command.Angular.Z) <= standing*config.WMax:
		g.Object = Standing
	default:
		g.Object = Following
	}
	if p.State != controller.Blocked {
		s.moved = s.now
	}
	missing := !seen && g.Elapsed-t.looking >= patience || seen && p.State == controller.Lost
	switch {
	case t.Duration > 0 && g.Elapsed >= t.Duration:
		return Outcome{State: Succeeded}
	case missing && p.TargetMiss != "":
		return abort(objectNoTransform, p.TargetMiss)
	case missing && seen:
		return abort(objectNotSeen, fmt.Sprintf("%s is lost: nothing usable for %v s", cmp.Or(t.Frame, t.Topic), config.Timeout))
	case missing:
		return abort(objectNotSeen, fmt.Sprintf("nothing usable was seen of %s in %v", cmp.Or(t.Frame, t.Topic), patience))
	case s.now.Sub(s.moved) >= patience:
		return abort(objectCannotDrive, s.robot.Reason())
	}
	return Outcome{}
}
