package mpc

import (
	"github.com/wayahead-robotics/wayahead/controller/internal/robot"
	"github.com/wayahead-robotics/wayahead/objective"
)

const mostUnknowns = Knots * robot.MostAxes

// Cost is the objective.Term whose minimiser is the plan. It holds for the time of a
// tick. For other times nearby, start and critics move on as they were moving, which is
// what the tracker predicts from.
type Cost struct {
	dynamics
	time    float64
	start   robot.Estimate
	limits  robot.Limits
	effort  effort
	critics []Critic
	pulls   pulls

	trajectory Trajectory
	stage      Stage
	// moves[i] is what unknown i adds to the position, the yaw and the forward command at the knot on trial.
	moves [mostUnknowns]slope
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
	start, n := c.start.After(shift), len(x)
	c.rollOut(&c.trajectory, &start, x)
	clear(c.moves[:n])
	for k := 1; k <= Knots; k++ {
		c.stage = Stage{Knot: &c.trajectory[k], K: k, Shift: shift, pulls: c.pulls}
		for _, critic := range c.critics {
			critic.Judge(&c.stage)
		}
		dst.Value += float64(span(k) * c.stage.value)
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
	swing, turned := knot.Step.Left().Scale(0.5), &c.turn.total[k]
	for j, step := range c.linear.step[k][:k] {
		forward, turn := &c.moves[j*c.axes+robot.Forward], &c.moves[j*c.axes+robot.Turn]
		forward.position, forward.speed = forward.position.Along(knot.bearing, step), commandMap[k][j]
		turn.position, turn.yaw = turn.position.Along(swing, turn.yaw+turned[j]), turned[j]
		if c.axes > robot.Left {
			left := &c.moves[j*c.axes+robot.Left]
			left.position = left.position.Along(knot.bearing.Left(), step)
		}
	}
}

// addStage takes the critics' charge on knot k back to the unknowns.
func (c *Cost) addStage(dst *objective.Evaluation, k int) {
	h, n, s := span(k), len(dst.Gradient), &c.stage
	moves, g, w := c.moves[:k*c.axes], &s.gradient, &s.curvature
	gradient := dst.Gradient[:len(moves)]
	for i := range moves {
		m := &moves[i]
		gradient[i] += float64(h * (float64(g[0]*m.position.X) + float64(g[1]*m.position.Y) + float64(g[2]*m.yaw) + float64(g[3]*m.speed)))
	}
	for i := 0; i < len(moves) && len(dst.Hessian) > 0; i++ {
		x, y, yaw, speed := h*moves[i].position.X, h*moves[i].position.Y, h*moves[i].yaw, h*moves[i].speed
		addRow(dst.Hessian[i*n:][:i+1], moves,
			float64(w[0]*x)+float64(w[1]*y)+float64(w[3]*yaw)+float64(w[6]*speed), float64(w[1]*x)+float64(w[2]*y)+float64(w[4]*yaw)+float64(w[7]*speed),
			float64(w[3]*x)+float64(w[4]*y)+float64(w[5]*yaw)+float64(w[8]*speed), float64(w[6]*x)+float64(w[7]*y)+float64(w[8]*yaw)+float64(w[9]*speed))
	}
	if s.slide.curvature > 0 {
		c.addLinear(dst, &commandMap[k], k, robot.Twist{robot.Left: 1}, h*s.slide.gradient, h*s.slide.curvature)
	}
	if c.axes > robot.Up {
		c.addLinear(dst, &c.linear.total[k], k, robot.Twist{robot.Up: 1}, h*s.climb.gradient, h*s.climb.curvature)
	}
}

// addRow is the innermost loop of a tick.
func addRow(row []float64, moves []slope, x, y, yaw, speed float64) {
	moves = moves[:len(row)]
	for j := range row {
		m := &moves[j]
		row[j] += (float64(x*m.position.X) + float64(y*m.position.Y)) + (float64(yaw*m.yaw) + float64(speed*m.speed))
	}
}

// addLinear adds the force and stiffness of a residual to which the unknown of knot j and
// an axis adds weights[j] × by[axis].
func (c *Cost) addLinear(dst *objective.Evaluation, weights *[Knots]float64, k int, by robot.Twist, force, stiffness float64) {
	n := len(dst.Gradient)
	if n == 0 {
		return
	}
	for a, slope := range by[:c.axes] {
		if slope == 0 {
			continue
		}
		for i, weight := range weights[:k] {
			dst.Gradient[i*c.axes+a] += float64(force * slope * weight)
			for b, other := range by[:c.axes] {
				if other == 0 || len(dst.Hessian) == 0 {
					continue
				}
				row, scale := dst.Hessian[(i*c.axes+a)*n+b:], stiffness*slope*weight*other
				for j, w := range weights[:i+1] {
					row[j*c.axes] += float64(scale * w)
				}
			}
		}
	}
}
