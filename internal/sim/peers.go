package sim

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/timing"
)

// The followers here are our models of other people's control laws, not their code.

const peerPeriod = 0.02 // s

// A law returns the speed and turn rate that a peer asks of a two-wheeled base.
type law func(p *peer) (speed, yawRate float64)

// peer runs a law at 50 Hz, forwards only and within the scenario's limits. It is spared
// alpha_max, which these laws know nothing of, and under which they swing.
type peer struct {
	law    law
	config *controller.Config

	robot    controller.Odometry
	target   r3.Vec
	sees     bool
	finished bool
	next     timing.Time
	command  actuation.Command
}

func (p *peer) See(sample controller.Sample)      { p.target, p.sees = sample.Position, true }
func (p *peer) Feel(odometry controller.Odometry) { p.robot = odometry }
func (*peer) Scan(controller.Scan)                {}

func (p *peer) Command(now timing.Time) (actuation.Command, bool) {
	if now >= p.next {
		p.next = now.Add(timing.Seconds(peerPeriod))
		speed, yawRate := p.law(p)
		last, change := p.command.Linear.X, p.acceleration()*peerPeriod
		p.command.Linear.X = max(last-change, 0, min(speed, p.config.VMax, last+change))
		p.command.YawRate = clamp(yawRate, p.config.WMax)
	}
	return p.command, p.finished
}

// acceleration is a_max, where 0 is no limit.
func (p *peer) acceleration() float64 { return cmp.Or(p.config.AMax, math.Inf(1)) }

// polar returns a point's distance from the robot, and its angle from the heading.
func (p *peer) polar(point r3.Vec) (distance, bearing float64) {
	local := Turned(r3.Sub(point, p.robot.Position), -p.robot.Yaw)
	return r3.Norm(local), math.Atan2(local.Y, local.X)
}

// nav2 is the law of Nav2's following server: an exponential filter on the target, then
// Park and Kuipers's smooth polar law to a goal that faces the target from the standoff.
// The goal lies on the line of sight, so the law's k_phi acts only as a gain on sin δ.
func nav2(filter, kPhi, kDelta, beta, lambda, slowdownRadius float64) law {
	var filtered r3.Vec
	var started bool
	return func(p *peer) (float64, float64) {
		if !started {
			filtered, started = p.target, p.sees
			return 0, 0
		}
		filtered = r3.Add(filtered, r3.Scale(filter, r3.Sub(p.target, filtered)))
		distance, bearing := p.polar(filtered)
		remaining := distance - p.config.Standoff
		if remaining <= 0 {
			return 0, 0
		}
		curvature := (kDelta*bearing + (1+kPhi)*math.Sin(bearing)) / remaining
		speed := p.config.VMax * min(1/(1+beta*math.Pow(math.Abs(curvature), lambda)), remaining/slowdownRadius)
		speed = min(speed, p.config.WMax/math.Abs(curvature))
		return speed, speed * curvature
	}
}

// pid drives the distance to the standoff with a PID, whose derivative is smoothed over
// that many seconds, and turns to the target in proportion.
func pid(kP, kI, kD, smoothing, kTurn float64) law {
	var integral, smoothed float64
	return func(p *peer) (float64, float64) {
		if !p.sees {
			return 0, 0
		}
		distance, bearing := p.polar(p.target)
		miss := distance - p.config.Standoff
		integral = max(0, min(integral+kI*miss*peerPeriod, p.config.VMax))
		derivative := (miss - smoothed) / (smoothing + peerPeriod)
		smoothed += derivative * peerPeriod
		return kP*miss + integral + kD*derivative, kTurn * bearing
	}
}

// purePursuit is Nav2's regulated pure pursuit: an arc to the point one lookahead along
// the path, slower on curves tighter than a radius and towards the end.
func purePursuit(path []r3.Vec, cruise, lookahead, regulatedRadius float64) law {
	const turnOnTheSpot, slowest = 0.785, 0.05 // rad, m/s
	cursor := cursor{path: path}
	return func(p *peer) (float64, float64) {
		cursor.advance(p.robot.Position)
		carrot, _ := cursor.ahead(lookahead)
		_, remaining := cursor.ahead(max(cruise*cruise/p.acceleration(), 2*p.config.Path.Tolerance))
		if p.finished = p.finished || remaining < p.config.Path.Tolerance; p.finished {
			return 0, 0
		}
		distance, bearing := p.polar(carrot)
		if math.Abs(bearing) > turnOnTheSpot {
			return 0, math.Copysign(p.config.WMax, bearing)
		}
		curvature := 2 * math.Sin(bearing) / distance
		speed := min(cruise, p.config.VMax, cruise/(regulatedRadius*math.Abs(curvature)), p.config.WMax/math.Abs(curvature))
		speed = min(speed, max(slowest, math.Sqrt(p.acceleration()*remaining)))
		return speed, curvature * p.reachable(speed)
	}
}

// reachable is the speed that will really be commanded, so that a law can keep its curvature.
func (p *peer) reachable(speed float64) float64 {
	return min(speed, p.command.Linear.X+p.acceleration()*peerPeriod)
}

// other returns the follower to set beside wayahead in the demo. Among obstacles that is
// wayahead without its search, or its laser. Elsewhere it is the strongest peer that can do the scenario, with
// gains that [Scenario.Contest] found, or else wayahead with its prediction taken out.
func (s *Scenario) other() (follower Follower, name string, err error) {
	config := s.Config
	plain := s.Config.Drive == "diff" && len(s.Config.Zones.KeepOut)+len(s.Config.Zones.Fence) == 0
	switch {
	case config.Search > 0:
		config.Search = 0
		follower, err = s.NewWayahead(config)
		return follower, "no search", err
	case config.Obstacles && !bridge.FollowsByLaser(&config):
		config.Obstacles = false
		follower, err = s.NewWayahead(config)
		return follower, "no laser", err
	case plain && s.Target == nil:
		return s.peer(purePursuit(s.Path, 1.2, 0.54, 0.44)), "pure pursuit", nil
	case plain && s.Config.Standoff > 0:
		return s.peer(pid(3.6, 8.8, 0.0088, 1, 10)), "no prediction (PID)", nil
	}
	config.Method = "rn"
	follower, err = s.NewWayahead(config)
	return follower, "no prediction", err
}

func (s *Scenario) peer(law law) Follower { return &peer{law: law, config: &s.Config} }
