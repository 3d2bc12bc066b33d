package controller

import (
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/obstacles"
	"github.com/wayahead-robotics/wayahead/controller/internal/track/target"
	"github.com/wayahead-robotics/wayahead/controller/internal/world"
	"github.com/wayahead-robotics/wayahead/timing"
)

// perception wires scans to the grid and the tracks.
type perception struct {
	// grid is nil until the first scan.
	grid *world.Grid
}

// observe takes a scan. followed is the target at the scan's time, or nil if its legs are obstacles like any other.
func (p *perception) observe(sweep *obstacles.Sweep, followed *target.Forecast) {
	// A walker's legs are within this many metres of their middle, plus this many seconds of their speed.
	const hips, stride = 0.27, 0.17
	if p.grid == nil {
		p.grid = obstacles.NewMap()
	}
	if sweep.HasFollowed = followed != nil; sweep.HasFollowed {
		velocity := geom.Flat(followed.Velocity)
		sweep.Followed = geom.Disc{Center: geom.Flat(followed.At(0)), Velocity: velocity, Radius: hips + stride*velocity.Norm()}
	}
	p.grid.Observe(sweep)
}

// reset forgets all that the scans have shown.
func (p *perception) reset() {
	if p.grid != nil {
		p.grid.Reset()
	}
}

// movers appends the dynamic obstacles, as they will be at that time.
func (p *perception) movers(dst []geom.Disc, at timing.Time) []geom.Disc {
	if p.grid == nil {
		return dst
	}
	return p.grid.Movers(dst, at)
}
