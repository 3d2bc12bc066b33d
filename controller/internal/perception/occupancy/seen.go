package occupancy

import (
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/perception/scan"
)

// This file tells free space from unknown space. It needs no fine cells, so it uses patches: the quarters of a tile.

const (
	patchSize = tileSize / 2
	// widestGap is the cosine of the largest angle between two beams that leaves no unknown space: 15°.
	widestGap = 0.966
	// minSightRange is how far round the robot free space is always noted, in metres.
	minSightRange = 4
)

// Seen reports whether a beam has passed near p, or the robot has stood there, lately enough to be remembered.
func (g *Grid) Seen(p geom.Vec) bool {
	x, y, within := g.locate(p)
	if !within {
		return false
	}
	until := g.seenUntil[g.tile(x>>3, y>>3)][y>>2&1<<1|x>>2&1]
	return until != 0 && until.since(g.clock) <= decayTime
}

// see notes the patches that a scan shows, up to [Grid.SightRange] from the robot.
func (g *Grid) see(s *scan.Scan) {
	// A patch that was seen within this many seconds is not looked at again, which saves most of the work.
	const fresh = 2
	here, radius := s.Body.Position, max(g.SightRange, minSightRange)
	left, right := span(here.X-g.corner.X, radius)
	bottom, top := span(here.Y-g.corner.Y, radius)
	for y := bottom; y < top; y++ {
		for x := left; x < right; x++ {
			patches := &g.seenUntil[g.tile(x, y)]
			for i, until := range patches {
				if remaining := until.since(g.clock); until != 0 && remaining > decayTime-fresh && remaining <= decayTime {
					continue
				}
				center := g.tileCorner(x, y).Along(geom.Vec{X: float64(i&1) + 0.5, Y: float64(i>>1) + 0.5}, patchSize)
				if shows(s, center) || s.Body.Contains(center, 0) {
					patches[i] = g.clock + 100*decayTime
				}
			}
		}
	}
}

// shows reports whether a beam reaches the patch round a point.
func shows(s *scan.Scan, p geom.Vec) bool {
	offset := p.Sub(s.Origin)
	if offset == (geom.Vec{}) {
		return true
	}
	right, left := s.Beside(offset)
	r, l := &s.Rays()[right], &s.Rays()[left]
	return offset.Norm2() < geom.Square(float64(max(r.Range, l.Range))+patchSize/2) &&
		r.Direction().Dot(l.Direction()) > widestGap && r.Direction().Cross(l.Direction()) > 0
}
