package path

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
	"github.com/wayahead-robotics/wayahead/timing"
)

// driver is a driven robot's place on the route. Its progress is where it is abreast of,
// within one leg: the stretch from one cusp to the next.
type driver struct {
	leg, node int
	// seenAt is where the robot was at the last tick, in the path's frame.
	seenAt r3.Vec
	placed bool
}

// Locate brings the progress up to a driven robot, dt after the last time.
func (p *Path) Locate(robot actuation.Point, dt float64) {
	d, position := &p.driver, p.local(robot.Position)
	if d.placed && geom.Apart(position, d.seenAt) > Near+float64(geom.Length(robot.Velocity)*dt) {
		p.Rejoin()
	}
	if !p.joined || !d.placed {
		p.join(robot)
		d.node, _ = locate(p.route.arc, p.distance)
		d.leg = sort.SearchInts(p.route.cusps, d.node+1)
	}
	d.seenAt, d.placed = position, true
	// A route that begins elsewhere is driven whole.
	if p.Begun() || geom.Apart(position, p.route.nodes[0]) <= Near {
		p.descend(position)
	} else if entrance, _ := p.route.at(p.Entrance()); geom.Apart(position, entrance) <= Near {
		p.Skip(p.Entrance())
	}
}

// Entrance is how far along the route a robot that is not on it should make for, so
// that it has room to turn in.
func (p *Path) Entrance() float64 { return max(0.8*Near, 2*p.settings.TurnRadius) }

// Skip moves the progress on to about that much further, for a robot that has taken another way there.
func (p *Path) Skip(distance float64) {
	_, last := p.leg()
	node, _ := locate(p.route.arc, p.distance+distance)
	p.driver.node = min(node, last)
	p.descend(p.driver.seenAt)
}

func (p *Path) descend(position r3.Vec) {
	first, last := p.leg()
	r, d := p.route, &p.driver
	d.node = r.descend(position, d.node, first, last)
	// The tangent at a cusp is no direction, so measure from beside it.
	beside := max(min(first+1, last), min(d.node, last-1))
	if first == 0 && d.node == 0 {
		beside = 0
	}
	p.distance = max(r.arc[first], min(r.abreast(position, beside), r.arc[last]))
}

func (p *Path) leg() (first, last int) {
	cusps, leg := p.route.cusps, p.driver.leg
	if last = len(p.route.nodes) - 1; leg < len(cusps) {
		last = cusps[leg]
	}
	if leg > 0 {
		first = cusps[leg-1]
	}
	return first, last
}

// LegLeft returns how far it is to the next cusp or the end, and whether it is the end.
func (p *Path) LegLeft() (distance float64, final bool) {
	_, last := p.leg()
	return p.route.arc[last] - p.distance, last == len(p.route.nodes)-1
}

// NextLeg goes on from a cusp.
func (p *Path) NextLeg() {
	_, p.driver.node = p.leg()
	p.driver.leg++
	p.distance = p.route.arc[p.driver.node]
}

// Foot returns the point of the route that the progress has reached.
func (p *Path) Foot() r3.Vec {
	foot, _ := p.at(p.distance)
	return foot
}

// Ahead appends points of the leg, from one distance beyond the progress to another, at
// about that spacing. It reports whether they reach its end.
func (p *Path) Ahead(dst []r3.Vec, from, to, spacing float64) (points []r3.Vec, ends bool) {
	first, last := p.leg()
	r := p.route
	stride := 1
	if length := r.arc[last] - r.arc[first]; length > 0 {
		stride = int(max(1, math.Round(min(spacing/length, 1)*float64(last-first))))
	}
	i, _ := locate(r.arc, p.distance+from)
	// The same nodes are taken from tick to tick, so that the way does not jitter.
	i = max(first, min(i, last-1))
	for i -= (i - first) % stride; i < last && len(dst) < cap(dst)-1; i += stride {
		if dst = append(dst, p.node(i)); r.arc[i] > p.distance+to {
			return dst, false
		}
	}
	if i < last {
		return dst, false
	}
	return append(dst, p.node(last)), true
}

// Timed reports whether the path has a schedule.
func (p *Path) Timed() bool { return p.timed }

// Due returns how far beyond the progress the schedule is, that many seconds after a
// time. One that counts from the start begins when it is first asked.
func (p *Path) Due(at timing.Time, later float64) float64 {
	t := p.schedule
	if t.floating {
		t.begin(at, p.distance)
		t.floating = geom.Apart(p.driver.seenAt, p.route.nodes[p.driver.node]) > Near
	}
	return lookUp(t.seconds, t.distances, at.Sub(t.origin).Seconds()+later) - p.distance
}

// Begun reports whether the robot has got to the route.
func (p *Path) Begun() bool { return p.distance > 0 }

// Direction returns the leg's direction on the floor, at the progress.
func (p *Path) Direction() geom.Vec {
	first, last := p.leg()
	i := max(first, min(p.driver.node, last-1))
	direction, _ := geom.Flat(vec3.Sub(p.node(i+1), p.node(i))).Split()
	return direction
}
