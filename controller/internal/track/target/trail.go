package target

import (
	"slices"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
)

// Trail is the way that the target went, from where the robot is. Its zero value is empty.
type Trail struct {
	// crumbs[0] is abreast of the robot, and the last is the target as of now.
	crumbs     []geom.Vec
	store, way [mostCrumbs]geom.Vec
}

const (
	mostCrumbs = 256
	// crumbSpacing is below the radius of a walker's turn, in metres. Noise may call for more.
	crumbSpacing = 0.2
)

// Clear forgets the trail.
func (t *Trail) Clear() { t.crumbs = nil }

// Update moves both ends on, and returns the trail. Where the target has come back to
// within reach of where it was, the loop is left out.
func (t *Trail) Update(robot, target geom.Vec, reach, noise float64) []geom.Vec {
	if t.crumbs == nil {
		t.crumbs = append(t.store[:0], robot, target, target)
	}
	last := len(t.crumbs) - 1
	t.crumbs[last] = target
	if target.Distance(t.crumbs[last-1]) >= max(crumbSpacing, 4*noise) {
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
		a, b := t.crumbs[i], t.crumbs[i+1]
		foot := a.Mix(b, target.Foot(a, b))
		if chord := foot.Distance(target); chord < reach && way+foot.Distance(b) > doublesBack*chord && i < last-1 {
			keep = i
		}
		way += a.Distance(b)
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
func (t *Trail) trim(robot geom.Vec) {
	// It may have passed crumbs that are this many ahead.
	const lookAhead = 16
	// A later part counts as nearer by this share of the way to it, so that a robot which has
	// cut inside a corner is past it.
	const eagerness = 0.25
	passed, foot, least, way := 0, t.crumbs[0], t.crumbs[0].Distance(robot), 0.0
	for i := range min(len(t.crumbs)-2, lookAhead) {
		a, b := t.crumbs[i], t.crumbs[i+1]
		on := a.Mix(b, robot.Foot(a, b))
		if score := on.Distance(robot) - float64(eagerness*(way+on.Distance(a))); score <= least && (on != a || i == 0) {
			passed, foot, least = i, on, score
		}
		way += a.Distance(b)
	}
	t.crumbs = slices.Delete(t.crumbs, 0, passed)
	t.crumbs[0] = foot
}
