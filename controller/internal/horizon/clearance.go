package horizon

import (
	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/base"
	"github.com/wayahead-robotics/wayahead/controller/internal/obstacles"
	"github.com/wayahead-robotics/wayahead/controller/internal/plane"
)

// Surroundings are what the robot must keep clear of.
type Surroundings struct {
	Footprint *plane.Footprint
	// Map is nil without scans.
	Map *obstacles.Map
	// Movers are as of the start.
	Movers []obstacles.Disc
	// Zones are those within the plan's reach. They are grown by the robot's radius.
	Zones actuation.Zones

	// Person is the target as of the start, if it is to be kept clear of.
	Person    Person
	HasPerson bool
	// Cornered asks for more room than usual.
	Cornered bool
}

// Person is the followed target, as a hazard.
type Person struct {
	Position, Velocity plane.Vec
	// Contact is the distance between centres at which the robot touches them.
	Contact float64
	// Braking is how hard they may have been braking since they were seen, Unseen seconds
	// before the start. At 0 they keep their velocity.
	Braking, Unseen float64
	// Avoided says that the plan should steer round them. A standoff needs no help with that.
	Avoided bool
}

var (
	// Within roomy of the outline a point is a nuisance, and within tight a danger, in metres.
	roomy, tight = 0.18, 0.05
	roomyPenalty = penalty{60.0, 0}
	tightPenalty = penalty{10000.0, 0.1}
	moverPenalty = penalty{15.0, 0}
	moverMargin  = 0.6
	moverDoubt   = 0.45
	moverGrowth  = 0.2
	speedMargin  = 0.15
	hastePenalty = penalty{1000.0, 0.2}
	personMargin = 0.25
	zonePenalty  = penalty{2000.0, 0.2}
	moverTight   = penalty{500.0, 0.2}
)

// A contact is something near one knot.
type contact struct {
	kind                   contactKind
	point, velocity, ahead plane.Vec
	// radius is that of a disc. normal points away from a zone.
	radius, margin float64
	normal         plane.Vec
}

type contactKind uint8

const (
	standing contactKind = iota
	moving
	beyond
	person
	zone
)

// Clearance is the critic that keeps the robot away from its surroundings.
type Clearance struct {
	around    *Surroundings
	footprint plane.Footprint
	contacts  [Knots + 1][]contact
	store     [Knots + 1][16]contact
	points    []plane.Vec
	tight     float64
	// pressed says that something is within its margin of the anchoring trajectory.
	pressed bool
}

// Anchor implements Critic.
func (c *Clearance) Anchor(t *Trajectory) {
	if c.pressed, c.footprint, c.tight = false, *c.around.Footprint, tight; c.around.Cornered {
		c.tight = roomy
	}
	// It keeps a berth from the person, but does not flee to gain one.
	berth := min(personMargin, c.around.Person.Position.Distance(t[0].Position)-c.around.Person.Contact)
	for k := 1; k <= Knots; k++ {
		c.contacts[k] = c.store[k][:0]
		if c.around.Map != nil {
			c.anchorPoints(k, &t[k])
		}
		c.anchorZones(k, &t[k])
		if p := &c.around.Person; c.around.HasPerson && p.Avoided {
			c.anchorDisc(k, &t[k], contact{kind: person, point: p.Position, velocity: p.Velocity, radius: p.Contact, margin: berth})
		}
		for _, m := range c.around.Movers {
			margin := moverMargin + m.Velocity.Norm()*(moverDoubt+moverGrowth*Times[k])
			disc := contact{kind: moving, point: m.Center, velocity: m.Velocity, radius: m.Radius, margin: margin}
			if c.anchorDisc(k, &t[k], disc); k == Knots {
				c.anchorLooming(&t[k], disc)
			}
		}
	}
}

// lookOut is how far beyond its margin something is still heeded, in metres, as the plan may move that way.
const lookOut = 0.2

func (c *Clearance) keep(k int, near contact, gap float64) {
	if gap < near.margin+lookOut && len(c.contacts[k]) < cap(c.contacts[k]) {
		c.contacts[k], c.pressed = append(c.contacts[k], near), c.pressed || gap < near.margin
	}
}

// sweep returns how far to move a point so that the pose at a knot meets it as the robot
// does at its nearest, anywhere in the step that ends there.
func sweep(offset, step plane.Vec) plane.Vec {
	return step.Scale(offset.Foot(plane.Vec{}, step.Scale(-1)))
}

// anchorPoints keeps the nearest standing point in each quadrant.
func (c *Clearance) anchorPoints(k int, knot *Knot) {
	margin := max(roomy, tight+speedMargin*knot.Command.Twist.Speed())
	reach, facing := c.footprint.Outer+margin+lookOut, plane.Heading(knot.Yaw)
	c.points = c.around.Map.Around(c.points[:0], knot.Position.Along(knot.Step, -0.5), reach+knot.Step.Norm()/2)
	var nearest [4]plane.Vec
	gaps := [4]float64{reach, reach, reach, reach}
	for _, point := range c.points {
		offset := point.Sub(knot.Position)
		offset = offset.Add(sweep(offset, knot.Step))
		local, quadrant := offset.Unturn(facing), 0
		if local.X < 0 {
			quadrant++
		}
		if local.Y < 0 {
			quadrant += 2
		}
		if bound := gaps[quadrant] + c.footprint.Outer; bound > 0 && local.Norm2() > bound*bound {
			continue
		}
		if gap, _ := c.footprint.Gap(local); gap < gaps[quadrant] {
			gaps[quadrant], nearest[quadrant] = gap, offset
		}
	}
	for quadrant, gap := range gaps {
		c.keep(k, contact{kind: standing, point: knot.Position.Add(nearest[quadrant]), margin: margin}, gap)
	}
}

