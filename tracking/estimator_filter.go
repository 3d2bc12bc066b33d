package tracking

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
	"github.com/wayahead-robotics/wayahead/timing"
)

// kinematics is a position and its first three derivatives.
type kinematics struct {
	position, velocity, acceleration, jerk r3.Vec
}

// after returns the position h seconds later.
func (k *kinematics) after(h float64) r3.Vec {
	return addScaled(k.position, h, addScaled(k.velocity, h*0.5, addScaled(k.acceleration, h*(1.0/3), k.jerk)))
}

func (k *kinematics) motion(stamp timing.Time) Motion {
	return Motion{stamp, [...]r3.Vec{k.position, k.velocity, vec3.Scale(0.5, k.acceleration), vec3.Scale(1.0/6, k.jerk), {}}}
}

// motionModel is what a filter expects of the target.
type motionModel int

const (
	standing motionModel = iota // it stays where it is, or drifts
	cruising                    // it keeps its velocity: an acceleration soon fades
	turning                     // it keeps its acceleration, which turns as its path does
	swaying                     // its acceleration changes smoothly, to and fro
)

const (
	// accelerationFade is the rate at which a cruising target's acceleration ends, in 1/s.
	accelerationFade = 4
	// unknownVariance is that of the velocity and the acceleration before any
	// sample. It is finite so that a burst of samples is not taken for a speed.
	unknownVariance = 1e4
	// turnEvidence is how many times its own variance a squared speed must be
	// for half of the turn to be believed. A slower target has no direction.
	turnEvidence = 16
)

// covariance is that of position, velocity and acceleration on any one axis,
// in units of a sample's variance, which therefore need not be known.
type covariance struct{ pp, pv, pa, vv, va, aa float64 }

// motionFilter is a Kalman filter with one model. It has a single gain for all
// axes, so that it has no preferred direction.
type motionFilter struct {
	kinematics
	model      motionModel
	covariance covariance
	// jerkCovariance is used only by a swaying filter.
	jerkCovariance jerkCovariance
}

func newMotionFilter(model motionModel, position r3.Vec) motionFilter {
	f := motionFilter{kinematics: kinematics{position: position}, model: model, covariance: covariance{pp: 1}}
	if model != standing {
		f.covariance.vv, f.covariance.aa, f.jerkCovariance.jj = unknownVariance, unknownVariance, unknownVariance
	}
	return f
}

// adopt takes over as much of another estimate as the filter's model allows.
func (f *motionFilter) adopt(k *kinematics) {
	f.kinematics = kinematics{position: k.position}
	switch f.model {
	case standing:
		f.covariance.pp = 1
	case cruising, swaying:
		f.velocity, f.acceleration = k.velocity, k.acceleration
	case turning:
		f.kinematics = *k
	}
}

// predict moves the filter on by h seconds. Samples usually come one period
// apart, and agility is one over the square of the filter's memory in seconds.
func (f *motionFilter) predict(h, period, agility float64) {
	c := &f.covariance
	if f.model == standing {
		c.pp += float64(period * h * agility)
		return
	}
	if f.model == swaying {
		f.predictSway(h, period, agility)
		return
	}
	half, kept := h*h*0.5, 1.0
	if f.model == cruising {
		kept = 1 / (1 + float64(accelerationFade*h))
	}
	f.position = f.after(h)
	f.velocity = addScaled(addScaled(f.velocity, h, f.acceleration), half, f.jerk)
	f.acceleration = vec3.Scale(kept, addScaled(f.acceleration, h, f.jerk))

	// F·P·Fᵀ + Q, for a jerk that is white noise.
	q := float64(period * h * agility * agility * agility)
	pv, pa, va := c.pv+float64(h*c.vv)+float64(half*c.va), c.pa+float64(h*c.va)+float64(half*c.aa), c.va+float64(h*c.aa)
	c.pp += float64(h*(c.pv+pv)) + float64(half*(c.pa+pa)) + float64(q*half*half*(1.0/5))
	c.pv = pv + float64(h*pa) + float64(q*half*h*0.25)
	c.pa = float64(kept*pa) + float64(q*half*(1.0/3))
	c.vv += float64(h*(c.va+va)) + float64(q*half*(2.0/3))
	c.va = float64(kept*va) + float64(q*h*0.5)
	c.aa = float64(kept*kept*c.aa) + q
}

// correct takes a sample in, and returns what it suggests the samples' variance
// to be, summed over the axes.
func (f *motionFilter) correct(position r3.Vec) float64 {
	c := &f.covariance
	innovation := vec3.Sub(position, f.position)
	inverse := 1 / (math.Abs(c.pp) + 1)
	if f.model == swaying {
		f.correctJerk(innovation, inverse)
	}
	kp, kv, ka := 1-inverse, c.pv*inverse, c.pa*inverse
	f.position = addScaled(f.position, kp, innovation)
	f.velocity = addScaled(f.velocity, kv, innovation)
	f.acceleration = addScaled(f.acceleration, ka, innovation)
	// Rounding can leave a variance just below zero.
	c.vv, c.va, c.aa = math.Abs(c.vv-float64(kv*c.pv)), c.va-float64(kv*c.pa), math.Abs(c.aa-float64(ka*c.pa))
	c.pp, c.pv, c.pa = kp, kv, ka
	return vec3.Norm2(innovation) * inverse
}

// steer sets the jerk that turns the acceleration with the path, by at most a
// radian in one period: samples cannot show a quicker turn.
func (f *motionFilter) steer(period, sampleVariance float64) {
	doubt := float64(turnEvidence*sampleVariance*f.covariance.vv) + negligibleVariance
	turn := vec3.Scale(1/(vec3.Norm2(f.velocity)+doubt), vec3.Cross(f.velocity, f.acceleration))
	if squared := vec3.Norm2(turn) * period * period; squared > 1 {
		turn = vec3.Scale(1/math.Sqrt(squared), turn)
	}
	f.jerk = vec3.Cross(turn, f.acceleration)
}
