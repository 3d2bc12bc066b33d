package behavior

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/obstacles"
	"github.com/wayahead-robotics/wayahead/controller/internal/planning/mpc"
	"github.com/wayahead-robotics/wayahead/controller/internal/track/target"
	"github.com/wayahead-robotics/wayahead/timing"
)

// senses are what the pilot knows of the surroundings.
type senses struct {
	around    mpc.Surroundings
	navigator obstacles.Navigator
	// points and shown are storage for what is drawn.
	points []geom.Vec
	shown  []obstacles.Disc
}

// reserve makes room for all the zones and a crowd, so that no tick has to.
func (s *senses) reserve(zones *actuation.Zones) {
	const crowd = 64
	s.around.Movers = slices.Grow(s.around.Movers, crowd)
	near := &s.around.Zones
	near.KeepOuts, near.Walls = slices.Grow(near.KeepOuts[:0], len(zones.KeepOuts)), slices.Grow(near.Walls[:0], len(zones.Walls))
}

func (s *senses) forget() {
	if s.around.Movers = s.around.Movers[:0]; s.around.Map != nil {
		s.around.Map.Reset()
	}
}

// look gathers what is within reach of the plan's start.
func (s *senses) look(settings *Settings, start *mpc.Start, at timing.Time, reach float64) {
	a, here := &s.around, start.Position
	if a.Footprint, a.HasPerson = &settings.Footprint, false; a.Map != nil {
		a.Movers = slices.DeleteFunc(a.Map.Movers(a.Movers[:0], at), func(m obstacles.Disc) bool {
			return m.Center.Distance(here) > reach+m.Radius+m.Velocity.Norm()*2*mpc.Times[mpc.Knots]+settings.Footprint.Outer
		})
	}
	a.Zones.KeepOuts, a.Zones.Walls, a.Zones.Clearance = a.Zones.KeepOuts[:0], a.Zones.Walls[:0], settings.Zones.Clearance
	for _, circle := range settings.Zones.KeepOuts {
		if geom.Flat(circle.Center).Distance(here) < circle.Radius+reach {
			a.Zones.KeepOuts = append(a.Zones.KeepOuts, circle)
		}
	}
	for _, wall := range settings.Zones.Walls {
		if geom.Flat(wall.Point).Sub(here).Dot(geom.Flat(wall.Normal)) < reach {
			a.Zones.Walls = append(a.Zones.Walls, wall)
		}
	}
}

// excuse drops the zones that a way out of them crosses, since it may first lead deeper.
// All others still count, but with little margin, as that way may be narrow.
func (s *senses) excuse(from, to geom.Vec) {
	zones := &s.around.Zones
	zones.KeepOuts = slices.DeleteFunc(zones.KeepOuts, func(c actuation.Circle) bool {
		center := geom.Flat(c.Center)
		return center.Distance(from.Mix(to, center.Foot(from, to))) < c.Radius
	})
	zones.Walls = slices.DeleteFunc(zones.Walls, func(w actuation.Wall) bool {
		return from.Sub(geom.Flat(w.Point)).Dot(geom.Flat(w.Normal)) > zones.Clearance
	})
	zones.Clearance /= 5
}

// ObserveScan takes a sweep from a robot that was at that pose. The followed target, if
// there is one, is as of the sweep.
func (p *Pilot) ObserveScan(sweep *obstacles.Sweep, followed *target.Forecast) {
	// A walker's legs are within this many metres of their middle, plus this many seconds of their speed.
	const hips, stride = 0.27, 0.17
	if p.senses.around.Map == nil {
		p.senses.around.Map = obstacles.NewMap()
	}
	if !p.settings.Virtual {
		sweep.Robot = p.observer.Predict(sweep.Time).Pose
	}
	if sweep.Footprint, sweep.HasFollowed = &p.settings.Footprint, followed != nil && p.settings.nominal() > 0; sweep.HasFollowed {
		velocity := geom.Flat(followed.Velocity)
		sweep.Followed = obstacles.Disc{Center: geom.Flat(followed.At(0)), Velocity: velocity, Radius: hips + stride*velocity.Norm()}
	}
	p.senses.around.Map.Observe(sweep)
}

// Obstacles appends the standing points that are remembered near a place.
func (p *Pilot) Obstacles(dst []r3.Vec, center r3.Vec) []r3.Vec {
	const radius = 12 // m
	if s := &p.senses; s.around.Map != nil {
		s.points = s.around.Map.Around(s.points[:0], geom.Flat(center), radius)
		for _, point := range s.points {
			dst = append(dst, point.At(center.Z))
		}
	}
	return dst
}

// Movers returns what is known to move. The list holds until the next call.
func (p *Pilot) Movers(now timing.Time) []obstacles.Disc {
	if s := &p.senses; s.around.Map != nil {
		s.shown = s.around.Map.Movers(s.shown[:0], now)
	}
	return p.senses.shown
}

// watchful reports whether there is anything that could block a way.
func (p *Pilot) watchful() bool {
	return p.senses.around.Map != nil || len(p.settings.Zones.KeepOuts)+len(p.settings.Zones.Walls) > 0
}

// advise asks the navigator about the way in p.query, which may be left that much short of its end.
func (p *Pilot) advise(tick *Tick, slack float64) obstacles.Advice {
	model := p.limits.Model
	advice := p.senses.navigator.Update(&obstacles.Query{
		Now: tick.Now, Robot: p.problem.Start.Pose, Speed: p.command.Twist.Speed(), Way: p.query, Slack: slack,
		Footprint: &p.settings.Footprint, TurnRadius: model.TurnRadius(), Reverse: model.Reverses(),
		Backward: p.backwards, Zones: &p.settings.Zones, Map: p.senses.around.Map,
	})
	if p.detouring = advice.Detour != nil; p.detouring && p.senses.around.Zones.Distance(p.here()) < 0 {
		p.senses.excuse(p.problem.Start.Position, advice.Detour[len(advice.Detour)-1])
	}
	return advice
}

// blockage says why a robot that is that far from where it belongs cannot get there, if it cannot.
func (p *Pilot) blockage(advice *obstacles.Advice, short bool) string {
	switch {
	case advice.Blockage != "":
		return advice.Blockage
	case !short || !p.stall.stuck():
		return ""
	case p.senses.around.Map != nil && p.planner.Constrained():
		return "there is no room to get past"
	case p.problem.Tether != nil && !p.planner.Constrained():
		return "the tether holds the robot back"
	}
	return "zones block the way"
}
