package actuation

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
)

// reachable returns the goal to make for: the way out if from is in a zone, else
// the given one moved clear of the zones. It reports whether from is so deep among
// keep-outs that the way out crosses others.
func (z *Zones) reachable(from r3.Vec, goal Point) (reachable Point, enclosed bool) {
	if z.empty() {
		return goal, false
	}
	if z.Distance(from) < 0 {
		nearest, _ := split(vec3.Sub(z.Clear(from), from))
		if exit := z.exit(from, nearest); exit != from || len(z.KeepOuts) == 0 {
			return Point{Position: exit}, false
		}
		return Point{Position: z.breakOut(from)}, true
	}
	cleared := z.Clear(goal.Position)
	if pushed, _ := split(vec3.Sub(cleared, goal.Position)); pushed != (r3.Vec{}) {
		goal.Velocity = along(goal.Velocity, pushed, -vec3.Dot(goal.Velocity, pushed))
	}
	goal.Position = cleared
	return goal, false
}

// fan is the number of directions in which a way out is looked for.
const fan = 32

// exit returns the nearest free point that a straight line from inside a zone
// reaches without entering another, or from itself if there is none. Where zones
// overlap the suggested direction may be blocked, so a fan of others is tried too.
func (z *Zones) exit(from, suggested r3.Vec) r3.Vec {
	best, shortest := from, math.Inf(1)
	for i := range fan + 1 {
		direction := suggested
		if i > 0 {
			direction = rotate(r3.Vec{X: 1}, 2*math.Pi*float64(i)/fan)
		}
		if out := z.depth(from, direction); out < shortest {
			if room := z.room(from, direction); out+2*skin < room {
				best, shortest = along(from, direction, out+min(z.Clearance, (room-out)/2)), out
			}
		}
	}
	return best
}

// breakOut returns the nearest free point on a straight line that may cross keep-outs,
// or from itself if there is none.
func (z *Zones) breakOut(from r3.Vec) r3.Vec {
	best, shortest := from, math.Inf(1)
	fence := Zones{Walls: z.Walls}
	for i := range fan {
		direction := rotate(r3.Vec{X: 1}, 2*math.Pi*float64(i)/fan)
		most, out := min(shortest, fence.room(from, direction)), 0.0
		for range len(z.KeepOuts) + 1 {
			depth := z.depth(along(from, direction, out), direction)
			if depth == 0 {
				best, shortest = along(from, direction, out), out
			}
			if out += depth + z.Clearance; depth == 0 || out >= most {
				break
			}
		}
	}
	return best
}

// depth returns how far a point must go in a direction to leave the zones that hold it.
func (z *Zones) depth(from, direction r3.Vec) float64 {
	var depth float64
	for _, circle := range z.KeepOuts {
		if circle.distance(from) < 0 {
			_, leaves, meets := intersect(circle.offset(from), direction, circle.Radius)
			if !meets {
				return math.Inf(1)
			}
			depth = max(depth, leaves)
		}
	}
	for _, wall := range z.Walls {
		if distance := wall.distance(from); distance < 0 {
			closing := vec3.Dot(wall.Normal, direction)
			if closing >= 0 {
				return math.Inf(1)
			}
			depth = max(depth, distance/closing)
		}
	}
	return depth
}
