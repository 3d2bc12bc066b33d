package detour

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/timing"
)

// goalMotion estimates the motion of a way's end, which moves when a person is followed.
type goalMotion struct {
	milestone geom.Vec // where it was a little way back
	passed    timing.Time
	travel    geom.Vec // the sum of its last few stretches, with older ones fading
	course    geom.Vec // a unit vector, or zero if it stands
	hasMoved  bool     // it has moved at all, so it is no path's end
	// beyond is how much further it is expected to go, where that matters.
	beyond geom.Vec
	longer geom.Polyline
}

func (g *goalMotion) moves() bool { return g.course != geom.Vec{} }

func (g *goalMotion) observe(now timing.Time, end geom.Vec, anew bool) {
	const stretch, within = 0.4, 1.5 // it moves if it goes this many metres within this many seconds
	const memory = 0.6               // the weight of earlier stretches
	step := end.Sub(g.milestone)
	switch {
	case anew || math.Abs(now.Sub(g.passed).Seconds()) > within:
		g.milestone, g.passed, g.travel, g.course = end, now, geom.Vec{}, geom.Vec{}
		g.hasMoved = g.hasMoved && !anew
	case step.Norm() > stretch:
		g.milestone, g.passed, g.travel = end, now, step.Along(g.travel, memory)
		g.course, _ = g.travel.Split()
		g.hasMoved = true
	}
}

// extrapolate expects a person who is in a gap too narrow for the robot to come out behind
// it. If it waited for that, the robot would already be at the gap. A car must always
// look ahead, or it would be led straight at a zone's edge.
func (g *goalMotion) extrapolate(t *environment, way geom.Polyline, turnRadius float64) {
	const reach, slim = 1.2, 0.1 // m: how far, and half the room that a person needs
	end := way.End()
	if g.beyond = (geom.Vec{}); t.grid == nil && g.hasMoved && turnRadius > 0 {
		c := way.Cursor()
		g.beyond = end.Sub(c.At(way.Length() - reach)).Scale(2 * turnRadius / (reach / 2)).Shorten(2 * turnRadius)
	}
	if t.grid == nil || !g.moves() {
		return
	}
	narrow := false
	for along := -reach / 2; along <= reach; along += slim {
		at := end.Along(g.course, along)
		if _, distance, _ := t.grid.Nearest(at, slim); along > 0 && distance < slim {
			return
		}
		narrow = narrow || along < reach/2 && t.gap(at, g.course, passGap) < 0
	}
	if narrow {
		g.beyond = g.course.Scale(reach)
	}
}

// extend returns the way with its extrapolation, if there is room for that.
func (g *goalMotion) extend(way geom.Polyline) geom.Polyline {
	if g.beyond == (geom.Vec{}) || len(way) >= cap(g.longer) {
		return way
	}
	g.longer = append(append(g.longer[:0], way...), way.End().Add(g.beyond))
	return g.longer
}
