package controller

import (
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/perception/detect"
	"github.com/wayahead-robotics/wayahead/controller/internal/perception/occupancy"
	"github.com/wayahead-robotics/wayahead/controller/internal/perception/scan"
	"github.com/wayahead-robotics/wayahead/controller/internal/track"
	"github.com/wayahead-robotics/wayahead/controller/internal/track/target"
	"github.com/wayahead-robotics/wayahead/controller/internal/world"
	"github.com/wayahead-robotics/wayahead/timing"
)

// perception wires scans to the grid and the tracks.
type perception struct {
	// grid and history are nil until the first scan.
	grid     *occupancy.Grid
	history  *scan.History
	segments scan.Segmentation
	newest   scan.Newest
	tracker  track.Tracker
	frame    track.Frame
}

// observe takes a scan. followed is the target at the scan's time, or nil if its legs are obstacles like any other.
func (p *perception) observe(sweep *scan.Sweep, followed *target.Forecast) {
	if !sweep.Origin.InRange() || !sweep.Robot.Position.InRange() {
		return
	}
	if p.grid == nil {
		p.grid, p.history, p.segments, p.tracker = occupancy.New(), new(scan.History), scan.NewSegmentation(), track.New(scan.Bearings)
		p.frame.Hits = make([]track.Hit, 0, scan.Bearings)
	}
	if p.grid.Advance(sweep.Time) {
		p.forgetMotion()
	}
	s := p.history.Add(sweep, p.grid.Layer(sweep.Height))
	if s == nil {
		return
	}
	p.grid.Clear(s)
	p.segments.Update(s, p.history, p.grid)
	p.tracker.Predict(s.Time)
	if followed != nil {
		p.excludeFollowed(followed)
	}
	p.grid.HasFollowed = followed != nil
	p.track(s)
	p.grid.Mark(&p.segments, s.Layer)
	p.newest.Update(s, &p.segments)
}

// excludeFollowed keeps the followed person's legs out of the grid and the tracks.
func (p *perception) excludeFollowed(followed *target.Forecast) {
	// A walker's legs are within this many metres of their middle, plus this many seconds of their speed.
	const hips, stride = 0.27, 0.17
	velocity := geom.Flat(followed.Velocity)
	p.grid.Followed = geom.Disc{Center: geom.Flat(followed.At(0)), Velocity: velocity, Radius: hips + stride*velocity.Norm()}
	p.tracker.Dismiss(p.grid.Followed)
	detect.FollowedLegs(&p.segments, p.grid.Followed, p.tracker.Fits)
	if p.grid.HasFollowed {
		return
	}
	// Their legs marked cells before they were known as such.
	for _, h := range p.segments.Hits {
		if h.Tracked {
			p.grid.EraseAt(h.At)
		}
	}
}

// track hands the hits to the tracker, and keeps those of moving objects out of the grid.
func (p *perception) track(s *scan.Scan) {
	f := &p.frame
	*f = track.Frame{FreeSpace: s, Time: s.Time, Origin: s.Origin, Yaw: s.Body.Yaw, Layer: s.Layer, Hits: f.Hits[:0], MinHits: p.segments.MinHits()}
	for _, h := range p.segments.Hits {
		segment := &p.segments.Segments[h.Segment]
		f.Hits = append(f.Hits, track.Hit{
			At: h.At, Segment: h.Segment, Static: h.Static, Appeared: h.Appeared, Receded: h.Receded,
			Lone: segment.Hits == 1, Background: segment.Background(), Ignored: h.Tracked || segment.Hits < f.MinHits-2,
		})
	}
	p.tracker.Update(f)
	p.tracker.NewTrails(p.grid.EraseTrail)
	for i := range f.Hits {
		p.segments.Hits[i].Tracked = p.segments.Hits[i].Tracked || p.tracker.Explains(&f.Hits[i])
	}
}

// reset forgets all that the scans have shown.
func (p *perception) reset() {
	if p.grid != nil {
		p.grid.Reset()
		p.forgetMotion()
	}
}

func (p *perception) forgetMotion() {
	p.history.Reset()
	p.newest.Reset()
	p.segments.Reset()
	p.tracker.Reset()
}

// movers appends the dynamic obstacles, as they will be at that time.
func (p *perception) movers(dst []geom.Disc, at timing.Time) []geom.Disc {
	return p.tracker.Movers(dst, at)
}

// tracks appends whatever moves or may be a person, each as it was last seen.
func (p *perception) tracks(dst []world.Track, at timing.Time) []world.Track {
	if dst = p.tracker.Tracks(dst, at); p.grid != nil && p.grid.HasFollowed {
		body := p.grid.Followed
		body.Radius = track.BodyRadius
		dst = append(dst, world.Track{Disc: body, Age: at.Sub(p.frame.Time).Seconds(), Followed: true})
	}
	return dst
}
