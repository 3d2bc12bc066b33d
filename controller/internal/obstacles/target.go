package obstacles

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/timing"
)

// target watches the end of a way, which moves on when it is a person's place.
type target struct {
	milestone geom.Vec // where it was a little way back
	passed    timing.Time
	travel    geom.Vec // its last few stretches, the older the less
	course    geom.Vec // a unit vector, or zero if it stands
	roams     bool     // it has moved at all, so it is no path's end
	// beyond is how much further it is expected to go, where that matters.
	beyond geom.Vec
	longer polyline
}

func (g *target) moves() bool { return g.course != geom.Vec{} }

func (g *target) watch(now timing.Time, end geom.Vec, anew bool) {
	const stretch, within = 0.4, 1.5 // m, s
	const memory = 0.6
	step := end.Sub(g.milestone)
	switch {
	case anew || math.Abs(now.Sub(g.passed).Seconds()) > within:
		g.milestone, g.passed, g.travel, g.course = end, now, geom.Vec{}, geom.Vec{}
		g.roams = g.roams && !anew
	case step.Norm() > stretch:
		g.milestone, g.passed, g.travel = end, now, step.Along(g.travel, memory)
		g.course, _ = g.travel.Split()
		g.roams = true
	}
}

// foresee expects a person who is in a gap too narrow for the robot to come out behind
// it. By the time that they have, the robot would be in its mouth. A car must always
// look beyond, or it would be led nose on to a zone's edge.
func (g *target) foresee(t *terrain, way polyline, turnRadius float64) {
	const reach, slim = 1.2, 0.1 // m: how far, and half the room that a person needs
	end := way.end()
	if g.beyond = (geom.Vec{}); t.standing == nil && g.roams && turnRadius > 0 {
		c := cursor{line: way}
		g.beyond = end.Sub(c.at(way.length() - reach)).Scale(2 * turnRadius / (reach / 2)).Shorten(2 * turnRadius)
	}
	if t.standing == nil || !g.moves() {
		return
	}
	narrow := false
	for along := -reach / 2; along <= reach; along += slim {
		at := end.Along(g.course, along)
		if _, distance, _ := t.standing.grid.nearest(at, slim); along > 0 && distance < slim {
			return
		}
		narrow = narrow || along < reach/2 && t.gap(at, g.course, passGap) < 0
	}
	if narrow {
		g.beyond = g.course.Scale(reach)
	}
}

// extend returns the way with what is foreseen, if there is room for that.
func (g *target) extend(way polyline) polyline {
	if g.beyond == (geom.Vec{}) || len(way) >= cap(g.longer) {
		return way
	}
	g.longer = append(append(g.longer[:0], way...), way.end().Add(g.beyond))
	return g.longer
}
