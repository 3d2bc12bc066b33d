package target

import (
	"slices"

	"github.com/wayahead-robotics/wayahead/controller/internal/plane"
)

// Trail is the way that the target went, from where the robot is. Its zero value is empty.
type Trail struct {
	// crumbs[0] is abreast of the robot, and the last is the target as of now.
	crumbs     []plane.Vec
	store, way [mostCrumbs]plane.Vec
}

const (
	mostCrumbs = 256
	// crumbSpacing is well above a sample's noise, and below the radius of a walker's turn, in metres.
	crumbSpacing = 0.2
)

// Clear forgets the trail.
func (t *Trail) Clear() { t.crumbs = nil }

// Update moves both ends on, and returns the trail. Where the target has come back to
// within reach of where it was, the loop is left out.
func (t *Trail) Update(robot, target plane.Vec, reach float64) []plane.Vec {
	if t.crumbs == nil {
		t.crumbs = append(t.store[:0], robot, target, target)
	}
	last := len(t.crumbs) - 1
	t.crumbs[last] = target
	if target.Distance(t.crumbs[last-1]) >= crumbSpacing {
		t.cutLoop(reach)
		if len(t.crumbs) == mostCrumbs {
			t.thin()
		}
		t.crumbs = append(t.crumbs, target)
	}
	t.trim(robot)
	// A robot further than this from the trail, in metres, has had to leave it, so its way begins at it.
	const astray = 0.5
	way := append(t.way[:0], t.crumbs...)
	if way[0].Distance(robot) > astray {
		way[0] = robot
	}
	return way
}

func (t *Trail) cutLoop(reach float64) {
	// Round a right angle the way is 1.41 times the chord. A longer one doubles back.
	const doublesBack = 1.6
	last := len(t.crumbs) - 1
	target, keep, way := t.crumbs[last], last-1, 0.0
	for i := last - 1; i >= 0; i-- {
		way += t.crumbs[i].Distance(t.crumbs[i+1])
		if chord := t.crumbs[i].Distance(target); chord < reach && way > doublesBack*chord {
			keep = i
		}
	}
	t.crumbs = append(t.crumbs[:keep+1], target)
}

// thin drops every second crumb, so that a target which is far ahead takes no more memory.
func (t *Trail) thin() {
	last := len(t.crumbs) - 1
	for i := range mostCrumbs / 2 {
		t.crumbs[i] = t.crumbs[2*i]
	}
	t.crumbs = append(t.crumbs[:mostCrumbs/2], t.crumbs[last])
}

// trim drops what the robot has passed.
func (t *Trail) trim(robot plane.Vec) {
	// It may have passed crumbs that are this many ahead.
	const lookAhead = 16
	passed, foot := 0, t.crumbs[0]
	for i := range min(len(t.crumbs)-2, lookAhead) {
		a, b := t.crumbs[i], t.crumbs[i+1]
		if on := a.Mix(b, robot.Foot(a, b)); on.Sub(robot).Norm2() <= foot.Sub(robot).Norm2() {
			passed, foot = i, on
		}
	}
	t.crumbs = slices.Delete(t.crumbs, 0, passed)
	t.crumbs[0] = foot
}
