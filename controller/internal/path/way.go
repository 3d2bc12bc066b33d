package path

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
)

// MostWayNodes bounds the size of a Way.
const MostWayNodes = 192

// A Way is the next few metres to drive, of a path, a trail or a detour, in the fixed
// frame. It goes on straight beyond either end.
type Way struct {
	nodes []wayNode
	store [MostWayNodes]wayNode
}

type wayNode struct {
	Station
	// fastest is the speed that the curves from here on allow.
	fastest float64
}

// A Station is a place on a Way.
type Station struct {
	// Arc is the distance along the way, climbs included.
	Arc              float64
	Point, Direction geom.Vec
	Height           float64
}

// Clear empties the way.
func (w *Way) Clear() { w.nodes = w.store[:0] }

// Add appends a point, and reports whether there was room. A point that repeats the last one is skipped.
func (w *Way) Add(point r3.Vec) bool {
	const shortest = 1e-4 // m
	node := wayNode{Station: Station{Point: geom.Flat(point), Height: point.Z}}
	if n := len(w.nodes); n == MostWayNodes {
		return false
	} else if n > 0 {
		last := &w.nodes[n-1]
		step := geom.Apart(point, last.Point.At(last.Height))
		if step < shortest {
			return true
		}
		node.Arc = last.Arc + step
	}
	w.nodes = append(w.nodes, node)
	return true
}

// Reach goes on straight to a point, in steps of at most that spacing, until the way has
// that length. It reports whether it got there.
func (w *Way) Reach(point r3.Vec, spacing, length float64) bool {
	last := w.nodes[len(w.nodes)-1]
	from := last.Point.At(last.Height)
	steps := math.Ceil(geom.Apart(from, point) / spacing)
	for i := 1.0; i <= steps; i++ {
		if w.Length() >= length || !w.Add(geom.Between(from, point, i/steps)) {
			return false
		}
	}
	return true
}

// Finish computes the way's directions. The given one is used until the way has one on the floor.
func (w *Way) Finish(direction geom.Vec) {
	for i := range w.nodes {
		before, after := &w.nodes[max(i-1, 0)], &w.nodes[min(i+1, len(w.nodes)-1)]
		// A climb that is steeper than this many to one has no direction.
		const steepest = 10
		if along, length := after.Point.Sub(before.Point).Split(); steepest*length > after.Arc-before.Arc {
			direction = along
		}
		w.nodes[i].Direction = direction
	}
}

// Length returns the way's length.
func (w *Way) Length() float64 {
	if len(w.nodes) == 0 {
		return 0
	}
	return w.nodes[len(w.nodes)-1].Arc
}

// A Cursor reads a Way at places that are near each other.
type Cursor struct {
	way  *Way
	node int
}

// Cursor returns a cursor at the beginning of the way.
func (w *Way) Cursor() Cursor { return Cursor{way: w} }

// seek returns the nodes on either side of an arc, and how far between them it is.
func (c *Cursor) seek(arc float64) (a, b *wayNode, share float64) {
	nodes := c.way.nodes
	for c.node+2 < len(nodes) && nodes[c.node+1].Arc < arc {
		c.node++
	}
	for c.node > 0 && nodes[c.node].Arc > arc {
		c.node--
	}
	if a, b = &nodes[c.node], &nodes[min(c.node+1, len(nodes)-1)]; a != b {
		share = geom.Ramp(arc, a.Arc, b.Arc)
	}
	return a, b, share
}

// At returns the station that far along.
func (c *Cursor) At(arc float64) Station {
	a, b, share := c.seek(arc)
	direction, _ := a.Direction.Mix(b.Direction, share).Split()
	beyond := arc - max(a.Arc, min(arc, b.Arc))
	return Station{arc, a.Point.Mix(b.Point, share).Along(direction, beyond), direction, a.Height + float64(share*(b.Height-a.Height))}
}

// Abreast returns the station that a point on the floor is abreast of. It looks on from
// the last one, for as long as the way comes nearer and up to that arc.
func (c *Cursor) Abreast(point geom.Vec, furthest float64) Station {
	nodes := c.way.nodes
	distance := func(i int) float64 { return nodes[i].Point.Sub(point).Norm2() }
	for c.node+1 < len(nodes) && nodes[c.node].Arc < furthest && distance(c.node+1) <= distance(c.node) {
		c.node++
	}
	node := &nodes[c.node]
	c.node = max(0, min(c.node, len(nodes)-2))
	return c.At(min(node.Arc+point.Sub(node.Point).Dot(node.Direction), furthest))
}

