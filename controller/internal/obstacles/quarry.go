package obstacles

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/plane"
	"github.com/wayahead-robotics/wayahead/timing"
)

// quarry watches the end of a way, which moves on when it is a person's place.
type quarry struct {
	milestone plane.Vec // where it was a little way back
	passed    timing.Time
	travel    plane.Vec // its last few stretches, the older the less
	course    plane.Vec // a unit vector, or zero if it stands
	// beyond is how much further it is expected to go, while it squeezes through where the robot cannot.
	beyond plane.Vec
	longer polyline
}

func (y *quarry) moves() bool { return y.course != plane.Vec{} }

func (y *quarry) watch(now timing.Time, end plane.Vec, anew bool) {
	const stretch, within = 0.4, 1.5 // m, s
	const memory = 0.6
	step := end.Sub(y.milestone)
	switch {
	case anew || math.Abs(now.Sub(y.passed).Seconds()) > within:
		y.milestone, y.passed, y.travel, y.course = end, now, plane.Vec{}, plane.Vec{}
	case step.Norm() > stretch:
		y.milestone, y.passed, y.travel = end, now, step.Along(y.travel, memory)
		y.course, _ = y.travel.Split()
	}
}

// foresee expects a person who is in a gap too narrow for the robot to come out behind
// it. By the time that they have, the robot would be in its mouth.
func (y *quarry) foresee(t *terrain, end plane.Vec) {
	const reach, slim = 1.2, 0.1 // m: how far, and half the room that a person needs
	y.beyond = plane.Vec{}
	if t.standing == nil || !y.moves() {
		return
	}
	narrow := false
	for along := -reach / 2; along <= reach; along += slim {
		at := end.Along(y.course, along)
		if _, distance, _ := t.standing.grid.nearest(at, slim); along > 0 && distance < slim {
			return
		}
		narrow = narrow || along < reach/2 && t.gap(at, y.course, passGap) < 0
	}
	if narrow {
		y.beyond = y.course.Scale(reach)
	}
}

// extend returns the way with what is foreseen, if there is room for that.
func (y *quarry) extend(way polyline) polyline {
	if y.beyond == (plane.Vec{}) || len(way) >= cap(y.longer) {
		return way
	}
	y.longer = append(append(y.longer[:0], way...), way.end().Add(y.beyond))
	return y.longer
}
