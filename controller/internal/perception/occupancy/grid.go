// Package occupancy is a rolling grid of what scans have shown: static obstacles, free space and unknown space.
// Each cell keeps the mean of its hits, so obstacles are known more finely than the cell size.
//
// Units are metres and seconds, in the fixed frame.
package occupancy

import (
	"math"
	"time"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/timing"
)

// Grid is the map around the robot.
type Grid struct {
	window
	heights []float64 // of the layers
	clock   ticks
	clocked timing.Time // when the clock last moved
	started bool
	version uint64

	costmap   *Costmap
	bodies    []geom.Disc
	bodyStore [mostBodies]geom.Disc

	// SightRange is how far from the robot free space is of interest, in metres.
	SightRange float64

	// Followed is where the followed person's legs were in the newest scan, if HasFollowed is set.
	// They mark no cells.
	Followed    geom.Disc
	HasFollowed bool
}

// New returns an empty grid. It allocates all the memory that it will use.
func New() *Grid {
	const layers = 8 // the bits of cell.layers
	return &Grid{heights: make([]float64, 0, layers)}
}

// Reset forgets everything.
func (g *Grid) Reset() {
	g.clear()
	g.ClearBodies()
	g.heights, g.started, g.HasFollowed = g.heights[:0], false, false
	g.version++
}

// Version changes whenever the occupied cells may have changed.
func (g *Grid) Version() uint64 { return g.version }

// Advance moves the grid's clock to a scan's time. The clock ignores scans that are out of
// order, and jumps of time. It reports a jump, after which earlier scans say nothing of motion.
func (g *Grid) Advance(now timing.Time) (jumped bool) {
	const (
		tick    = 10 * time.Millisecond
		maxStep = 2 * time.Second
	)
	switch elapsed := now.Sub(g.clocked); {
	case !g.started || elapsed > maxStep || elapsed < -maxStep:
		g.clocked, g.started = now, true
		return true
	case elapsed > 0:
		g.clock += ticks(elapsed / tick)
		g.clocked = g.clocked.Add(elapsed.Truncate(tick))
	}
	return false
}

// Layer returns the bit that stands for sensors at about that height. A sensor clears only
// its own layer, so a low laser does not erase a table that a camera saw.
func (g *Grid) Layer(height float64) uint8 {
	const tolerance = 0.08 // m
	nearest, least := 0, math.Inf(1)
	for i, known := range g.heights {
		if apart := math.Abs(known - height); apart < least {
			nearest, least = i, apart
		}
	}
	if least > tolerance && len(g.heights) < cap(g.heights) {
		nearest, g.heights = len(g.heights), append(g.heights, height)
	}
	return 1 << nearest
}

// Static reports whether an obstacle has been in or beside p's cell for longer than a
// moving one would stay, and whether p is within the grid.
func (g *Grid) Static(p geom.Vec) (static, mapped bool) {
	// An obstacle that was there from the first is trusted sooner than one that appeared.
	minAge := [...]float64{0: 0.45, appeared: 1} // s
	x, y, mapped := g.locate(p)
	if !mapped {
		return false, false
	}
	for _, step := range [...][2]int{{0, 0}, {1, 0}, {-1, 0}, {0, 1}, {0, -1}} {
		i := g.index(x+step[0], y+step[1])
		if c := &g.cells[i]; g.isOccupied(i) && c.lastHit.since(c.firstHit) > minAge[c.flags&appeared] {
			return true, true
		}
	}
	return false, true
}

// Persistent reports whether an obstacle near p has been seen for longer than it takes to detect motion.
func (g *Grid) Persistent(p geom.Vec, radius float64) (persistent bool) {
	const detectionDelay = 0.3 // s
	g.each(&g.occupied, p, radius, func(i int, _ geom.Vec) {
		persistent = persistent || g.cells[i].lastHit.since(g.cells[i].firstHit) > detectionDelay
	})
	if g.costmap != nil && !persistent {
		_, distance, _ := g.costmap.nearest(p, radius)
		persistent = distance < radius
	}
	return persistent
}

// Age returns how many seconds ago the obstacles near p appeared in free space. It is +Inf
// if most of them have been there since that place was first seen.
func (g *Grid) Age(p geom.Vec, radius float64) float64 {
	age, votes := 0.0, 0
	g.each(&g.occupied, p, radius, func(i int, _ geom.Vec) {
		if c := &g.cells[i]; c.flags&appeared != 0 {
			age, votes = max(age, g.clock.since(c.firstHit)), votes+2
		} else {
			votes--
		}
	})
	if votes <= 0 {
		return math.Inf(1)
	}
	return age
}