// progressBias is by how many metres a later part of a way counts as nearer, for each metre
// along it. So a robot that has cut inside a corner goes on, and not back to it.
const progressBias = 0.25

// Shortcut returns the direction from a point towards a goal at the way's end, bent as
// little as keeps the way within a slack of that line, and how far off is what bends it.
// It moves the cursor on to the point.
func (c *Cursor) Shortcut(point, goal geom.Vec, slack float64) (direction geom.Vec, distance float64) {
	// It looks this many nodes ahead.
	const span = 12
	nodes, least, aside := c.way.nodes, math.Inf(1), 0.0
	for i, end := c.node, min(c.node+span, len(nodes)); i < end; i++ {
		if apart := nodes[i].Point.Distance(point); apart-float64(progressBias*nodes[i].Arc) < least {
			c.node, least, aside = i, apart-float64(progressBias*nodes[i].Arc), math.Abs(nodes[i].Direction.Cross(point.Sub(nodes[i].Point)))
		}
	}
	direction, distance = goal.Sub(point).Split()
	slack = max(slack, aside)
	// Go from far to near, so that a nearer node overrides a further one.
	for i := min(c.node+span, len(nodes)-1); i > c.node; i-- {
		toward, apart := nodes[i].Point.Sub(point).Split()
		if sine := slack / apart; sine < 1 {
			if cosine := math.Sqrt(1 - float64(sine*sine)); toward.Dot(direction) < cosine {
				direction, distance = toward.Turn(geom.Vec{X: cosine, Y: math.Copysign(sine, toward.Cross(direction))}), apart
			}
		}
	}
	c.node = max(0, min(c.node, len(nodes)-2))
	return direction, distance
}

// Fastest returns the speed that [Way.Profile] allows that far along.
func (c *Cursor) Fastest(arc float64) float64 {
	a, b, share := c.seek(arc)
	return math.Sqrt(float64(a.fastest*a.fastest) + float64(share*(float64(b.fastest*b.fastest)-float64(a.fastest*a.fastest))))
}

// Profile sets the speed at each node: what a curve of its curvature allows, and slow
// enough to brake for the curves after it, and for the end if the way stops there.
func (w *Way) Profile(allowed func(curvature float64) float64, braking float64, stops bool) {
	// Curvature is taken over this many metres either way. A robot rounds off anything shorter.
	const window = 0.12
	nodes := w.nodes
	before, after := len(nodes)-1, len(nodes)-1
	for i := len(nodes) - 1; i >= 0; i-- {
		node := &nodes[i]
		for before > 0 && node.Arc-nodes[before].Arc < window {
			before--
		}
		for after > i && nodes[after-1].Arc-node.Arc >= window {
			after--
		}
		var curvature float64
		if after > before {
			curvature = nodes[after].Direction.Distance(nodes[before].Direction) / (nodes[after].Arc - nodes[before].Arc)
		}
		node.fastest = allowed(curvature)
		if i+1 < len(nodes) {
			if next := &nodes[i+1]; next.fastest < node.fastest {
				node.fastest = min(node.fastest, math.Sqrt(float64(next.fastest*next.fastest)+float64(2*braking*(next.Arc-node.Arc))))
			}
		} else if stops {
			node.fastest = 0
		}
	}
}

// Locate returns how far along the way a robot is that is near its beginning.
func (w *Way) Locate(robot r3.Vec) float64 {
	distance := func(i int) float64 { return vec3.Norm2(vec3.Sub(w.nodes[i].Point.At(w.nodes[i].Height), robot)) }
	i := 0
	for i+1 < len(w.nodes) && distance(i+1) < distance(i) {
		i++
	}
	before, after := &w.nodes[max(i-1, 0)], &w.nodes[min(i+1, len(w.nodes)-1)]
	if before == after {
		return 0
	}
	along := vec3.Unit(vec3.Sub(after.Point.At(after.Height), before.Point.At(before.Height)))
	if !geom.Usable(along) {
		return w.nodes[i].Arc
	}
	return w.nodes[i].Arc + vec3.Dot(along, vec3.Sub(robot, w.nodes[i].Point.At(w.nodes[i].Height)))
}
