package behavior

import (
	"math"
	"slices"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/world"
)

// This file finds the openings: where space that has been seen to be free borders on space that has not.
// It is Yamauchi's frontier search, on a coarse grid round the robot.

const (
	openingCell  = 0.2 // m
	openingCells = 88  // along a side
	// passage is half the width that a person needs to pass, in metres.
	passage = 0.25
)

// What is known of a cell.
const (
	unknownCell = iota
	freeCell
	blockedCell
)

type openings struct {
	corner geom.Vec
	kinds  [openingCells * openingCells]uint8
	// from is the cell before each on a way from the robot, plus 1, and 0 for one that was not reached. length is that way's.
	from   [openingCells * openingCells]int16
	length [openingCells * openingCells]float32
	queue  [openingCells * openingCells]int16
	points []geom.Vec

	// line leads to the chosen opening. failed are those that could not be reached.
	line     []geom.Vec
	failed   [16]geom.Vec
	failures int
}

func newOpenings() *openings {
	return &openings{points: make([]geom.Vec, 0, 4*world.UsualPoints), line: make([]geom.Vec, 0, 4*openingCells)}
}

func (o *openings) reset() { o.line, o.failures = o.line[:0], 0 }

// giveUp rules the chosen opening out.
func (o *openings) giveUp() {
	if len(o.line) > 0 {
		o.failed[o.failures%len(o.failed)] = o.line[len(o.line)-1]
		o.line, o.failures = o.line[:0], o.failures+1
	}
}

// ahead returns what is left of the way to the chosen opening.
func (o *openings) ahead(here geom.Vec) []geom.Vec {
	for len(o.line) > 1 && (here.Distance(o.line[0]) < thereabouts || here.Sub(o.line[0]).Dot(o.line[1].Sub(o.line[0])) > 0 && here.Distance(o.line[0]) < 3*thereabouts) {
		o.line = slices.Delete(o.line, 0, 1)
	}
	return o.line
}

// inSight reports whether no obstacle stands between two places.
func inSight(grid *world.Grid, from, to geom.Vec) bool {
	direction, length := to.Sub(from).Split()
	for way := openingCell; way < min(length, openingCell*openingCells); way += openingCell {
		if _, gap, _ := grid.Nearest(from.Along(direction, way), openingCell); gap < openingCell {
			return false
		}
	}
	return true
}

func (o *openings) center(cell int) geom.Vec {
	return o.corner.Along(geom.Vec{X: float64(cell%openingCells) + 0.5, Y: float64(cell/openingCells) + 0.5}, openingCell)
}

func (o *openings) locate(p geom.Vec) (x, y int) {
	return int(math.Floor((p.X - o.corner.X) / openingCell)), int(math.Floor((p.Y - o.corner.Y) / openingCell))
}

// find chooses an opening, and lays the line to it. It prefers a near one, one that lies along a course, and the one that it had.
func (o *openings) find(c *context, course geom.Vec, crowded bool) {
	// Each metre along the course makes up for this share of a metre of way, and being the same for this many metres.
	const loyalty, same = 2.0, 1.5
	onward := 0.5
	if crowded { // Every passer-by casts a shadow, and none hides them for long.
		onward = 1.5
	}
	here, best, least := c.Robot.Position, -1, math.Inf(1)
	o.survey(c.Grid, here)
	for _, cell := range o.flood(here) {
		at := o.center(int(cell))
		cost := float64(o.length[cell]) - float64(onward*at.Sub(here).Dot(course))
		if len(o.line) > 0 && at.Distance(o.line[len(o.line)-1]) < same {
			cost -= loyalty
		}
		if cost < least && o.opens(int(cell)) && o.allowed(c, at) {
			best, least = int(cell), cost
		}
	}
	if o.line = o.line[:0]; best >= 0 {
		o.lay(best)
	}
}

