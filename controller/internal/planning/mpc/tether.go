package mpc

import (
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/internal/portable"
	"github.com/wayahead-robotics/wayahead/objective"
)

// Tether is the critic that keeps the robot near a base station.
//
// Behind a target, ½‖p − y‖² + tether(p) is rewritten about its own minimiser x*, as
// ½‖p − x*‖² + tether(p) − ∇tether(x*)·p. A [Spot] at x* is the first part, and this is
// the rest. The spot's pull may then be bounded without moving the balance.
type Tether struct {
	term objective.Tether
	// balance is the pull that the task has already allowed for.
	balance geom.Vec
	knots   [Knots + 1]tetherKnot
}

// tetherKnot is the tether near an anchor, as a spring along its pull.
type tetherKnot struct {
	from, outward      geom.Vec
	stretch, stiffness float64
}

// Set makes the critic ready for a tick, about a minimiser if balanced is set.
func (t *Tether) Set(term *objective.Tether, optimum geom.Vec, balanced bool) {
	if t.term, t.balance = *term, (geom.Vec{}); balanced {
		t.balance, _ = t.pull(optimum)
	}
}

// pull returns the tether's gradient at a point, and a bound on its curvature there.
func (t *Tether) pull(at geom.Vec) (gradient geom.Vec, curvature float64) {
	const steepest = 200 // as objective.Tether's
	offset := at.Sub(geom.Flat(geom.Vector(t.term.Center)))
	exponent := min(t.term.Mu2*offset.Norm2(), steepest)
	stiffness := t.term.Mu1 * t.term.Mu2 * portable.Exp(exponent)
	return offset.Scale(stiffness), stiffness * (1 + 2*exponent)
}

// Anchor implements Critic.
func (t *Tether) Anchor(trajectory *Trajectory) {
	// A tether that is stiffer than this many times the task's pull is a wall, and need not be harder.
	const stiffest = 10
	for k := range trajectory {
		at := trajectory[k].Position
		gradient, curvature := t.pull(at)
		outward, force := gradient.Sub(t.balance).Split()
		if t.knots[k] = (tetherKnot{from: at, outward: outward}); curvature > 0 {
			t.knots[k].stretch, t.knots[k].stiffness = force/curvature, min(curvature, stiffest)
		}
	}
}

// Judge implements Critic.
func (t *Tether) Judge(s *Stage) {
	knot := &t.knots[s.K]
	s.charge(pointPosition.times(knot.stiffness), knot.stretch+s.Position.Sub(knot.from).Dot(knot.outward), slope{position: knot.outward})
}