func (c *Clearance) anchorDisc(k int, knot *Knot, disc contact) {
	disc.point = disc.point.Along(disc.velocity, Times[k])
	offset := disc.point.Sub(knot.Position)
	offset = offset.Add(sweep(offset, knot.Step.Along(disc.velocity, -span(k))))
	disc.point = knot.Position.Add(offset)
	gap := offset.Norm() - disc.radius
	if disc.kind == moving {
		// The margin is kept from the way that it is about to go, so the robot passes behind.
		way := disc.velocity.Scale(rightOfWay)
		disc.ahead = way.Scale(plane.Vec{}.Foot(offset, offset.Add(way)))
		gap = offset.Add(disc.ahead).Norm() - disc.radius - c.footprint.Outer
	}
	c.keep(k, disc, gap)
}

// anchorLooming keeps a mover where it will pass the plan's end, if both go on. Else
// a plan could put off a meeting until just after it, by slowing down in the way.
func (c *Clearance) anchorLooming(last *Knot, disc contact) {
	offset := disc.point.Along(disc.velocity, Times[Knots]).Sub(last.Position)
	closing := last.Step.Scale(1 / span(Knots)).Sub(disc.velocity).Scale(looming)
	share := offset.Foot(plane.Vec{}, closing)
	offset = offset.Along(closing, -share)
	disc.kind, disc.point, disc.margin = beyond, last.Position.Add(offset), loomMargin
	if share > 0 {
		c.keep(Knots, disc, offset.Norm()-disc.radius-c.footprint.Outer)
	}
}

var rightOfWay, moverNear = 0.3, 0.35
var personPenalty = penalty{2000, 0.2}
var looming, loomMargin = 2.0, 0.3
var loomPenalty = penalty{300.0, 0}

// evades reports whether a trajectory touches no mover.
func (c *Clearance) evades(t *Trajectory) bool {
	for _, m := range c.around.Movers {
		for k := 1; k <= Knots; k++ {
			offset := m.Center.Along(m.Velocity, Times[k]).Sub(t[k].Position)
			if offset.Add(sweep(offset, t[k].Step.Along(m.Velocity, -span(k)))).Norm() < m.Radius+c.footprint.Inner+moverSkin {
				return false
			}
		}
	}
	return true
}

// anchorZones keeps the edges of the zones nearby, as straight lines.
func (c *Clearance) anchorZones(k int, knot *Knot) {
	zones := &c.around.Zones
	for _, circle := range zones.KeepOuts {
		center := plane.Flat(circle.Center)
		normal, distance := knot.Position.Sub(center).Split()
		c.keep(k, contact{kind: zone, point: center.Along(normal, circle.Radius), normal: normal, margin: zones.Clearance}, distance-circle.Radius)
	}
	for _, wall := range zones.Walls {
		edge := contact{kind: zone, point: plane.Flat(wall.Point), normal: plane.Flat(wall.Normal).Scale(-1), margin: zones.Clearance}
		c.keep(k, edge, knot.Position.Sub(edge.point).Dot(edge.normal))
	}
}

// Judge implements Critic.
func (c *Clearance) Judge(s *Stage) {
	if len(c.contacts[s.K]) == 0 {
		return
	}
	facing := plane.Heading(s.Yaw)
	for i := range c.contacts[s.K] {
		near := &c.contacts[s.K][i]
		offset := near.point.Along(near.velocity, s.Shift).Sub(s.Position)
		switch near.kind {
		case zone:
			s.chargeWithin(zonePenalty, -offset.Dot(near.normal), near.margin, slope{position: near.normal})
		case person:
			towards, apart := offset.Split()
			s.chargeWithin(personPenalty, apart-near.radius, near.margin, slope{position: towards.Scale(-1)})
		case beyond:
			gap, by := c.gap(offset, facing)
			s.chargeWithin(loomPenalty, gap-near.radius, near.margin, by)
		case moving:
			gap, by := c.gap(offset.Add(near.ahead), facing)
			s.chargeWithin(moverPenalty, gap-near.radius, near.margin, by)
			gap, by = c.gap(offset, facing)
			s.chargeWithin(moverTight, gap-near.radius, moverNear, by)
		case standing:
			gap, by := c.gap(offset, facing)
			s.chargeWithin(roomyPenalty, gap, roomy, by)
			s.chargeWithin(tightPenalty, gap, c.tight, by)
			// Wheels skid and models err in proportion to the speed, so it passes near things slowly.
			speed := s.Command.Twist.Level().Norm()
			by.speed = -speedMargin * s.Command.Twist[base.Forward] / max(speed, 1e-9)
			s.chargeWithin(hastePenalty, gap-speedMargin*speed, 0, by)
		}
	}
}

// gap returns how far a point is from the outline, and how that changes with the pose.
func (c *Clearance) gap(offset, facing plane.Vec) (float64, slope) {
	gap, outward := c.footprint.Gap(offset.Unturn(facing))
	outward = outward.Turn(facing)
	return gap, slope{position: outward.Scale(-1), yaw: outward.Cross(offset)}
}

// chargeWithin charges what a gap lacks of its margin.
func (s *Stage) chargeWithin(p penalty, gap, margin float64, by slope) {
	if gap < margin {
		s.charge(p, gap-margin, by)
	}
}
