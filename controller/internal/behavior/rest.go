package behavior

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/planning/mpc"
	"github.com/wayahead-robotics/wayahead/controller/internal/robot"
)

// rest keeps a robot that is where it belongs from fidgeting with the noise. The plan
// goes on being tracked, and is obeyed again once it would get somewhere.
type rest struct {
	resting bool
	// begun is false until the first plan, which has to earn its way as if from rest.
	begun bool
}

// restShare of the tolerance is how near the robot gets before it rests.
const restShare = 0.35

// update reports whether the robot should rest instead of obeying that plan.
func (r *rest) update(plan *mpc.Trajectory, tolerance float64) bool {
	start := &plan[0]
	var way, turn float64
	for i := range plan {
		knot := &plan[i]
		way = max(way, geom.Apart(knot.Position.At(knot.Height), start.Position.At(start.Height)))
		turn = max(turn, math.Abs(knot.Yaw-start.Yaw))
	}
	// A turn counts as the way that it moves a point this many metres off.
	const arm = 0.8
	way = max(way, turn*arm)
	if r.resting || !r.begun && start.Command.Twist == (robot.Twist{}) {
		r.resting = way < tolerance
	} else {
		r.resting = max(way, start.Command.Twist.Speed()*settling) < restShare*tolerance
	}
	r.begun = true
	return r.resting
}

// stall times a robot that is held up by its surroundings.
type stall struct {
	since   geom.Pose
	seconds float64
	// vetoed is for how many of them the guard has held it, and backing for how many more it makes room.
	vetoed, backing float64
}

func (s *stall) update(elapsed float64, pose geom.Pose, vetoed, hindered bool) {
	// Less than this is no progress, in metres and radians.
	const way, turn = 0.05, 0.3
	if s.seconds += elapsed; !hindered || pose.Position.Distance(s.since.Position) > way || math.Abs(geom.Wrap(pose.Yaw-s.since.Yaw)) > turn {
		*s = stall{since: pose, backing: s.backing}
	}
	// After being held for a moment it makes room for a while, in seconds.
	const moment, while = 0.4, 1.2
	if s.backing = max(0, s.backing-elapsed); vetoed {
		s.vetoed += elapsed
	}
	if s.vetoed > moment {
		s.vetoed, s.backing = 0, while
	}
}

// cornered reports whether the plan wants what the guard will not allow, so that the
// robot should first get some room.
func (s *stall) cornered() bool {
	return s.backing > 0
}

// stuck reports whether that has lasted longer than giving way to a passer-by does.
func (s *stall) stuck() bool {
	const patience = 2 // s
	return s.seconds > patience
}
