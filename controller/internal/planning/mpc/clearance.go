package mpc

import (
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/world"
)

// A barrier charges what a gap lacks of its margin, in metres.
type barrier struct {
	penalty
	margin float64
}

// lookOut is how far beyond its margin something is still heeded, in metres, as the plan may move that way.
const lookOut = 0.2

// A contact is something near one knot.
type contact struct {
	kind            contactKind
	point, velocity geom.Vec
	// radius is that of a disc, and normal points away from a zone.
	radius float64
	normal geom.Vec
	// spare is what the gap had beyond the margin, when it was anchored.
	margin, spare float64
}

type contactKind uint8

const (
	static contactKind = iota
	dynamic
	oncoming // a mover, after the plan's end
	person
	zone
)

// Clearance is the critic that keeps the robot away from its surroundings.
type Clearance struct {
	problem   *Problem
	world     *world.Snapshot
	footprint geom.Footprint
	hard      barrier
	contacts  [Knots + 1][]contact
	store     [Knots + 1][20]contact
	// constrained says that something is within its margin of the anchoring trajectory.
	constrained bool
	points      []geom.Vec
}

// Anchor implements Critic.
func (c *Clearance) Anchor(t *Trajectory) {
	if c.constrained, c.footprint, c.hard = false, *c.world.Footprint, staticHard; c.problem.Cornered {
		c.hard.margin = staticSoft.margin
	}
	// It keeps a berth from the person, but does not flee to gain one.
	p := &c.problem.Person
	kept := min(personBarrier.margin, p.Center.Distance(t[0].Position)-p.Radius)
	for k := 1; k <= Knots; k++ {
		c.contacts[k] = c.store[k][:0]
		if c.world.Grid != nil {
			c.anchorPoints(k, &t[k])
		}
		c.anchorZones(k, &t[k])
		if c.world.HasTarget && c.problem.AvoidPerson {
			offset := passing(t, k, p.Center, p.Velocity)
			c.keep(k, contact{kind: person, point: t[k].Position.Add(offset), velocity: p.Velocity, radius: p.Radius, margin: kept}, offset.Norm()-p.Radius)
		}
		for i := range c.world.Movers {
			c.anchorMover(t, k, &c.world.Movers[i])
		}
	}
}

// keep notes a contact that is that far off, if it matters. When there are too many, the furthest go.
func (c *Clearance) keep(k int, near contact, gap float64) {
	if near.spare = gap - near.margin; near.spare >= lookOut {
		return
	}
	c.constrained = c.constrained || near.spare < 0
	contacts := c.contacts[k]
	if len(contacts) < cap(contacts) {
		c.contacts[k] = append(contacts, near)
		return
	}
	furthest := &near
	for i := range contacts {
		if contacts[i].spare > furthest.spare {
			furthest = &contacts[i]
		}
	}
	*furthest = near
}

// anchorPoints keeps the nearest standing point in each quadrant.
func (c *Clearance) anchorPoints(k int, knot *Knot) {
	margin := max(staticSoft.margin, staticHard.margin+float64(skidTime*knot.Command.Twist.Speed()))
	reach, facing := c.footprint.Outer+margin+lookOut, geom.Heading(knot.Yaw)
	var nearest [4]geom.Vec
	gaps := [4]float64{reach, reach, reach, reach}
	c.points = c.world.Grid.Around(c.points[:0], knot.Position.Along(knot.Step, -0.5), reach+float64(knot.Step.Norm()/2))
	for _, point := range c.points {
		offset := geom.Swept(point.Sub(knot.Position), knot.Step)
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
		c.keep(k, contact{kind: static, point: knot.Position.Add(nearest[quadrant]), margin: margin}, gap)
	}
}

// passing returns the offset at which something that moves is nearest on the way to knot k.
func passing(t *Trajectory, k int, position, velocity geom.Vec) geom.Vec {
	return geom.Swept(position.Along(velocity, Times[k]).Sub(t[k].Position), t[k].Step.Along(velocity, -span(k)))
}

