package nav2

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/tf"
	"github.com/wayahead-robotics/wayahead/timing"
)

// FollowPath's error codes.
const (
	pathUnknown     = 100
	pathNoTransform = 102
	pathInvalid     = 103
	pathNoProgress  = 105
)

// Progress is to move or turn this far, as for Nav2's progress checkers. A slow robot need only
// do what takes it a second at full speed.
const (
	progressDistance = 0.5 // m
	progressTurn     = 0.5 // rad
)

// PathFeedback says where the robot is on its path.
type PathFeedback struct {
	// Left is the way to go along the path, and ToGoal that in a straight line, in metres.
	Left, ToGoal float64
	// Speed is the commanded one, and negative in reverse.
	Speed float64
	// Index is that of the pose that the robot has last passed. Offset is how far to the left of
	// the path it is there, in metres, and Heading how far it is turned from it, in radians.
	Index           int
	Offset, Heading float64
	Robot           controller.Odometry
}

// A Path is a FollowPath goal. Reading one takes time, which any goroutine may spend.
type Path struct {
	message msgs.Path
	fault   error
	along   []float64 // the length up to each pose

	pose tf.Transform // of its frame, once that is known
	// placedAt counts the ticks before the robot had it. Those tell of the path before.
	placedAt int
	placed   bool
}

// ReadPath takes an encoded nav_msgs/Path. What is wrong with it is the goal's outcome.
func ReadPath(encoding msgs.Encoding, data []byte) *Path {
	p := new(Path)
	if p.fault = encoding.Decode(&p.message, data); p.fault != nil {
		return p
	}
	poses := p.message.Poses
	if len(poses) == 0 {
		p.fault = errors.New("it has no poses")
	}
	p.along = make([]float64, len(poses))
	for i := range poses {
		// Some planners stamp each pose as they make it, which is no schedule.
		if poses[i].Header.Stamp = 0; i > 0 {
			p.along[i] = p.along[i-1] + flatDistance(poses[i].Pose.Position, poses[i-1].Pose.Position)
		}
	}
	return p
}

func flatDistance(a, b r3.Vec) float64 { return math.Hypot(a.X-b.X, a.Y-b.Y) }

func turn(from, to float64) float64 { return math.Remainder(to-from, 2*math.Pi) }

// FollowPath starts a goal that succeeds when the robot has arrived.
func (s *Supervisor) FollowPath(path *Path, now timing.Time) *Goal { return s.start(path, now) }

func (*Path) codes() codes {
	return codes{noTransform: pathNoTransform, cannotDrive: pathUnknown, other: pathUnknown}
}

func invalidPath(fault error) Outcome {
	return abort(pathInvalid, "the path is not valid: "+fault.Error())
}

func (t *Path) begin(s *Supervisor, before task) Outcome {
	if t.fault != nil {
		return invalidPath(t.fault)
	}
	s.robot.Retarget("")
	if _, replanned := before.(*Path); !replanned {
		s.handPath(&msgs.Path{}) // else a path that has been driven before would count as driven
		s.anchor, s.moved = s.odometry, s.now
	}
	s.handPath(&t.message)
	return Outcome{}
}

func (t *Path) judge(s *Supervisor, g *Goal, p *bridge.Progress) Outcome {
	if p.PathPlaced && !t.placed {
		t.placed, t.placedAt = true, p.Ticks
	}
	underway := t.placed && p.Ticks > t.placedAt
	g.Path = t.feedback(s.odometry, p, underway)

	config := s.robot.Config()
	speed := config.VMax
	if config.Path.Speed > 0 {
		speed = min(speed, config.Path.Speed)
	}
	if flatDistance(s.odometry.Position, s.anchor.Position) >= min(progressDistance, speed) ||
		math.Abs(turn(s.anchor.Yaw, s.odometry.Yaw)) >= min(progressTurn, config.WMax) {
		s.anchor, s.moved = s.odometry, s.now
	}
	switch {
	case p.PathRefusal != nil:
		return invalidPath(p.PathRefusal)
	case p.PathMiss != "":
		return abort(pathNoTransform, p.PathMiss)
	case underway && p.State == controller.Arrived:
		return Outcome{State: Succeeded}
	case s.now.Sub(s.moved) >= patience:
		return abort(pathNoProgress, fmt.Sprintf("no progress for %v: %s", patience, s.why("the robot does not get on as it is told to")))
	}
	return Outcome{}
}

func (t *Path) feedback(robot controller.Odometry, p *bridge.Progress, underway bool) PathFeedback {
	last := len(t.along) - 1
	f := PathFeedback{Left: t.along[last], Speed: math.Copysign(r3.Norm(p.Command.Linear), p.Command.Linear.X), Robot: robot}
	if underway {
		f.Left = p.PathLeft
	}
	if p.PathPose != (tf.Transform{}) {
		t.pose = p.PathPose
	}
	if !t.placed {
		return f
	}
	at := func(i int) r3.Vec { return t.pose.Apply(t.message.Poses[i].Pose.Position) }
	next, _ := slices.BinarySearch(t.along, t.along[last]-f.Left)
	next = min(max(next, 1), last)
	f.Index, f.ToGoal = max(next-1, 0), flatDistance(at(last), robot.Position)
	if way := r3.Sub(at(next), at(f.Index)); way.X != 0 || way.Y != 0 {
		f.Offset = r3.Cross(way, r3.Sub(robot.Position, at(f.Index))).Z / math.Hypot(way.X, way.Y)
		f.Heading = turn(math.Atan2(way.Y, way.X), robot.Yaw)
	}
	return f
}
