package guard

import (
	"math"
	"slices"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/world"
)

// This file has the rules that a stop must keep: one function for each.

// The least gaps that a stop keeps, in metres: what a laser, a track and odometry may be off by.
const pointSkin, personSkin, zoneSkin = 0.03, 0.025, 0.01

// A breach is how badly a stop breaks the rules.
type breach struct {
	// depth is the sum over all rules, in metres. It is 0 for a stop that keeps them.
	depth float64
	// cause and place are those of the worst part, which has that depth.
	cause world.Cause
	place geom.Vec
	worst float64
}

func (b *breach) add(cause world.Cause, place geom.Vec, depth float64) {
	if b.depth += depth; depth > b.worst {
		b.cause, b.place, b.worst = cause, place, depth
	}
}

// lack returns what a gap lacks of the skin. What is too near already forbids only coming nearer.
func lack(gap, initial, skin float64) float64 {
	const rounding = 1e-9 // m
	return max(0, min(skin, initial)-gap-rounding)
}

// keepOutOfZones lets a robot that is well inside a zone go any way, since the way out may first lead deeper.
func (g *Guard) keepOutOfZones(b *breach) {
	zones, start := &g.world.Zones, g.stop.start().position
	inside := min(2*zoneSkin, zones.Clearance)
	for _, circle := range zones.KeepOuts {
		center := geom.Flat(circle.Center)
		initial, depth := start.Distance(center)-circle.Radius, 0.0
		for _, p := range g.stop.passages {
			depth = max(depth, lack(p.local(center).Norm()-circle.Radius, initial, zoneSkin+p.doubt))
		}
		if depth > 0 && !slices.ContainsFunc(zones.KeepOuts, func(holder actuation.Circle) bool {
			return start.Distance(geom.Flat(holder.Center)) < holder.Radius-inside && center.Distance(geom.Flat(holder.Center)) < holder.Radius+circle.Radius
		}) {
			b.add(world.Zone, start.Along(center.Sub(start), 1-circle.Radius/max(start.Distance(center), circle.Radius)), depth)
		}
	}
	for _, wall := range zones.Walls {
		point, normal := geom.Flat(wall.Point), geom.Flat(wall.Normal)
		initial, depth := point.Sub(start).Dot(normal), 0.0
		for _, p := range g.stop.passages {
			depth = max(depth, lack(point.Sub(p.position).Dot(normal), initial, zoneSkin+p.doubt))
		}
		if initial > -zones.Clearance {
			b.add(world.Zone, start.Along(normal, initial), depth)
		}
	}
}

// missObstacles keeps the whole outline off the grid's occupied points.
func (g *Guard) missObstacles(b *breach) {
	s, footprint := &g.stop, g.world.Footprint
	// A robot that has slid into the skin may have no move left that nears nothing.
	// So a move whose whole stop is shorter than half of the skin may use that half.
	least := pointSkin
	if 2*s.radius+float64(s.end().facing.Distance(s.start().facing)*footprint.Outer) < pointSkin/2 {
		least = pointSkin / 2
	}
	g.points = g.world.Grid.Around(g.points[:0], s.center, s.radius+footprint.Outer+least+s.end().doubt)
	if least < pointSkin {
		g.fillBetweenPoints()
	}
	var place geom.Vec
	var depth float64
	for i := 1; i < len(s.passages); i++ {
		p := &s.passages[i]
		skin := least + p.doubt
		near := footprint.Outer + skin + p.step.Norm()
		for _, point := range g.points {
			if point.Sub(p.position).Norm2() > near*near {
				continue
			}
			if gap, _ := footprint.Gap(p.local(point)); gap < skin {
				initial, _ := footprint.Gap(s.start().local(point))
				if lacking := lack(gap, initial, skin); lacking > depth {
					place, depth = point, lacking
				}
			}
		}
	}
	b.add(world.Obstacle, place, depth)
}

// fillBetweenPoints adds a point between every two neighbours. With a thin skin, a corner would else fit between them.
func (g *Guard) fillBetweenPoints() {
	const neighbours = 0.085 // m: the grid's cells are 5 cm wide
	points := g.points
	for i, a := range points {
		for _, b := range points[:i] {
			if a.Sub(b).Norm2() < neighbours*neighbours && len(g.points) < cap(g.points) {
				g.points = append(g.points, a.Mix(b, 0.5))
			}
		}
	}
}

// crawlWhereBlind allows no more than a crawl into space that no sensor has seen and, among
// people, no more than a creep in a direction where none looks.
func (g *Guard) crawlWhereBlind(b *breach) {
	w := g.world
	for i := 1; i < len(g.stop.passages); i++ {
		p := &g.stop.passages[i]
		direction, speed := p.velocity.Split()
		ahead := p.position.Along(direction.Turn(p.facing), w.Footprint.Reach(direction))
		if most := w.SpeedInto(ahead, direction); speed > most {
			b.add(world.UnknownSpace, ahead, float64((speed-most)*p.duration))
		}
	}
}