func (c *Clearance) anchorMover(t *Trajectory, k int, m *geom.Disc) {
	at, offset := t[k].Position, passing(t, k, m.Center, m.Velocity)
	margin := dynamicSoft.margin + float64(m.Velocity.Norm()*(moverTime+float64(moverDoubt*Times[k])))
	c.keep(k, contact{kind: dynamic, point: at.Add(offset), velocity: m.Velocity, radius: m.Radius, margin: margin}, offset.Norm()-m.Radius-c.footprint.Outer)
	if k < Knots {
		return
	}
	// Where will it pass if both go on? Else a plan could put a meeting off until just
	// after its end, by slowing down in the way.
	now := m.Center.Along(m.Velocity, Times[k]).Sub(at)
	if offset = geom.Swept(now, m.Velocity.Along(t[k].Step, -1/span(k)).Scale(oncomingTime)); offset != now {
		c.keep(k, contact{kind: oncoming, point: at.Add(offset), velocity: m.Velocity, radius: m.Radius, margin: oncomingBarrier.margin}, offset.Norm()-m.Radius-c.footprint.Outer)
	}
}

// anchorZones keeps the edges of the zones nearby, as straight lines.
func (c *Clearance) anchorZones(k int, knot *Knot) {
	zones := c.problem.Zones
	for _, circle := range zones.KeepOuts {
		center := geom.Flat(circle.Center)
		normal, distance := knot.Position.Sub(center).Split()
		c.keep(k, contact{kind: zone, point: center.Along(normal, circle.Radius), normal: normal, margin: zones.Clearance}, distance-circle.Radius)
	}
	for _, wall := range zones.Walls {
		edge := contact{kind: zone, point: geom.Flat(wall.Point), normal: geom.Flat(wall.Normal).Scale(-1), margin: zones.Clearance}
		c.keep(k, edge, knot.Position.Sub(edge.point).Dot(edge.normal))
	}
}

// Judge implements Critic.
func (c *Clearance) Judge(s *Stage) {
	if len(c.contacts[s.K]) == 0 {
		return
	}
	facing := geom.Heading(s.Yaw)
	for i := range c.contacts[s.K] {
		near := &c.contacts[s.K][i]
		offset := near.point.Along(near.velocity, s.Shift).Sub(s.Position)
		switch near.kind {
		case zone:
			s.chargeWithin(zoneEdge, -offset.Dot(near.normal), near.margin, slope{position: near.normal})
		case person:
			towards, apart := offset.Split()
			s.chargeWithin(personBarrier.penalty, apart-near.radius, near.margin, slope{position: towards.Scale(-1)})
		case oncoming:
			gap, by := c.gap(offset, facing)
			s.chargeWithin(oncomingBarrier.penalty, gap-near.radius, near.margin, by)
		case dynamic:
			gap, by := c.gap(offset, facing)
			s.chargeWithin(dynamicSoft.penalty, gap-near.radius, near.margin, by)
			s.chargeWithin(dynamicHard.penalty, gap-near.radius, dynamicHard.margin, by)
		case static:
			gap, by := c.gap(offset, facing)
			s.chargeWithin(staticSoft.penalty, gap, staticSoft.margin, by)
			s.chargeWithin(c.hard.penalty, gap, c.hard.margin, by)
			course, speed := s.Command.Twist.Level().Split()
			by.speed = -skidTime * course.X
			s.chargeWithin(staticAtSpeed, gap, float64(skidTime*speed), by)
		}
	}
}

// gap returns how far a point is from the outline, and how that changes with the pose.
func (c *Clearance) gap(offset, facing geom.Vec) (float64, slope) {
	gap, outward := c.footprint.Gap(offset.Unturn(facing))
	outward = outward.Turn(facing)
	return gap, slope{position: outward.Scale(-1), yaw: outward.Cross(offset)}
}
