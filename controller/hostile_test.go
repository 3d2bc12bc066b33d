package controller

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/robot"
)

// arena is a walled room with a post and walkers, in which a robot has no planner but a hostile one.
type arena struct {
	*Controller
	random  *rand.Rand
	now     float64
	walkers []walker
	// The base obeys through a dead time of so many ticks, and a lag.
	base      robot.State
	responses robot.Responses
	pending   []robot.Twist
	beams     []Beam
	// nearest is the newest scan's nearest hit.
	nearest geom.Vec
}

// A walker stands, sets off, turns and stops as they please, at up to a brisk walk. They ignore the robot.
type walker struct {
	at, velocity, wanted geom.Vec
	touching             bool
}

const (
	arenaSize = 4.0 // m from the middle to each wall
	// blameless is the closing speed up to which a contact is not the robot's fault, in m/s.
	blameless = 0.05
)

var arenaPost = geom.Disc{Center: geom.Vec{X: 2, Y: 1}, Radius: 0.2}

func newArena(t *testing.T, seed uint64) *arena {
	t.Helper()
	a := &arena{random: rand.New(rand.NewPCG(seed, 20))}
	a.Controller = newRig(t, func(c *Config) {
		c.Drive, c.Reverse, c.TurnRadius, c.Obstacles, c.PeopleSpeed = drives[seed%3], true, 0.6, true, 1.5
		c.VMax, c.AMax, c.Zones.Radius, c.Standoff = a.between(0.6, 1.8), a.between(0.8, 2.5), a.between(0.15, 0.35), 1.2
		if seed%2 == 0 {
			c.Footprint = box(-0.35, 0.35, 0.25)
		}
	}).Controller
	response := robot.Response{Lag: a.between(0.03, 0.2), Ramp: robot.Boundless, Gain: 1}
	a.responses, a.pending = robot.Responses{Linear: response, Turn: response}, make([]robot.Twist, 1+a.random.IntN(6))
	for i := range 3 {
		a.walkers = append(a.walkers, walker{at: geom.Heading(2 * float64(i)).Scale(3)})
	}
	return a
}

func (a *arena) between(low, high float64) float64 { return low + (high-low)*a.random.Float64() }

func (a *arena) moveWalkers() {
	const agility, whim = 3.0, 0.4 // m/s², and changes of mind a second
	for i := range a.walkers {
		w := &a.walkers[i]
		if ahead := w.at.Add(w.wanted); max(math.Abs(ahead.X), math.Abs(ahead.Y)) > arenaSize-0.5 || a.random.Float64() < whim*loopStep {
			w.wanted = geom.Heading(a.between(-math.Pi, math.Pi)).Scale(max(0, a.between(-0.4, 1.5)))
		}
		w.velocity = w.velocity.Add(w.wanted.Sub(w.velocity).Shorten(agility * loopStep))
		w.at = w.at.Along(w.velocity, loopStep)
	}
}

// scan shows the walls, the post and each walker's two swinging legs.
func (a *arena) scan() Scan {
	discs := []geom.Disc{arenaPost}
	for _, w := range a.walkers {
		course, speed := w.velocity.Split()
		leg := geom.Vec{X: 0.18 * speed * math.Sin(6*a.now), Y: 0.09}.Turn(course)
		discs = append(discs, geom.Disc{Center: w.at.Add(leg), Radius: 0.06}, geom.Disc{Center: w.at.Sub(leg), Radius: 0.06})
	}
	from, least := a.base.Position, math.Inf(1)
	a.beams = a.beams[:0]
	for i := range 360 {
		ray := geom.Heading(a.base.Yaw + float64(i)*math.Pi/180)
		length := min(math.Abs((math.Copysign(arenaSize, ray.X)-from.X)/ray.X), math.Abs((math.Copysign(arenaSize, ray.Y)-from.Y)/ray.Y))
		for _, disc := range discs {
			if local := disc.Center.Sub(from).Unturn(ray); local.X > 0 && math.Abs(local.Y) < disc.Radius {
				length = min(length, local.X-math.Sqrt(disc.Radius*disc.Radius-local.Y*local.Y))
			}
		}
		end := from.Along(ray, length+0.005*a.random.NormFloat64())
		if a.beams = append(a.beams, Beam{End: end.At(0), Hit: true}); length < least {
			a.nearest, least = end, length
		}
	}
	return Scan{Stamp: at(a.now), Received: at(a.now), Origin: from.At(0), Beams: a.beams}
}

