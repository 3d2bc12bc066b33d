package obstacles

import (
	"math"
	"time"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/timing"
)

// Disc is something round that may move.
type Disc = geom.Disc

// Beam is free up to End, where it met something if Hit is set.
type Beam struct {
	End geom.Vec
	Hit bool
}

// Sweep is one scan, with the robot and the followed person as they were at its time.
type Sweep struct {
	Time   timing.Time
	Origin geom.Vec
	// Height is the sensor's above the robot's base. A sensor clears only what was seen
	// from about its own height, so a low laser does not erase a table that a camera saw.
	Height    float64
	Beams     []Beam
	Robot     geom.Pose
	Footprint *geom.Footprint
	// Followed holds the legs of the followed person, if HasFollowed is set.
	Followed    Disc
	HasFollowed bool
}

// farthest bounds the coordinates that are heeded. A float64 still resolves micrometres there.
const farthest = 1e10 // m

func sane(p geom.Vec) bool { return math.Abs(p.X) < farthest && math.Abs(p.Y) < farthest }

// Map is what the scans have shown: points that stand, and discs that move.
type Map struct {
	grid    grid
	history history
	scene   scene
	tracker tracker

	heights     []float64 // of the levels
	clock       moment
	clocked     timing.Time // when the clock last moved
	started     bool
	followed    Disc
	hadFollowed bool
	version     uint64 // changes with the standing points
}

// NewMap returns an empty map. It allocates all the memory that it will use.
func NewMap() *Map {
	const levels = 8 // the bits of cell.levels
	return &Map{heights: make([]float64, 0, levels), scene: newScene(), tracker: newTracker()}
}

// Reset forgets everything.
func (m *Map) Reset() {
	m.grid.clear()
	m.forgetMotion()
	m.heights, m.started, m.hadFollowed = m.heights[:0], false, false
	m.version++
}

func (m *Map) forgetMotion() {
	m.history.clear()
	m.scene.speckle, m.scene.wobble = 0, wobble{}
	m.tracker.tracks = m.tracker.tracks[:0]
}

// Observe takes in a sweep. It keeps no reference to it.
func (m *Map) Observe(s *Sweep) {
	if !sane(s.Origin) || !sane(s.Robot.Position) {
		return
	}
	m.advance(s.Time)
	body := body{s.Robot.Position, geom.Heading(s.Robot.Yaw), s.Footprint}
	f := m.history.next()
	if f.fill(s, body.heading, m.level(s.Height)); f.count == 0 {
		return
	}
	m.version++
	m.grid.centerOn(s.Robot.Position)
	m.wear(f, &body)

	m.scene.read(m, f, &body)
	m.tracker.predict(s.Time)
	if s.HasFollowed {
		m.tracker.dismiss(s.Followed)
		m.scene.claimFollowed(s.Followed, m.tracker.tracks)
		if !m.hadFollowed {
			m.eraseFollowed()
		}
	}
	m.followed, m.hadFollowed = s.Followed, s.HasFollowed
	m.tracker.observe(&m.scene, f)
	m.eraseTrails()
	m.mark(f.level)
}

// advance moves the map's clock, which ignores sweeps that are out of order and jumps of time.
func (m *Map) advance(now timing.Time) {
	const (
		beat = 10 * time.Millisecond
		jump = 2 * time.Second
	)
	switch elapsed := now.Sub(m.clocked); {
	case !m.started || elapsed > jump || elapsed < -jump:
		m.forgetMotion()
		m.clocked, m.started = now, true
	case elapsed > 0:
		m.clock += moment(elapsed / beat)
		m.clocked = m.clocked.Add(elapsed.Truncate(beat))
	}
}

// level returns the bit that stands for sensors at about that height.
func (m *Map) level(height float64) uint8 {
	const alike = 0.08 // m
	nearest, least := 0, math.Inf(1)
	for i, known := range m.heights {
		if apart := math.Abs(known - height); apart < least {
			nearest, least = i, apart
		}
	}
	if least > alike && len(m.heights) < cap(m.heights) {
		nearest, m.heights = len(m.heights), append(m.heights, height)
	}
	return 1 << nearest
}

// Around appends the standing points within a radius of a center.
func (m *Map) Around(dst []geom.Vec, center geom.Vec, radius float64) []geom.Vec {
	return m.grid.around(dst, center, radius)
}

// Movers appends what is known to move, as it will be by now. The followed person is not among them.
func (m *Map) Movers(dst []Disc, now timing.Time) []Disc {
	for i := range m.tracker.tracks {
		if t := &m.tracker.tracks[i]; t.confirmed {
			ahead := geom.Clamp(now.Sub(t.time).Seconds(), longestCoast)
			dst = append(dst, Disc{Center: t.center.Along(t.velocity, ahead), Velocity: t.velocity, Radius: t.radius()})
		}
	}
	return dst
}

// inFollowedsWay reports whether a disc is where the followed person is about to walk.
func (m *Map) inFollowedsWay(center geom.Vec, radius float64) bool {
	const soon = 3 // s
	if !m.hadFollowed {
		return false
	}
	from, to := m.followed.Center, m.followed.Center.Along(m.followed.Velocity, soon)
	return center.Distance(from.Mix(to, center.Foot(from, to))) < radius+personRadius
}

// body is the robot's outline in the fixed frame.
type body struct {
	position, heading geom.Vec
	footprint         *geom.Footprint
}

// holds reports whether p is within a margin of the outline.
func (b *body) holds(p geom.Vec, margin float64) bool {
	offset := p.Sub(b.position)
	if b.footprint == nil || offset.Norm2() > square(b.footprint.Outer+margin) {
		return false
	}
	gap, _ := b.footprint.Gap(offset.Unturn(b.heading))
	return gap <= margin
}
