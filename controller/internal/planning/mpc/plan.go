// Package mpc is a driven robot's next two seconds of commands, as the minimiser of
// one cost. Every weight of that cost is in weights.go.
//
// The unknowns are the commanded accelerations at [Knots] times. They are joined by
// straight lines, from the one last applied, which is what bounds the jerk. The commands
// are rolled out through the base's learnt response, and critics judge the pose at each
// knot. All terms are squares, so the Hessian is Gauss and Newton's.
//
// What takes a search, such as the nearest point of a way or of an obstacle, is looked up
// once a tick, beside the plan as it then is. That is called anchoring. It leaves a cost
// that is smooth and cheap, and a plan that stays put is anchored exactly.
package mpc

import (
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/robot"
	"github.com/wayahead-robotics/wayahead/controller/internal/world"
)

// Knots is the number of times, after the start, at which a plan is decided and judged.
const Knots = 12

// Times are those of the start and the knots, in seconds. The near future is the finest.
var Times = [Knots + 1]float64{0, 0.08, 0.17, 0.28, 0.41, 0.56, 0.73, 0.91, 1.1, 1.31, 1.53, 1.76, world.Horizon}

// span returns the time from the knot before to knot k.
func span(k int) float64 { return Times[k] - Times[k-1] }

// A Knot is the robot at one of the Times.
type Knot struct {
	geom.Pose
	Height  float64
	Command robot.Command
	// Step is the move since the knot before, in the fixed frame, and bearing the heading halfway through it.
	Step, bearing geom.Vec
}

// A Trajectory is a plan rolled out. It begins with the start.
type Trajectory [Knots + 1]Knot

// Last returns the final knot.
func (t *Trajectory) Last() *Knot { return &t[Knots] }

// axis is the response of one axis, as a linear map from the unknowns.
type axis struct {
	response robot.Response
	kept     [Knots + 1]float64
	// step[k][j] is what unknown j adds to the distance from knot k−1 to k, and total[k][j] from the start.
	step, total [Knots + 1][Knots]float64
}

// commandMap[k][j] is what unknown j adds to the command at knot k.
var commandMap = func() (m [Knots + 1][Knots]float64) {
	for k := 1; k <= Knots; k++ {
		m[k] = m[k-1]
		if m[k][k-1] += float64(span(k) / 2); k > 1 {
			m[k][k-2] += float64(span(k) / 2)
		}
	}
	return m
}()

func (a *axis) configure(response robot.Response) {
	if response.Lag == a.response.Lag && response.Gain == a.response.Gain {
		return
	}
	a.response = response
	for k := 1; k <= Knots; k++ {
		a.kept[k] = response.Kept(span(k))
	}
	for j := range Knots {
		var m motion
		for k := j + 1; k <= Knots; k++ {
			rate := 0.0
			if k == j+1 {
				rate = 1
			}
			a.step[k][j] = a.advance(&m, k, rate)
			a.total[k][j] = a.total[k-1][j] + a.step[k][j]
		}
	}
}

// motion is a command, its rate of change, and what the lag has made of it.
type motion struct{ command, rate, lagged float64 }

// advance takes a motion to knot k, where the rate is the given one, and returns the distance. It is exact.
func (a *axis) advance(m *motion, k int, rate float64) float64 {
	h, lag := span(k), a.response.Lag
	jerk := (rate - m.rate) / h
	command := m.command + float64(h*(m.rate+rate)/2)
	lagged := command - float64(lag*(rate-float64(lag*jerk))) + float64(a.kept[k]*(m.lagged-m.command+float64(lag*(m.rate-float64(lag*jerk)))))
	distance := float64(h*(m.command+h*(2*m.rate+rate)/6)) - float64(lag*(lagged-m.lagged))
	*m = motion{command, rate, lagged}
	return a.response.Gain * distance
}

// dynamics rolls plans out. The unknowns go knot by knot, and within a knot axis by axis.
type dynamics struct {
	axes         int
	linear, turn axis
}

func (d *dynamics) rollOut(dst *Trajectory, start *robot.Estimate, x []float64) {
	var motions [robot.MostAxes]motion
	for i := range d.axes {
		motions[i] = motion{start.Command.Twist[i], start.Command.Rate[i], start.Lagged[i]}
	}
	dst[0] = Knot{Pose: start.Pose, Height: start.Height, Command: start.Command}
	for k := 1; k <= Knots; k++ {
		var step robot.Twist
		knot, before := &dst[k], &dst[k-1]
		for i, rate := range x[(k-1)*d.axes:][:d.axes] {
			a := &d.linear
			if i == robot.Turn {
				a = &d.turn
			}
			step[i] = a.advance(&motions[i], k, rate) + float64(start.Slip[i]*span(k))
			knot.Command.Twist[i], knot.Command.Rate[i] = motions[i].command, rate
		}
		knot.bearing = geom.Heading(before.Yaw + float64(step[robot.Turn]/2))
		knot.Step = step.Level().Turn(knot.bearing)
		knot.Position, knot.Yaw, knot.Height = before.Position.Add(knot.Step), before.Yaw+step[robot.Turn], before.Height+step[robot.Up]
	}
}

// Command returns the twist that a trajectory commands that many seconds after its start.
func (t *Trajectory) Command(seconds float64) robot.Twist {
	k := knotAfter(seconds)
	from, to := &t[k-1].Command, &t[k].Command
	into := min(seconds, Times[Knots]) - Times[k-1]
	bent := into * into / (2 * span(k))
	return from.Twist.Along(from.Rate, into-bent).Along(to.Rate, bent)
}

// Next returns the command to send dt after the last. Within the first knot it changes at
// the rate that the plan has then, and not at the mean: the next plan starts from that
// rate, and would else get only half of the jerk that this one chose.
func (t *Trajectory) Next(dt float64) robot.Twist {
	if dt > Times[1] {
		return t.Command(dt)
	}
	share := dt / Times[1]
	return t[0].Command.Twist.Along(t[0].Command.Rate, dt*(1-share)).Along(t[1].Command.Rate, dt*share)
}

// Pose returns where a trajectory is that many seconds after its start, and how high.
func (t *Trajectory) Pose(seconds float64) (pose geom.Pose, height float64) {
	k := knotAfter(seconds)
	from, to, share := &t[k-1], &t[k], geom.Ramp(seconds, Times[k-1], Times[k])
	return geom.Pose{Position: from.Position.Mix(to.Position, share), Yaw: from.Yaw + float64(share*(to.Yaw-from.Yaw))}, from.Height + float64(share*(to.Height-from.Height))
}

func knotAfter(seconds float64) int {
	k := 1
	for k < Knots && Times[k] < seconds {
		k++
	}
	return k
}
