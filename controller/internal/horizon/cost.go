package horizon

import (
	"github.com/wayahead-robotics/wayahead/controller/internal/base"
	"github.com/wayahead-robotics/wayahead/controller/internal/plane"
	"github.com/wayahead-robotics/wayahead/objective"
)

const mostUnknowns = Knots * base.MostAxes

// Cost is the objective.Term whose minimiser is the plan. It holds for the time of a
// tick. For other times nearby, start and critics move on as they were moving, which is
// what the tracker predicts from.
type Cost struct {
	dynamics
	time               float64
	start              Start
	responses          base.Responses
	limits             base.Limits
	effort             Effort
	critics            []Critic
	strictness, leeway float64

	trajectory Trajectory
	stage      Stage
	// moves[i] is what unknown i adds to the position at the knot on trial.
	moves [mostUnknowns]plane.Vec
	later objective.Evaluation
	store [mostUnknowns]float64
}

// Add implements objective.Term.
func (c *Cost) Add(dst *objective.Evaluation, x []float64, t float64) {
	if len(dst.Drift) == 0 {
		c.add(dst, x, t-c.time)
		return
	}
	const moment = 1e-3 // s
	c.later.Gradient = c.store[:len(x)]
	copy(c.later.Gradient, dst.Gradient)
	c.add(&c.later, x, t-c.time+moment)
	c.add(dst, x, t-c.time)
	for i, later := range c.later.Gradient {
		dst.Drift[i] += (later - dst.Gradient[i]) / moment
	}
}

func (c *Cost) add(dst *objective.Evaluation, x []float64, shift float64) {
	start, n := c.start.after(&c.responses, shift), len(x)
	c.rollOut(&c.trajectory, &start, x)
	clear(c.moves[:n])
	for k := 1; k <= Knots; k++ {
		c.stage = Stage{Knot: &c.trajectory[k], K: k, Shift: shift, leeway: c.leeway}
		for _, critic := range c.critics {
			critic.Judge(&c.stage)
		}
		dst.Value += span(k) * c.stage.value
		c.addEffort(dst, k)
		c.addLimits(dst, k)
		if len(dst.Gradient) > 0 {
			c.extendMoves(k)
			c.addStage(dst, k)
		}
	}
	// Only the lower triangle has been added to.
	for i := 1; i < n && len(dst.Hessian) > 0; i++ {
		for j, h := range dst.Hessian[i*n:][:i] {
			dst.Hessian[j*n+i] = h
		}
	}
}

// value returns the cost of a plan, anchored anew at that plan.
func (c *Cost) value(x []float64) float64 {
	c.anchor(x)
	var alone objective.Evaluation
	c.add(&alone, x, 0)
	return alone.Value
}

func (c *Cost) anchor(x []float64) {
	c.rollOut(&c.trajectory, &c.start, x)
	for _, critic := range c.critics {
		critic.Anchor(&c.trajectory)
	}
}

// extendMoves adds the step to knot k.
func (c *Cost) extendMoves(k int) {
	knot := &c.trajectory[k]
	swing := knot.Step.Left()
	for j := range k {
		moves, step := c.moves[j*c.axes:][:c.axes], c.linear.step[k][j]
		moves[base.Forward] = moves[base.Forward].Along(knot.bearing, step)
		moves[base.Turn] = moves[base.Turn].Along(swing, (c.turn.total[k-1][j]+c.turn.total[k][j])/2)
		if len(moves) > base.Left {
			moves[base.Left] = moves[base.Left].Along(knot.bearing.Left(), step)
		}
	}
}

// addStage takes the critics' charge on knot k back to the unknowns.
func (c *Cost) addStage(dst *objective.Evaluation, k int) {
	h, n, s := span(k), len(dst.Gradient), &c.stage
	g, w := &s.gradient, &s.curvature
	turns, commands := &c.turn.total[k], &commandMap[k]
	for i, move := range c.moves[:k*c.axes] {
		var yaw, speed float64
		switch j := i / c.axes; i - j*c.axes {
		case base.Forward:
			speed = commands[j]
		case base.Turn:
			yaw = turns[j]
		}
		dst.Gradient[i] += h * (g[0]*move.X + g[1]*move.Y + g[2]*yaw + g[3]*speed)
		if len(dst.Hessian) == 0 {
			continue
		}
		byX, byY := h*(w[0]*move.X+w[1]*move.Y+w[3]*yaw+w[6]*speed), h*(w[1]*move.X+w[2]*move.Y+w[4]*yaw+w[7]*speed)
		byYaw, bySpeed := h*(w[3]*move.X+w[4]*move.Y+w[5]*yaw+w[8]*speed), h*(w[6]*move.X+w[7]*move.Y+w[8]*yaw+w[9]*speed)
		// The row runs on to the end of i's knot. What lies above the diagonal is overwritten later.
		knots := i/c.axes + 1
		row := dst.Hessian[i*n:][:knots*c.axes]
		for j := range knots {
			at, moves := row[j*c.axes:], c.moves[j*c.axes:]
			at[base.Turn] += byX*moves[base.Turn].X + byY*moves[base.Turn].Y + byYaw*turns[j]
			at[base.Forward] += byX*moves[base.Forward].X + byY*moves[base.Forward].Y + bySpeed*commands[j]
			if c.axes > base.Left {
				at[base.Left] += byX*moves[base.Left].X + byY*moves[base.Left].Y
			}
		}
	}
	if c.axes > base.Up {
		c.addLinear(dst, &c.linear.total[k], k, base.Twist{base.Up: 1}, h*s.climb.gradient, h*s.climb.curvature)
	}
}

// addLinear adds the force and stiffness of a residual to which the unknown of knot j and
// an axis adds weights[j] × by[axis].
func (c *Cost) addLinear(dst *objective.Evaluation, weights *[Knots]float64, k int, by base.Twist, force, stiffness float64) {
	n := len(dst.Gradient)
	if n == 0 {
		return
	}
	for a, slope := range by[:c.axes] {
		if slope == 0 {
			continue
		}
		for i, weight := range weights[:k] {
			dst.Gradient[i*c.axes+a] += force * slope * weight
			for b, other := range by[:c.axes] {
				if other == 0 || len(dst.Hessian) == 0 {
					continue
				}
				row, scale := dst.Hessian[(i*c.axes+a)*n+b:], stiffness*slope*weight*other
				for j, w := range weights[:i+1] {
					row[j*c.axes] += scale * w
				}
			}
		}
	}
}