func (o *openings) allowed(c *context, at geom.Vec) bool {
	const apart = 1.0 // m
	return c.settings.Zones.Distance(at.At(0)) > 0 &&
		!slices.ContainsFunc(o.failed[:min(o.failures, len(o.failed))], func(p geom.Vec) bool { return p.Distance(at) < apart })
}

// survey fills the cells in. They keep their places in the fixed frame, so that a line does not waver.
func (o *openings) survey(grid *world.Grid, here geom.Vec) {
	o.corner = geom.Vec{X: math.Floor(here.X/openingCell) - openingCells/2, Y: math.Floor(here.Y/openingCell) - openingCells/2}.Scale(openingCell)
	for cell := range o.kinds {
		if o.kinds[cell] = unknownCell; grid.Seen(o.center(cell)) {
			o.kinds[cell] = freeCell
		}
	}
	o.points = grid.Around(o.points[:0], here, openingCell*openingCells/math.Sqrt2)
	for _, p := range o.points {
		x, y := o.locate(p)
		for row := max(0, y-1); row <= min(y+1, openingCells-1); row++ {
			for column := max(0, x-1); column <= min(x+1, openingCells-1); column++ {
				if cell := row*openingCells + column; o.center(cell).Sub(p).Norm2() < passage*passage {
					o.kinds[cell] = blockedCell
				}
			}
		}
	}
}

// margin is how many cells at the grid's rim are not entered, so that every cell that is has neighbours.
const margin = 3

// flood returns the free cells that can be reached, the nearest first. The robot may stand nearer to a wall than a way leads.
func (o *openings) flood(here geom.Vec) []int16 {
	clear(o.from[:])
	x, y := o.locate(here)
	start := int16(y*openingCells + x)
	queue := append(o.queue[:0], start)
	o.from[start], o.length[start] = start+1, 0
	for i := 0; i < len(queue); i++ {
		cell := queue[i]
		if column, row := cell%openingCells, cell/openingCells; min(column, row) < margin || max(column, row) >= openingCells-margin {
			continue
		}
		for k, step := range [...]int16{1, -1, openingCells, -openingCells, openingCells + 1, openingCells - 1, 1 - openingCells, -1 - openingCells} {
			next, length := cell+step, o.length[cell]+openingCell
			if k >= 4 {
				length = o.length[cell] + openingCell*math.Sqrt2
			}
			switch {
			case o.kinds[next] != freeCell:
			case o.from[next] == 0:
				o.from[next], o.length[next], queue = cell+1, length, append(queue, next)
			case length < o.length[next]:
				o.from[next], o.length[next] = cell+1, length
			}
		}
	}
	return queue
}

// opens reports whether a cell borders on enough unknown space to hide a person, and not just on a post's shadow.
func (o *openings) opens(cell int) bool {
	const reach, enough = 2, 6 // cells
	unknown := func(step int) bool { return o.kinds[cell+step] == unknownCell }
	if !unknown(1) && !unknown(-1) && !unknown(openingCells) && !unknown(-openingCells) {
		return false
	}
	count := 0
	for row := -reach; row <= reach; row++ {
		for column := -reach; column <= reach; column++ {
			if unknown(row*openingCells + column) {
				count++
			}
		}
	}
	return count >= enough
}

// lay makes the line to a cell, pulled straight where the cells between are free.
func (o *openings) lay(cell int) {
	anchor := cell
	o.line = append(o.line, o.center(cell))
	for before := int(o.from[cell]) - 1; before != cell && len(o.line) < cap(o.line); cell, before = before, int(o.from[before])-1 {
		if cell != anchor && !o.straight(anchor, before) {
			anchor, o.line = cell, append(o.line, o.center(cell))
		}
	}
	slices.Reverse(o.line)
}

func (o *openings) straight(from, to int) bool {
	a := o.center(from)
	direction, length := o.center(to).Sub(a).Split()
	for way := openingCell / 2; way < length-openingCell; way += openingCell / 2 {
		if x, y := o.locate(a.Along(direction, way)); o.kinds[y*openingCells+x] != freeCell {
			return false
		}
	}
	return true
}
