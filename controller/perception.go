package controller

import (
	"cmp"
	"time"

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
	detector detect.Detector
	tracker  track.Tracker

	// last is the last scan, and detections and frame are what it showed.
	last       *scan.Scan
	detections []detect.Detection
	frame      track.Frame
	rims       []geom.Disc
	// followed is the track whose hits are no obstacle, or 0.
	// former is the last one that was.
	followed, former track.ID
	// shifted is when the walls last seemed to move.
	shifted timing.Time
}

// observe takes a scan. followed is the target at the scan's time, or nil if its legs are obstacles like any other.
func (p *perception) observe(sweep *scan.Sweep, followed *target.Forecast) {
	if !p.track(sweep) {
		return
	}
	var id track.ID
	if followed != nil {
		id = p.tracker.Beside(geom.Flat(followed.At(0)), followed.Noise, p.followed, sweep.Time)
	}
	p.mark(id)
}

// track takes a scan as far as the tracks, and reports whether it was usable. Then mark must follow.
func (p *perception) track(sweep *scan.Sweep) bool {
	if !sweep.Origin.InRange() || !sweep.Robot.Position.InRange() {
		return false
	}
	if p.grid == nil {
		p.grid, p.history, p.segments, p.detector = occupancy.New(), new(scan.History), scan.NewSegmentation(), detect.New()
		p.frame.Parts, p.frame.Owners = make([]track.Part, 0, scan.Bearings), make([]track.ID, 0, scan.Bearings)
		p.rims = make([]geom.Disc, 0, track.MaxTracks)
	}
	if p.grid.Advance(sweep.Time) {
		p.forgetMotion()
	}
	s := p.history.Add(sweep, p.grid.Layer(sweep.Height))
	if s == nil {
		return false
	}
	p.grid.Clear(s)
	if p.segments.Update(s, p.history, p.grid); p.segments.Shifting() {
		p.shifted = s.Time
	}
	p.last, p.detections = s, p.detector.Detect(s, &p.segments)
	f := &p.frame
	*f = track.Frame{
		FreeSpace: s, Time: s.Time, Origin: s.Origin, Yaw: s.Body.Yaw, Layer: s.Layer,
		Parts: f.Parts[:0], Owners: f.Owners, MinHits: p.segments.MinHits(),
	}
	for i := range p.detections {
		f.Parts = append(f.Parts, track.Part(p.detections[i].Shape))
	}
	p.tracker.ObserveFrame(f)
	return true
}

// mark enters the newest scan in the grid, but for the hits on movers and on the followed track, which may be 0.
func (p *perception) mark(followed track.ID) {
	p.tracker.NewTrails(p.grid.EraseTrail)
	for i, owner := range p.frame.Owners {
		if owner == 0 || owner != followed && !p.tracker.Moves(owner) {
			continue
		}
		for _, n := range p.detections[i].Hits {
			h := &p.segments.Hits[n]
			// Their legs marked cells before they were known as such.
			if h.Tracked = true; owner == followed && followed != p.followed {
				p.grid.EraseAt(h.At)
			}
		}
	}
	p.excludeRims()
	p.former = cmp.Or(followed, p.former)
	person, seen := p.tracker.Sighting(followed, p.frame.Time)
	p.followed, p.grid.Followed, p.grid.HasFollowed = followed, person.Disc, seen && !person.Missing
	p.grid.Mark(&p.segments, p.last.Layer)
	p.newest.Update(p.last, &p.segments)
}

// excludeRims leaves out the hits on round movers that touch, which detection cannot always tell apart.
func (p *perception) excludeRims() {
	p.rims = p.tracker.Rims(p.rims[:0], p.frame.Time)
	for _, rim := range p.rims {
		for i := range p.segments.Hits {
			h := &p.segments.Hits[i]
			h.Tracked = h.Tracked || !h.Static && h.At.Sub(rim.Center).Norm2() < geom.Square(rim.Radius+2*scan.RangeNoise)
		}
	}
}

// steady reports whether the walls have kept still for a while, so that what seems to move does.
func (p *perception) steady() bool { return p.frame.Time.Sub(p.shifted) > 2*time.Second }

// reset forgets all that the scans have shown, but for the target's track.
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
	p.tracker.ForgetScans()
	p.followed, p.shifted = 0, 0
}

// movers appends the dynamic obstacles, as they will be at that time.
func (p *perception) movers(dst []geom.Disc, at timing.Time) []geom.Disc {
	return p.tracker.Movers(dst, at, p.followed)
}

// tracks appends whatever moves or may be a person, each as it was last seen.
func (p *perception) tracks(dst []world.Track, at timing.Time) []world.Track {
	return p.tracker.Tracks(dst, at, p.segments.MinHits(), p.followed)
}
