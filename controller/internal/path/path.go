// Package path turns a path into something to follow: it smooths it, keeps the progress
// along it, and gives a waypoint its moving reference and a driven robot its way ahead.
package path

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
	"github.com/wayahead-robotics/wayahead/timing"
)

// Settings are those of the controller that concern a path.
type Settings struct {
	// Flat drops heights, and Driven says that the follower must stop where the path doubles back.
	Flat, Driven bool
	Limits       actuation.Limits
	// Speed is the cruising speed without a schedule, or 0.
	Speed, Tolerance, TurnRadius float64
	FinalHeading                 bool
}

// Point is the controller's PathPoint.
type Point struct {
	Stamp    timing.Time
	Position r3.Vec
	Yaw      float64
	HasYaw   bool
}

// Path is the path in force, if any, and the progress along it.
type Path struct {
	settings  Settings
	placement placement
	journey
}

// journey is what lasts as long as one path does.
type journey struct {
	// given is the last path as it came, to know it when it is sent again.
	given  []Point
	length float64

	route    *route // nil unless running
	schedule *schedule
	timed    bool
	arrived  bool

	// distance is the progress, once joined.
	joined   bool
	entry    entry
	distance float64

	reference reference
	driver    driver
}

// Configure changes the settings. The route keeps its shape.
func (p *Path) Configure(settings Settings) { p.settings, p.reference.profile = settings, nil }

// Place says where the path's frame lies in the fixed one.
func (p *Path) Place(rotation r3.Rotation, translation r3.Vec) {
	p.placement = placement{rotation, translation}
}

// Running reports whether there is a path that has not ended.
func (p *Path) Running() bool { return p.route != nil }

// Arrived reports whether the last path was followed to its end.
func (p *Path) Arrived() bool { return p.arrived }

// Arrive ends the path at its end.
func (p *Path) Arrive() { p.route, p.arrived = nil, true }

// Depart clears the arrival, because the robot now follows something else.
func (p *Path) Depart() { p.arrived = false }

// Withdraw drops the path, so that the same one may be sent again. An arrival stays.
func (p *Path) Withdraw() { p.journey = journey{arrived: p.arrived} }

// Rejoin finds the route anew at the next tick, for a follower that has been moved.
func (p *Path) Rejoin() {
	if p.joined && p.distance > 0 {
		p.entry = resumed
	}
	p.joined = false
}

// Rewind is Rejoin after the clock has jumped back. If the same path is sent again, it then counts as new.
func (p *Path) Rewind() {
	if p.Rejoin(); p.Running() {
		p.length = -1
	} else {
		p.given = nil
	}
}

// Left returns how far it still is to the end, in metres.
func (p *Path) Left() float64 {
	if !p.Running() {
		return 0
	}
	return p.route.length() - p.distance
}

// Follow takes a path that is not empty, and reports whether it is a new one.
func (p *Path) Follow(path []Point, received timing.Time) (changed bool, err error) {
	if p.repeats(path) {
		return false, nil
	}
	corners := make([]r3.Vec, len(path))
	for i, point := range path {
		if !geom.Usable(point.Position) {
			return false, fmt.Errorf("point %d of the path is at %v: send finite coordinates", i+1, point.Position)
		}
		corners[i] = p.flatten(point.Position)
	}
	last := path[len(path)-1]
	if p.settings.FinalHeading && last.HasYaw && !geom.UsableNumber(last.Yaw) {
		return false, fmt.Errorf("the path's last heading is %v: send a finite one", last.Yaw)
	}
	route, distances, err := newRoute(corners, &p.settings)
	if err != nil {
		return false, err
	}
	next := journey{given: slices.Clone(path), length: distances[len(path)-1], route: route}
	if next.timed = hasSchedule(path, next.length, p.settings.Limits.Speed); next.timed {
		next.schedule = newSchedule(path, distances, received)
	}
	// A plan to the same goal is the same journey, even if the follower is there already.
	if n := len(p.given); n > 0 && geom.Apart(p.given[n-1].Position, last.Position) <= p.settings.Tolerance && (p.distance > 0 || p.arrived) {
		next.entry = resumed
	} else if p.Running() {
		next.entry = underway
	}
	p.journey = next
	return true, nil
}

// repeats reports whether a path is the last one again. Stamps count only as a schedule.
func (p *Path) repeats(path []Point) bool {
	n := len(path)
	if n != len(p.given) || p.length < 0 {
		return false
	}
	if a, b := path[n-1], p.given[n-1]; p.settings.FinalHeading && (a.HasYaw != b.HasYaw || a.Yaw != b.Yaw) {
		return false
	}
	timed := hasSchedule(path, p.length, p.settings.Limits.Speed)
	return slices.EqualFunc(path, p.given, func(a, b Point) bool { return a.Position == b.Position && (!timed || a.Stamp == b.Stamp) })
}

// Beginning returns the route's first point, and the height that the path has there.
func (p *Path) Beginning() (position r3.Vec, height float64) {
	position, _ = p.at(0)
	return position, p.placement.apply(p.given[0].Position).Z
}

// End returns the route's last point.
func (p *Path) End() r3.Vec { return p.node(len(p.route.nodes) - 1) }

// FinalYaw returns the heading to arrive with, if there is one.
func (p *Path) FinalYaw() (yaw float64, wanted bool) {
	last := p.given[len(p.given)-1]
	if !p.settings.FinalHeading || !last.HasYaw || !geom.UsableNumber(last.Yaw) {
		return 0, false
	}
	return geom.Flat(p.placement.turn(geom.Heading(last.Yaw).At(0))).Angle(), true
}

// Early reports whether the path has a schedule that ends after that time.
func (p *Path) Early(due timing.Time) bool { return p.timed && !p.schedule.over(due) }

func (p *Path) flatten(v r3.Vec) r3.Vec {
	if p.settings.Flat {
		v.Z = 0
	}
	return v
}

// node returns a node of the route in the fixed frame.
func (p *Path) node(i int) r3.Vec { return p.flatten(p.placement.apply(p.route.nodes[i])) }

// at returns the route's point and tangent in the fixed frame.
func (p *Path) at(distance float64) (position, tangent r3.Vec) {
	position, tangent = p.route.at(distance)
	return p.flatten(p.placement.apply(position)), p.flatten(p.placement.turn(tangent))
}

// local returns a point of the fixed frame in the path's.
func (p *Path) local(position r3.Vec) r3.Vec {
	return p.flatten(p.placement.turnBack(vec3.Sub(position, p.placement.translation)))
}

func (p *Path) join(follower actuation.Point) {
	p.distance = p.route.join(p.local(follower.Position), p.placement.turnBack(follower.Velocity), p.entry, p.distance)
	p.joined = true
}
