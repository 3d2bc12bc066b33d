package mpc

import (
	"math"

	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
)

// A Critic judges a plan's poses.
type Critic interface {
	// Anchor looks up what the critic needs near that trajectory.
	Anchor(*Trajectory)
	// Judge charges a stage. It reads nothing but the critic's own fields.
	Judge(*Stage)
}

// A Stage is one knot on trial, and what the critics have charged it.
type Stage struct {
	*Knot
	K int
	// Shift is the time since the anchoring, in seconds. What moves has moved on by it.
	Shift float64

	pulls    pulls
	value    float64
	gradient [4]float64
	// curvature is the lower triangle, row after row.
	curvature [10]float64
	// climb is the charge on the height, and slide that on the sideways command.
	climb, slide struct{ gradient, curvature float64 }
}

// slope is how a residual changes with position, yaw and forward command.
type slope struct {
	position   geom.Vec
	yaw, speed float64
}

// A penalty is a square that turns into a straight line beyond its width, so that no
// error, however large, pulls harder than weight × width. Width 0 is a plain square.
type penalty struct{ weight, width float64 }

// of returns the penalty of a residual, its derivative, and a curvature that is safe for a Newton step.
func (p penalty) of(residual float64) (value, force, stiffness float64) {
	if p.width == 0 {
		return p.weight * residual * residual / 2, p.weight * residual, p.weight
	}
	squared := 1 + residual*residual/(p.width*p.width)
	root := math.Sqrt(squared)
	return p.weight * residual * residual / (1 + root), p.weight * residual / root, p.weight / squared
}

// withPull returns the penalty with only a share of its greatest pull.
func (p penalty) withPull(share float64) penalty { return penalty{p.weight, p.width * share} }

func (p penalty) times(factor float64) penalty { return penalty{p.weight * factor, p.width} }

// charge adds the penalty of a residual.
func (s *Stage) charge(p penalty, residual float64, by slope) {
	value, force, stiffness := p.of(residual)
	x, y, yaw, speed := by.position.X, by.position.Y, by.yaw, by.speed
	s.value += value
	g, c := &s.gradient, &s.curvature
	g[0], g[1], g[2], g[3] = g[0]+float64(force*x), g[1]+float64(force*y), g[2]+float64(force*yaw), g[3]+float64(force*speed)
	kx, ky, kyaw := stiffness*x, stiffness*y, stiffness*yaw
	c[0], c[1], c[2] = c[0]+float64(kx*x), c[1]+float64(kx*y), c[2]+float64(ky*y)
	c[3], c[4], c[5] = c[3]+float64(kx*yaw), c[4]+float64(ky*yaw), c[5]+float64(kyaw*yaw)
	c[6], c[7], c[8], c[9] = c[6]+float64(kx*speed), c[7]+float64(ky*speed), c[8]+float64(kyaw*speed), c[9]+float64(stiffness*speed*speed)
}

// chargeBeyond charges what a residual has beyond ±slack.
func (s *Stage) chargeBeyond(p penalty, residual, slack float64, by slope) {
	if math.Abs(residual) > slack {
		s.charge(p, residual-math.Copysign(slack, residual), by)
	}
}

// chargeWithin charges what a gap lacks of its margin.
func (s *Stage) chargeWithin(p penalty, gap, margin float64, by slope) {
	if gap < margin {
		s.charge(p, gap-margin, by)
	}
}

// chargeHeight adds the penalty of being that much too high.
func (s *Stage) chargeHeight(p penalty, residual float64) {
	value, force, stiffness := p.of(residual)
	s.value, s.climb.gradient, s.climb.curvature = s.value+value, s.climb.gradient+force, s.climb.curvature+stiffness
}

// chargeSlide adds to the last charge that its residual also has that slope by the sideways command.
func (s *Stage) chargeSlide(p penalty, residual, by float64) {
	_, force, stiffness := p.of(residual)
	s.slide.gradient, s.slide.curvature = s.slide.gradient+float64(force*by), s.slide.curvature+float64(stiffness*by*by)
}
