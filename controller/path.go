package controller

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/timing"
)

// Follow takes a path, which comes before any target until its end. A new path takes
// over where the waypoint is, and the same path sent again changes nothing. An empty
// path ends the present one, and so does an unusable one, which is also an error.
//
// Stamps that increase along the path are its schedule. They are times on the tick
// clock, unless they begin at zero, are all past or are on another clock: then they
// count from when the path is begun. Without a schedule the path is followed as fast
// as path.speed and the limits allow.
func (c *Controller) Follow(path []PathPoint, received timing.Time) error {
	received = c.arrive(received)
	if len(path) == 0 {
		c.endPath()
		return nil
	}
	corners := make([]r3.Vec, len(path))
	for i, point := range path {
		if !usable(point.Position) {
			c.endPath()
			return fmt.Errorf("point %d of the path is at %v: send finite coordinates", i+1, point.Position)
		}
		if corners[i] = point.Position; c.config.Dims == 2 {
			corners[i].Z = 0
		}
	}
	route, distances, err := newRoute(corners, c.config.Path.Tolerance)
	if err != nil {
		c.endPath()
		return err
	}
	timetable := newTimetable(path, distances, received, c.config.VMax)
	same := func(a, b PathPoint) bool { return a.Position == b.Position && (timetable == nil || a.Stamp == b.Stamp) }
	if slices.EqualFunc(path, c.path.given, same) {
		return nil
	}
	// A plan to the same goal is the same journey, even if the waypoint is there already.
	before := c.path.given
	replanned := len(before) > 0 && r3.Norm(r3.Sub(before[len(before)-1].Position, path[len(path)-1].Position)) <= c.config.Path.Tolerance
	c.path = progress{
		given: slices.Clone(path), placement: c.path.placement,
		route: &route, timetable: timetable, underway: c.path.running() || replanned,
	}
	c.path.configure(&c.config, c.limiter.Limits)
	c.stats.Paths++
	c.clock.hurry = true
	return nil
}

// PlacePath says where the frame of paths lies in the fixed frame, from now on: a point
// p is at rotation.Rotate(p) + translation. Progress is kept, so a path in a map can
// move with each correction of the odometry. A placement that is not finite is ignored.
func (c *Controller) PlacePath(rotation r3.Rotation, translation r3.Vec) {
	const roughlyUnit = 1e-3
	size := math.Sqrt(rotation.Real*rotation.Real + rotation.Imag*rotation.Imag + rotation.Jmag*rotation.Jmag + rotation.Kmag*rotation.Kmag)
	if usable(translation) && math.Abs(size-1) < roughlyUnit {
		c.path.placement = placement{rotation, translation}
	}
}

// endPath drops the path. Only a sample that comes after this sets the waypoint going again.
func (c *Controller) endPath() {
	if c.path.running() {
		c.target.known, c.clock.hurry = false, true
	}
	arrived := c.path.arrived
	c.path.clear()
	c.path.arrived = arrived
}

// advancePath returns the path's reference for this tick.
func (c *Controller) advancePath(now timing.Time, dt float64) actuation.Point {
	// A follower that is further behind than this, in metres, would cut corners.
	const closely = 0.2
	if !c.path.joined {
		c.path.join(c.waypoint.Point)
	}
	follower := c.limiter.Leash
	if follower.Length == 0 {
		follower = actuation.Leash{Robot: c.waypoint.Point, Length: closely}
	} else if c.driving() {
		follower.Length = min(follower.Length, max(closely, 2*c.config.Path.Tolerance))
	}
	return c.path.advance(now.Add(timing.Seconds(c.config.Lead)), dt, c.settle(), follower)
}

// checkArrival ends the path once reference, waypoint and a driven robot are all there.
func (c *Controller) checkArrival(now timing.Time, optimum r3.Vec) {
	const atRest = 1e-3 // m/s
	c.path.goal = c.limiter.Zones.Clear(optimum)
	if c.path.distance < c.path.route.length() || r3.Norm(c.waypoint.Velocity) > atRest {
		return
	}
	if t := c.path.timetable; t != nil && now.Sub(t.origin).Seconds()+c.config.Lead < t.seconds[len(t.seconds)-1] {
		return
	}
	// A drive settles anywhere within the tolerance, but not before it has tried for better.
	near := func(p r3.Vec) bool { return r3.Norm(r3.Sub(p, c.path.goal)) <= c.config.Path.Tolerance }
	if near(c.waypoint.Position) && (!c.driving() || near(c.robot.Position) && c.drive.Settled()) {
		c.path.route, c.path.arrived, c.target.known = nil, true, false
	}
}