// stopForHazards is passive safety. Wherever a hazard may be during the stop, no part of the
// outline that could touch it there is closing on it faster than is tolerated.
func (g *Guard) stopForHazards(b *breach) {
	s, footprint := &g.stop, g.world.Footprint
	course, moved := s.end().position.Sub(s.start().position).Split()
	// A corner that swings out may hit someone behind, so the wake counts only for a robot that mostly drives on.
	swung := float64(s.end().facing.Distance(s.start().facing) * footprint.Outer)
	leaves := moved > 0 && (footprint.Inner == footprint.Outer || moved > 2*swung)
	for _, hazards := range [...][]world.Hazard{g.world.Hazards, g.hits} {
		for _, h := range hazards {
			if leaves && h.InWake(s.start().position, course, footprint) {
				h.Center, h.Velocity, h.Stray = h.Center.Along(h.Velocity, h.Age), geom.Vec{}, 0
			}
			travel := float64((h.Velocity.Norm() + 2*h.Stray) * (h.Age + h.DetectionDelay + s.end().seconds))
			if h.Center.Distance(s.center) < s.radius+footprint.Outer+h.Radius+personSkin+travel {
				b.add(h.Cause, h.Center, g.into(&h))
			}
		}
	}
}

// into returns how far the robot drives into a hazard's region, beyond what is tolerated.
func (g *Guard) into(h *world.Hazard) (depth float64) {
	// Past someone who stands, a crawl is always allowed. From any more, the robot must be able to stop.
	tolerated := h.Tolerated
	if h.Cause != world.BlindCorner && g.stop.fastest > tolerated {
		tolerated = world.Creep
	}
	for i := 1; i < len(g.stop.passages); i++ {
		p := &g.stop.passages[i]
		region := h.Reachable(p.seconds)
		radius := h.Radius + p.doubt
		excess := g.closingOn(p, &region, radius+personSkin) - tolerated
		if h.Cause != world.BlindCorner {
			// Where they are expected to stand, not even a creep may push at them.
			excess = max(excess, g.closingOn(p, &world.Region{Back: region.Back, Front: region.Back}, radius+personSkin))
		}
		depth += float64(max(0, excess) * p.duration)
		if gap, _ := g.world.Footprint.Gap(p.local(region.Front)); h.Braking == 0 && h.Stray == 0 && gap < h.Radius {
			break // It has only this one course, and here that ends at the robot.
		}
	}
	return depth
}

// closingOn returns the fastest closing speed of any part of the outline that a body of that radius could touch.
func (g *Guard) closingOn(p *passage, region *world.Region, radius float64) (fastest float64) {
	footprint := g.world.Footprint
	center, stray := region.Nearest(p.position)
	local := p.local(center)
	if local.Norm2() > geom.Square(footprint.Outer+radius+stray) {
		return 0
	}
	if gap, normal := footprint.Gap(local); gap < radius+stray {
		fastest = p.closing(local, normal)
	}
	if region.Radius == 0 && region.Front == region.Back {
		return max(0, fastest)
	}
	// The region may also reach round to a part that is not the nearest.
	for i := range g.outline {
		part := &g.outline[i]
		if closing := p.closing(part.point, part.normal); closing > max(0, fastest) {
			touching := p.position.Add(part.point.Along(part.normal, radius-personSkin).Turn(p.facing))
			if center, stray := region.Nearest(touching); center.Distance(touching) < stray+personSkin {
				fastest = closing
			}
		}
	}
	return max(0, fastest)
}

// part is a point of the outline with its outward normal, in the robot's frame.
type part struct{ point, normal geom.Vec }

// sampleOutline spreads parts evenly round the line at which a person touches the outline.
func sampleOutline(dst []part, footprint *geom.Footprint) {
	for i := range dst {
		outside := geom.Heading(2 * math.Pi * float64(i) / float64(len(dst))).Scale(footprint.Outer + personRadius)
		gap, normal := footprint.Gap(outside)
		dst[i] = part{outside.Along(normal, -gap), normal}
	}
}

// gatherHits makes hazards of the newest hits that the grid does not hold, so that the robot stops for them
// even where a track is wrong. Each moves as the nearest hazard does, or stands if there is none near.
// One that lies on a hazard's body adds nothing.
func (g *Guard) gatherHits() {
	// A leg is no further than this from its owner's body.
	const stride = 0.35 // m
	w := g.world
	g.hits = g.hits[:0]
	for i := range w.Sights {
		age := sightAge(w, &w.Sights[i])
		for _, at := range w.Sights[i].Hits {
			if age > staleSight || at.Distance(w.Robot.Position) > w.Reach() || len(g.hits) == cap(g.hits) {
				continue
			}
			hit, least := world.Hazard{Cause: world.Bystander, Disc: geom.Disc{Center: at}, Age: age, Tolerated: world.Creep}, stride
			for j := range w.Hazards {
				owner := &w.Hazards[j]
				if gap := owner.Center.Along(owner.Velocity, owner.Age-age).Distance(at) - owner.Radius; gap < least && owner.Cause != world.BlindCorner {
					hit.Cause, hit.Velocity, hit.Braking, least = owner.Cause, owner.Velocity, owner.Braking, gap
				}
			}
			if least > personSkin {
				g.hits = append(g.hits, hit)
			}
		}
	}
}
