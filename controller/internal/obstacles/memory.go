package obstacles

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
)

const (
	// thinnest is the width of the thinnest thing that must not be lost between two beams.
	thinnest = 0.02 // m
	// rangeNoise is how far a hit may be from its surface.
	rangeNoise = 0.04 // m

	// A cell's life. A clean pass undoes a hit, and three undo any number.
	hitLife   = 6
	doubtLife = 1 // what a pass takes that may have missed something thin, or be noise
	fullLife  = 3 * hitLife

	// meanOf bounds the weight of a cell's mean, so that it follows the odometry's drift.
	meanOf = 8 // hits
	// recall is how long a cell is kept unseen. What has gone out of sight must not block for ever.
	recall = 60.0 // s
	// keptWithin is the distance from the sensor within which a cell is kept however long it is unseen.
	keptWithin = 1.5 // m
)

// wear takes life from the cells that a fan sees through, and erases those that are
// spent, long unseen or under the robot.
func (m *Map) wear(f *fan, body *body) {
	g, kept := &m.grid, keptWithin
	if body.footprint != nil {
		kept += body.footprint.Outer
	}
	g.each(&g.used, body.position, 2*gridTiles*tileSize, func(i int, p geom.Vec) {
		c, offset := &g.cells[i], p.Sub(f.origin)
		distance, unseen := offset.Norm(), m.clock.since(c.seen)
		switch {
		case distance < kept && body.holds(p, -rangeNoise), distance > kept && unseen > recall, unseen > unconfirmed && !g.isStanding(i):
			g.erase(i)
		case c.levels&f.level != 0 && distance > 0:
			if damage := f.damage(offset, distance, c.traits&broad != 0); damage < c.life {
				c.life -= damage
			} else if c.levels &^= f.level; c.levels == 0 {
				g.erase(i)
			} else {
				c.life = hitLife
			}
		}
	})
}

// unconfirmed is how long a lone hit waits for a second one.
const unconfirmed = 1.0 // s

// damage is the life that a fan takes from a point at that offset from its origin.
func (f *fan) damage(offset geom.Vec, distance float64, broad bool) uint8 {
	right, left := f.about(offset)
	r, l := &f.rays[right], &f.rays[left]
	passes := float64(r.reach) - distance
	if l.reach < r.reach {
		passes = float64(l.reach) - distance
	}
	if passes < rangeNoise/4 {
		return 0
	}
	grazes := func(r *ray) bool {
		return math.Abs(r.direction().Cross(offset)) < thinnest/2 && r.direction().Dot(offset) > 0
	}
	switch {
	case passes > rangeNoise && (broad && r.joined || grazes(r) || grazes(l)):
		return hitLife
	case r.joined:
		return doubtLife
	}
	return 0
}

// mark enters the hits that are nobody's.
func (m *Map) mark(level uint8) {
	g, needed := &m.grid, m.scene.credible()
	for k := range m.scene.hits {
		h := &m.scene.hits[k]
		if h.owner == followed || h.owner >= 0 && m.tracker.tracks[h.owner].moves() {
			continue
		}
		i, segment := g.index(h.x, h.y), &m.scene.segments[h.segment]
		c := &g.cells[i]
		if segment.hits >= needed || g.isStanding(i) || segment.hits+m.earlierHits(h.at) >= needed {
			g.standing[i>>6] |= 1 << (i & 63)
		}
		if !g.isUsed(i) {
			g.used[i>>6] |= 1 << (i & 63)
			if *c = (cell{born: m.clock}); h.fresh {
				c.traits = sudden
			}
		}
		if segment.first.Sub(segment.last).Norm2() > square(2*rangeNoise) {
			c.traits |= broad
		}
		c.seen, c.levels, c.hits, c.life = m.clock, c.levels|level, min(c.hits+1, meanOf), min(c.life+hitLife, fullLife)
		g.blend(h.x, h.y, h.at, 1/float64(c.hits))
	}
}

// earlierHits counts those of earlier sweeps at a place. Speckle seldom strikes twice.
func (m *Map) earlierHits(p geom.Vec) (hits int) {
	m.grid.each(&m.grid.used, p, rangeNoise, func(i int, _ geom.Vec) {
		if c := &m.grid.cells[i]; c.born != m.clock {
			hits += int(c.hits)
		}
	})
	return hits
}

// settled reports whether something has stood in or beside a cell for longer than a mover would.
func (m *Map) settled(x, y int) bool {
	// What was there from the first is trusted sooner than what appeared.
	lasting := [...]float64{0: 0.45, sudden: 1} // s
	for _, step := range [...][2]int{{0, 0}, {1, 0}, {-1, 0}, {0, 1}, {0, -1}} {
		i := m.grid.index(x+step[0], y+step[1])
		if c := &m.grid.cells[i]; m.grid.isStanding(i) && c.seen.since(c.born) > lasting[c.traits&sudden] {
			return true
		}
	}
	return false
}

// lasts reports whether a standing point near p has been seen for longer than it takes to notice a mover.
func (m *Map) lasts(p geom.Vec, radius float64) (lasts bool) {
	const noticing = 0.3 // s
	m.grid.each(&m.grid.standing, p, radius, func(i int, _ geom.Vec) {
		lasts = lasts || m.grid.cells[i].seen.since(m.grid.cells[i].born) > noticing
	})
	return lasts
}

// eraseFollowed erases what the followed person's legs marked before they were known as such.
func (m *Map) eraseFollowed() {
	for k := range m.scene.hits {
		if h := &m.scene.hits[k]; h.owner == followed {
			m.grid.each(&m.grid.used, h.at, 2*cellSize, func(i int, _ geom.Vec) { m.grid.erase(i) })
		}
	}
}

// eraseTrails erases what movers marked before they were known as such.
func (m *Map) eraseTrails() {
	// A mover may be seen for so long before it has a track, or until it has gone so far.
	const longest, furthest = 1.5, 0.5
	const sweepings = 3 // as it may take a few sweeps to claim all its hits
	for k := range m.tracker.tracks {
		t := &m.tracker.tracks[k]
		if !t.moves() || t.swept == sweepings {
			continue
		}
		t.swept++
		noticing := min(longest, furthest/t.velocity.Norm())
		age, reach := t.time.Sub(t.born).Seconds()+noticing, t.radius()+2*cellSize
		from := t.start.Along(t.velocity, -noticing)
		m.grid.each(&m.grid.used, from.Mix(t.center, 0.5), from.Distance(t.center)/2+reach, func(i int, p geom.Vec) {
			c := &m.grid.cells[i]
			if m.clock.since(c.born) <= age && p.Distance(from.Mix(t.center, p.Foot(from, t.center))) < reach {
				m.grid.erase(i)
			}
		})
	}
}

// appeared returns how long ago the standing points near p appeared in free space, or
// +Inf if most of them have been there since that place was first seen.
func (m *Map) appeared(p geom.Vec, radius float64) float64 {
	age, votes := 0.0, 0
	m.grid.each(&m.grid.standing, p, radius, func(i int, _ geom.Vec) {
		if c := &m.grid.cells[i]; c.traits&sudden != 0 {
			age, votes = max(age, m.clock.since(c.born)), votes+2
		} else {
			votes--
		}
	})
	if votes <= 0 {
		return math.Inf(1)
	}
	return age
}
