package occupancy

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/perception/scan"
)

const (
	// minWidth is that of the thinnest obstacle that must not be lost between two beams.
	minWidth = 0.02 // m

	// A cell's evidence. A beam that clearly passes undoes one hit, and three undo any number.
	hitEvidence  = 6
	weakEvidence = 1 // of a beam that may have missed something thin, or be noise
	maxEvidence  = 3 * hitEvidence

	// maxWeight bounds the weight of a cell's mean, so that it follows the odometry's drift.
	maxWeight = 8 // hits
	// decayTime is how long a cell is kept unseen. An obstacle that is out of sight must not block for ever.
	decayTime = 60.0 // s
	// keepRadius is the distance from the outline within which a cell is kept however long it is unseen.
	keepRadius = 1.5 // m
	// confirmTime is how long a single hit waits for a second one.
	confirmTime = 1.0 // s
)

// Clear centres the grid on the robot, and takes evidence from the cells that a scan sees
// through. It erases those that have none left, are long unseen or are under the robot.
func (g *Grid) Clear(s *scan.Scan) {
	g.version++
	g.centerOn(s.Body.Position)
	g.see(s)
	kept := keepRadius
	if s.Body.Footprint != nil {
		kept += s.Body.Footprint.Outer
	}
	g.each(&g.used, s.Body.Position, 2*gridTiles*tileSize, func(i int, p geom.Vec) {
		c, offset := &g.cells[i], p.Sub(s.Origin)
		distance, unseen := offset.Norm(), g.clock.since(c.lastHit)
		switch {
		case distance < kept && s.Body.Contains(p, -scan.RangeNoise), distance > kept && unseen > decayTime, unseen > confirmTime && !g.isOccupied(i):
			g.erase(i)
		case c.layers&s.Layer != 0 && distance > 0:
			if against := freeEvidence(s, offset, distance, c.flags&broad != 0); against < c.evidence {
				c.evidence -= against
			} else if c.layers &^= s.Layer; c.layers == 0 {
				g.erase(i)
			} else {
				c.evidence = hitEvidence
			}
		}
	})
}

// freeEvidence returns how strongly a scan shows that a point, at that offset from its origin, is free.
func freeEvidence(s *scan.Scan, offset geom.Vec, distance float64, broad bool) uint8 {
	right, left := s.Beside(offset)
	r, l := &s.Rays()[right], &s.Rays()[left]
	beyond := float64(r.Range) - distance
	if l.Range < r.Range {
		beyond = float64(l.Range) - distance
	}
	if beyond < scan.RangeNoise/4 {
		return 0
	}
	crosses := func(r *scan.Ray) bool {
		return math.Abs(r.Direction().Cross(offset)) < minWidth/2 && r.Direction().Dot(offset) > 0
	}
	switch {
	case beyond > scan.RangeNoise && (broad && r.Joined || crosses(r) || crosses(l)):
		return hitEvidence
	case r.Joined:
		return weakEvidence
	}
	return 0
}

// Mark enters the hits that no tracked object explains.
func (g *Grid) Mark(segments *scan.Segmentation, layer uint8) {
	needed := segments.MinHits()
	for k := range segments.Hits {
		h := &segments.Hits[k]
		if h.Tracked {
			continue
		}
		x, y, _ := g.locate(h.At)
		i, segment := g.index(x, y), &segments.Segments[h.Segment]
		c := &g.cells[i]
		if segment.Hits >= needed || g.isOccupied(i) || segment.Hits+g.earlierHits(h.At) >= needed {
			g.occupied[i>>6] |= 1 << (i & 63)
		}
		if !g.isUsed(i) {
			g.used[i>>6] |= 1 << (i & 63)
			if *c = (cell{firstHit: g.clock}); h.Appeared {
				c.flags = appeared
			}
		}
		if segment.First.Sub(segment.Last).Norm2() > geom.Square(2*scan.RangeNoise) {
			c.flags |= broad
		}
		c.lastHit, c.layers, c.hits, c.evidence = g.clock, c.layers|layer, min(c.hits+1, maxWeight), min(c.evidence+hitEvidence, maxEvidence)
		g.blend(x, y, h.At, 1/float64(c.hits))
	}
}

// earlierHits counts the hits of earlier scans at a place. Speckle seldom hits one place twice.
func (g *Grid) earlierHits(p geom.Vec) (hits int) {
	g.each(&g.used, p, scan.RangeNoise, func(i int, _ geom.Vec) {
		if c := &g.cells[i]; c.firstHit != g.clock {
			hits += int(c.hits)
		}
	})
	return hits
}

// EraseAt erases the cells at and beside a point.
func (g *Grid) EraseAt(p geom.Vec) {
	g.each(&g.used, p, 2*cellSize, func(i int, _ geom.Vec) { g.erase(i) })
}

// EraseTrail erases what a disc marked in the last so many seconds, on its way between two points.
func (g *Grid) EraseTrail(from, to geom.Vec, radius, seconds float64) {
	radius += 2 * cellSize
	g.each(&g.used, from.Mix(to, 0.5), float64(from.Distance(to)/2)+radius, func(i int, p geom.Vec) {
		if g.clock.since(g.cells[i].firstHit) <= seconds && p.Distance(from.Mix(to, p.Foot(from, to))) < radius {
			g.erase(i)
		}
	})
}
