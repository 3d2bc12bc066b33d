// Package nav2 runs Nav2's goals, FollowPath and FollowObject, on a bridge: what each has the
// robot follow, how it is getting on, and when and why it ends. It knows no ROS and no clock.
//
// There is one goal at a time. A new one takes over at full speed, since Nav2 sends a new plan
// every second. One that ends in any other way brakes, and is never resumed.
package nav2

import (
	"cmp"
	"time"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/timing"
)

const (
	// patience is how long a goal may get nowhere, or see nothing at first. It is Nav2's.
	patience = 10 * time.Second
	// outage is how long odometry or scans may be stale. The robot stands meanwhile, and a
	// hiccup is cheaper to sit out than a behaviour tree's recovery.
	outage = 2 * time.Second
)

// A Robot is a bridge, or something that records the calls to one.
type Robot interface {
	Handle(bridge.Input)
	Retarget(frame string)
	Progress() bridge.Progress
	Config() controller.Config
	Reason() string
}

// A State says whether a goal has ended, and how.
type State uint8

// The states.
const (
	Running State = iota
	Succeeded
	Canceled
	Aborted
)

// An Outcome is a goal's state, with Nav2's error code and the reason if it was aborted.
type Outcome struct {
	State   State
	Code    uint16
	Message string
}

func abort(code uint16, message string) Outcome { return Outcome{Aborted, code, message} }

// A Status is all that is told of a goal.
type Status struct {
	Outcome
	Elapsed time.Duration
	// Path or Object is filled in, by the kind of goal.
	Path   PathFeedback
	Object ObjectState
}

// A Goal holds its latest status.
type Goal struct {
	Status
	task  task
	began timing.Time
}

// A task is what differs between the kinds of goal.
type task interface {
	// begin is given the task that it takes over from, if any.
	begin(s *Supervisor, before task) Outcome
	judge(s *Supervisor, g *Goal, p *bridge.Progress) Outcome
	codes() codes
}

// codes are a task's errors for the causes that every goal has.
type codes struct{ noTransform, cannotDrive, other uint16 }

// A Supervisor runs the goals of one robot. It belongs to the robot's goroutine.
type Supervisor struct {
	robot    Robot
	encoding msgs.Encoding

	now      timing.Time
	current  *Goal
	odometry controller.Odometry
	// These carry over to a goal that takes over: a new plan is no progress.
	anchor        controller.Odometry // where the robot last made progress
	moved, driven timing.Time         // when it did, and when it last could drive
}

// NewSupervisor returns a supervisor with no goal. It hands the robot paths in that encoding.
func NewSupervisor(robot Robot, encoding msgs.Encoding) *Supervisor {
	return &Supervisor{robot: robot, encoding: encoding}
}

// ObserveOdometry takes the robot's pose in the fixed frame.
func (s *Supervisor) ObserveOdometry(odometry controller.Odometry) { s.odometry = odometry }

// Withholds reports whether a topic is ignored at present.
func (s *Supervisor) Withholds(role bridge.Role) bool {
	return s.current != nil && (role == bridge.Target || role == bridge.Path)
}

func (s *Supervisor) start(t task, now timing.Time) *Goal {
	s.Check(now)
	var before task
	if s.current != nil {
		before, s.current.Outcome = s.current.task, abort(s.current.task.codes().other, "a new goal has taken over")
	} else {
		s.anchor, s.moved, s.driven = s.odometry, now, now
	}
	g := &Goal{task: t, began: now}
	s.current = g
	if outcome := t.begin(s, before); outcome.State != Running {
		s.end(outcome)
	}
	s.Check(now)
	return g
}

// Check brings the goal's status up to date, and ends the goal if it is over.
func (s *Supervisor) Check(now timing.Time) {
	g, back := s.current, min(now.Sub(s.now), 0)
	if s.now = now; g == nil {
		return
	}
	// What has elapsed stays so when the clock jumps back.
	g.began, s.moved, s.driven = g.began.Add(back), s.moved.Add(back), s.driven.Add(back)
	g.Elapsed = now.Sub(g.began)

	p, codes := s.robot.Progress(), g.task.codes()
	if !p.OdometryStale && !p.ScanStale {
		s.driven = now
	}
	switch outcome := g.task.judge(s, g, &p); {
	case now == 0:
		s.end(abort(codes.other, "there is no /clock yet"))
	case p.Disabled:
		s.end(abort(codes.cannotDrive, s.robot.Reason()))
	case outcome.State != Running:
		s.end(outcome)
	case now.Sub(s.driven) >= outage && p.OdometryMiss != "":
		s.end(abort(codes.noTransform, p.OdometryMiss))
	case now.Sub(s.driven) >= outage:
		s.end(abort(codes.cannotDrive, s.robot.Reason()))
	}
}

// Cancel ends a goal, unless it has ended already.
func (s *Supervisor) Cancel(g *Goal, now timing.Time) {
	if s.Check(now); g == s.current {
		s.end(Outcome{State: Canceled})
	}
}

// Abandon is the outcome of a goal whose node stops.
func (g *Goal) Abandon() Outcome { return abort(g.task.codes().other, "the node is shutting down") }

func (s *Supervisor) end(outcome Outcome) {
	// After an arrival there is nothing to stop, and the state goes on saying so.
	if outcome.State != Succeeded {
		s.handPath(&msgs.Path{})
	}
	s.robot.Retarget(s.robot.Config().TargetFrame)
	s.current.Outcome, s.current = outcome, nil
}

func (s *Supervisor) handPath(path *msgs.Path) {
	s.robot.Handle(bridge.Input{Role: bridge.Path, Type: path.Type(), Encoding: s.encoding, Data: s.encoding.Encode(path), Received: s.now})
}

// why completes a message with the robot's reason for standing, if it has one.
func (s *Supervisor) why(otherwise string) string { return cmp.Or(s.robot.Reason(), otherwise) }