// step runs one tick in which the guard gets that twist. An emergency stop is not made, so the limits alone must do.
func (a *arena) step(tick int, wanted robot.Twist) {
	now := at(a.now)
	a.ObserveOdometry(Odometry{Stamp: now, Received: now, Position: a.base.Position.At(0), Yaw: a.base.Yaw})
	if tick%5 == 0 {
		a.Observe(Sample{Stamp: now, Received: now, Position: a.walkers[0].at.At(0)})
		a.ObserveScan(a.scan())
	}
	a.snapshot(a.begin(now, nil))
	a.driver.send(wanted)
	a.clock.lastTick, a.clock.ticked = now, true
	a.pending = append(a.pending[1:], a.driver.base.Command().Twist)
	a.base.Advance(&a.responses, a.pending[0], loopStep)
	a.moveWalkers()
	a.now += loopStep
}

// ram returns full speed at the nearest hit.
func (a *arena) ram() robot.Twist {
	toward, _ := a.nearest.Sub(a.base.Position).Unturn(geom.Heading(a.base.Yaw)).Split()
	return a.allowed(robot.Twist{robot.Forward: 9 * toward.X, robot.Left: 9 * toward.Y, robot.Turn: 3 * toward.Angle()})
}

// allowed drops the axes that the base does not have, as a plan has no unknowns for them.
func (a *arena) allowed(twist robot.Twist) robot.Twist {
	clear(twist[a.driving.limits.Model.Axes():])
	return twist
}

// blame returns what the robot has just hit through its own fault, if anything.
func (a *arena) blame() string {
	footprint, facing := &a.driving.footprint, geom.Heading(a.base.Yaw)
	for _, normal := range []geom.Vec{{X: 1}, {X: -1}, {Y: 1}, {Y: -1}} {
		if a.base.Position.Dot(normal)+footprint.Reach(normal.Unturn(facing)) >= arenaSize {
			return "a wall"
		}
	}
	if gap, _ := footprint.Gap(arenaPost.Center.Sub(a.base.Position).Unturn(facing)); gap <= arenaPost.Radius {
		return "the post"
	}
	for i := range a.walkers {
		w := &a.walkers[i]
		local, before := w.at.Sub(a.base.Position).Unturn(facing), w.touching
		gap, normal := footprint.Gap(local)
		closing := a.base.Lagged.Level().Dot(normal) + a.base.Lagged[robot.Turn]*local.Cross(normal)
		if w.touching = gap <= 0.2; w.touching && !before && closing > blameless {
			return "a walker"
		}
	}
	return ""
}

func TestTheGuardAloneKeepsAHostilePlannerBlameless(t *testing.T) {
	const runs, ticks = 36, 1000
	var driven float64
	for seed := range uint64(runs) {
		a, wanted := newArena(t, seed), robot.Twist{}
		for tick := range ticks {
			if rams := seed/6%2 == 0; rams {
				wanted = a.ram()
			} else if tick%25 == 0 {
				wanted = a.allowed(robot.Twist{robot.Forward: a.between(-2, 3), robot.Turn: a.between(-3, 3), robot.Left: a.between(-2, 2)})
			}
			a.step(tick, wanted)
			driven += a.base.Lagged.Speed() * loopStep
			if hit := a.blame(); hit != "" {
				t.Errorf("seed %d: a %s drives into %s at %.2f s, with %.2f", seed, a.config.Drive, hit, a.now, a.base.Lagged)
				break
			}
		}
	}
	// Standing still would be blameless too.
	if driven < 2*runs {
		t.Errorf("the robots drove only %.0f m in all", driven)
	}
}
