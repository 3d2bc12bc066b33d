package controller

import (
	"slices"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/guard"
	"github.com/wayahead-robotics/wayahead/controller/internal/planning/waypoint"
	"github.com/wayahead-robotics/wayahead/controller/internal/world"
	"github.com/wayahead-robotics/wayahead/timing"
)

// snapshot gathers the robot's state and what is within its reach.
func (c *Controller) snapshot(tick *waypoint.Tick) *world.Snapshot {
	d := c.driver
	w := &d.world
	w.Now, w.Elapsed, w.Period = tick.Now, uninterrupted(tick.Elapsed, tick.Period), tick.Period
	if c.config.driving() {
		w.Robot = d.base.Estimate(w.Now, min(w.Elapsed, w.Period))
	} else {
		w.Robot, w.Leash = d.base.EstimateWaypoint(c.waypoint.Pose, w.Elapsed), c.waypoint.Leash(tick.Robot, true)
	}
	w.Limits, w.Footprint, w.Grid, w.Sights = d.guard.Limits(), &c.driving.footprint, c.perception.grid, c.perception.newest.Sights()

	here, reach := w.Robot.Position, w.Reach()
	w.Movers = slices.DeleteFunc(c.perception.movers(w.Movers[:0], w.Now.Add(timing.Seconds(w.Robot.Latency))), func(m geom.Disc) bool {
		return m.Center.Distance(here) > reach+m.Radius+m.Velocity.Norm()*2*world.Horizon+w.Footprint.Outer
	})
	zonesNear(&w.Zones, &c.driving.behavior.Zones, here, reach)
	w.ScanDelay = c.scans.delay
	c.driving.people.Foresee(w, c.sightings(w))
	w.Limits = d.guard.AdoptLimits(w)
	return w
}

// sightings gathers what is known of people, and lays the bodies of those who stand over the grid.
func (c *Controller) sightings(w *world.Snapshot) (seen guard.Sightings) {
	d := c.driver
	if state := c.target.state(w.Now); c.reference() == &c.target && (state == Tracking || state == Coasting) {
		d.forecast = c.target.Forecast(w.Now)
		seen.Target, seen.Hidden = &d.forecast, state == Coasting && c.scans.heeded
	}
	if w.Grid == nil {
		return seen
	}
	d.tracks = c.perception.tracks(d.tracks[:0], w.Now.Add(timing.Seconds(w.Robot.Latency)))
	seen.Tracks, w.Grid.SightRange = d.tracks, w.Reach()
	w.Grid.ClearBodies()
	for _, t := range d.tracks {
		if c.driving.people.Heeds(&t) && !t.Moving && !t.Followed && t.Center.Distance(w.Robot.Position) < w.Reach()+bodyRange {
			w.Grid.AddBody(t.Disc)
		}
	}
	return seen
}

// bodyRange is how far beyond the plan's reach a detour may have to mind someone, in metres.
const bodyRange = 2

// zonesNear overwrites dst with the zones that are within reach of a place.
func zonesNear(dst, all *actuation.Zones, here geom.Vec, reach float64) {
	dst.KeepOuts, dst.Walls, dst.Clearance = dst.KeepOuts[:0], dst.Walls[:0], all.Clearance
	for _, circle := range all.KeepOuts {
		if geom.Flat(circle.Center).Distance(here) < circle.Radius+reach {
			dst.KeepOuts = append(dst.KeepOuts, circle)
		}
	}
	for _, wall := range all.Walls {
		if geom.Flat(wall.Point).Sub(here).Dot(geom.Flat(wall.Normal)) < reach {
			dst.Walls = append(dst.Walls, wall)
		}
	}
}

// reserve makes room in a snapshot for all the zones and a crowd, so that no tick has to allocate.
func reserve(w *world.Snapshot, zones *actuation.Zones) {
	const crowd = 64
	w.Movers, w.Hazards = slices.Grow(w.Movers, crowd), slices.Grow(w.Hazards, 4*crowd)
	w.Zones.KeepOuts, w.Zones.Walls = slices.Grow(w.Zones.KeepOuts[:0], len(zones.KeepOuts)), slices.Grow(w.Zones.Walls[:0], len(zones.Walls))
}
