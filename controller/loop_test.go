package controller

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
)

// loop closes the loop round a rig with a robot that lags: a base, or without a drive an
// autopilot that makes for the waypoint.
type loop struct {
	*rig
	now    float64
	robot  actuation.Pose
	wheels actuation.Command
	track  []actuation.Pose

	// target, if set, is seen at 10 Hz, and walls by a laser.
	target func(float64) r3.Vec
	walls  [][2]r3.Vec
	// held keeps the robot from obeying.
	held bool
}

func newLoop(t failer, drive string, change func(*Config)) *loop {
	l := &loop{rig: newRig(t, func(c *Config) {
		if c.Drive, c.VMax = drive, 1; drive == driveCar {
			c.TurnRadius = 0.6
		}
		change(c)
	})}
	l.mayJump = true
	return l
}

const loopStep = 0.02 // s

// run goes on for that many seconds, or until something is so.
func (l *loop) run(seconds float64, until func() bool) {
	for range int(math.Round(seconds / loopStep)) {
		now := at(l.now)
		l.ObserveOdometry(Odometry{now, now, l.robot.Position, l.robot.Velocity, l.robot.Yaw, l.robot.YawRate})
		if len(l.track)%5 == 0 && l.target != nil {
			l.Observe(Sample{Stamp: now, Received: now, Position: l.target(l.now)})
		}
		if len(l.track)%5 == 0 && l.walls != nil {
			l.ObserveScan(sweep(l.now, l.robot.Position, l.walls, nil))
		}
		if l.tick(now) && !l.held {
			l.obey(l.last())
		}
		l.Prepare()
		l.now, l.track = l.now+loopStep, append(l.track, l.robot)
		if until != nil && until() {
			return
		}
	}
}

func (l *loop) obey(out Output) {
	const lag = 0.15 // s
	share := -math.Expm1(-loopStep / lag)
	if !l.config.driving() {
		l.robot.Velocity = r3.Scale(share/loopStep, r3.Sub(out.Position, l.robot.Position))
		l.robot.Position, l.robot.Yaw = r3.Add(l.robot.Position, r3.Scale(loopStep, l.robot.Velocity)), out.Yaw
		return
	}
	l.wheels.Linear = r3.Add(l.wheels.Linear, r3.Scale(share, r3.Sub(out.Command.Linear, l.wheels.Linear)))
	l.wheels.YawRate += share * (out.Command.YawRate - l.wheels.YawRate)
	l.robot.Velocity, l.robot.YawRate = r3.Rotate(l.wheels.Linear, l.robot.Yaw, r3.Vec{Z: 1}), l.wheels.YawRate
	l.robot = l.robot.Ahead(loopStep)
}

func (l *loop) arrived() bool { return len(l.outputs) > 0 && l.last().State == Arrived }

func (l *loop) beyond(x float64) func() bool { return func() bool { return l.robot.Position.X > x } }

func (l *loop) send(points ...r3.Vec) {
	l.t.Helper()
	l.sendPath(untimed(points...))
}

func (l *loop) sendPath(path []PathPoint) {
	l.t.Helper()
	if err := l.Follow(path, at(l.now)); err != nil {
		l.t.Fatalf("%v", err)
	}
}

// most returns the largest value over the robot's track.
func (l *loop) most(value func(actuation.Pose) float64) float64 {
	most := math.Inf(-1)
	for _, pose := range l.track {
		most = max(most, value(pose))
	}
	return most
}

func eastward(p actuation.Pose) float64 { return p.Position.X }

// sweep returns what a laser that sees 6 m all round makes of walls.
func sweep(now float64, from r3.Vec, walls [][2]r3.Vec, beams []Beam) Scan {
	return sweepOf(360, now, from, walls, beams)
}

func sweepOf(count int, now float64, from r3.Vec, walls [][2]r3.Vec, beams []Beam) Scan {
	const reach = 6.0
	beams = beams[:0]
	for i := range count {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(count))
		ray, nearest := r3.Vec{X: cos, Y: sin}, reach
		for _, wall := range walls {
			along, offset := r3.Sub(wall[1], wall[0]), r3.Sub(wall[0], from)
			across := r3.Cross(ray, along).Z
			if distance, share := r3.Cross(offset, along).Z/across, r3.Cross(offset, ray).Z/across; distance > 0 && share >= 0 && share <= 1 {
				nearest = min(nearest, distance)
			}
		}
		beams = append(beams, Beam{End: r3.Add(from, r3.Scale(nearest, ray)), Hit: nearest < reach})
	}
	return Scan{Stamp: at(now), Received: at(now), Origin: from, Beams: beams}
}

var (
	drives    = []string{"diff", "holonomic", "car"}
	followers = append([]string{"none"}, drives...)
)

func box(left, right, half float64) [][]float64 {
	return [][]float64{{left, -half}, {right, -half}, {right, half}, {left, half}}
}
